from django.apps import AppConfig


class FracasConfig(AppConfig):
    name = "fracas"

    def ready(self) -> None:
        from .signals import deliveries_waiting
        from .tasks import queue_deliveries

        deliveries_waiting.connect(queue_deliveries)
