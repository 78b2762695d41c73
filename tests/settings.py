"""The product's own settings, in a scratch data folder and with nothing sent anywhere."""

import atexit
import os
import re
import shutil
import tempfile

os.environ["FRACAS_DATA"] = tempfile.mkdtemp(prefix="fracas-tests-")
atexit.register(shutil.rmtree, os.environ["FRACAS_DATA"], ignore_errors=True)
for name in list(os.environ):
    if re.fullmatch("DATABASE_URL|REDIS_URL|FRACAS_(?!DATA|TEST_).*", name):
        del os.environ[name]
if os.environ.get("FRACAS_TEST_ON_POSTGRES"):
    os.environ["DATABASE_URL"] = os.environ["FRACAS_TEST_POSTGRES"]

from fracas_site.settings import *  # noqa: E402, F403
from fracas_site.settings import DATABASES, FRACAS_DATA  # noqa: E402

if not os.environ.pop("DATABASE_URL", None):
    DATABASES["default"]["TEST"] = {"NAME": FRACAS_DATA / "test.sqlite3"}  # a file, so that threads can race
else:
    DATABASES["default"]["TEST"] = {"NAME": f"test_fracas_{os.getpid()}"}
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
# Tasks run as they are queued. The tests that start a server use a real worker.
CELERY_TASK_ALWAYS_EAGER = True
WHITENOISE_AUTOREFRESH = True  # or each new test client would list every static file
