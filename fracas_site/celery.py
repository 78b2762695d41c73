"""The Celery app. `fracas serve`, `fracas worker` and `fracas beat` run it."""

import os

from celery import Celery

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "fracas_site.settings")

app = Celery("fracas")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.set_default()  # for every thread, not only the one that imported this
app.autodiscover_tasks()
