"""For a WSGI server other than the embedded one."""

import os

from django.core.wsgi import get_wsgi_application

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "fracas_site.settings")

application = get_wsgi_application()
