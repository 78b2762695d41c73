from django.apps import AppConfig


class GrowthConfig(AppConfig):
    name = "growth"

    def ready(self) -> None:
        from fracas.signals import record_changed

        from .tasks import queue_recompute

        record_changed.connect(queue_recompute)
