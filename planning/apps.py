from django.apps import AppConfig


class PlanningConfig(AppConfig):
    name = "planning"

    def ready(self) -> None:
        from fracas.choices import Role
        from fracas.views.records import Kind, register
        from growth.signals import assessing

        from .judging import judge
        from .models import Decision, Plan, RiskLimit

        assessing.connect(judge)
        register(Kind(Plan, Role.ENGINEER), Kind(RiskLimit, Role.MANAGER), Kind(Decision, Role.MANAGER))
