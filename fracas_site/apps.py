from django.apps import AppConfig


class SiteConfig(AppConfig):
    name = "fracas_site"

    def ready(self) -> None:
        # Here rather than in __init__.py, so that the commands which need no database start quickly.
        from . import celery  # noqa: F401
