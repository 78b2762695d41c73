"""Settings, addresses, the Celery app and the `fracas` command."""
