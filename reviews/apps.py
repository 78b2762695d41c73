from django.apps import AppConfig


class ReviewsConfig(AppConfig):
    name = "reviews"

    def ready(self) -> None:
        from .signals import reports_waiting
        from .tasks import queue_builds

        reports_waiting.connect(queue_builds)
