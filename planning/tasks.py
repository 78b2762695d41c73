from celery import shared_task

from fracas.models import System

from . import alerts


@shared_task(name="planning.watch")  # type: ignore[untyped-decorator]
def watch() -> None:
    for system in System.objects.all():
        alerts.watch(system)
