"""Works with no settings at all. docs/operating.md lists the environment variables."""

import os
from datetime import timedelta
from typing import Any

import dj_database_url
from django.core.exceptions import ImproperlyConfigured

from . import environment
from .api_settings import REST_FRAMEWORK, SPECTACULAR_SETTINGS  # noqa: F401
from .logs import brief_outages

FRACAS_DATA = environment.data_folder()
FRACAS_EXTENSION_LIMIT = environment.number("FRACAS_EXTENSION_LIMIT", 0.5, 10)

# Addresses

_public = environment.address("FRACAS_URL", "http", "https")
if _public and (_public.path.strip("/") or _public.username):
    raise ImproperlyConfigured(
        "FRACAS_URL takes no path and no user: the product needs a host name of its own."
    )
FRACAS_URL = f"{_public.scheme}://{_public.netloc}" if _public else "http://127.0.0.1:8000"
ALLOWED_HOSTS = ["127.0.0.1", "localhost", "[::1]", *([_public.hostname] if _public else [])]
CSRF_TRUSTED_ORIGINS = [FRACAS_URL] if _public else []
_https = FRACAS_URL.startswith("https:")
FRACAS_PROXIES = environment.networks("FRACAS_PROXIES", "127.0.0.1,::1" if _https else "")
if _https:
    SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = SECURE_SSL_REDIRECT = True
    SECURE_SSL_HOST = FRACAS_URL.removeprefix("https://")
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")  # without it, a request counts as https
    SECURE_REDIRECT_EXEMPT = ["^healthz$"]
    SECURE_HSTS_SECONDS = 365 * 86_400
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True
ROOT_URLCONF = "fracas_site.urls"
STATIC_URL = "/static/"
WHITENOISE_USE_FINDERS = True  # served from the installed package, with no collectstatic step

# Django

INSTALLED_APPS = [
    "fracas_site",
    "reviews",
    "planning",
    "growth",
    "fracas",
    "django.contrib.auth",
    "django.contrib.admin",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.forms",
    "rest_framework",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "simple_history",
    "axes",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "csp.middleware.CSPMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "simple_history.middleware.HistoryRequestMiddleware",
    "axes.middleware.AxesMiddleware",
]
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": [
                "django.templatetags.i18n",
                "django.templatetags.static",
                "fracas.templatetags.figures",
                "fracas.templatetags.terms",
            ],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "fracas.context.page",
            ],
        },
    }
]
FORM_RENDERER = "fracas.forms.renderer.Renderer"
DATA_UPLOAD_MAX_NUMBER_FIELDS = 5_000  # a field for each unit's meter, or ten for each phase of a plan
TIME_ZONE = "UTC"
LANGUAGE_CODE = "en"
LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "%(asctime)s %(levelname)s %(name)s: %(message)s"}},
    "handlers": {
        "console": {"class": "logging.StreamHandler", "formatter": "plain", "filters": [brief_outages]}
    },
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {"django.request": {"level": "ERROR"}, "waitress.queue": {"level": "ERROR"}},
}

# Database

DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
SIMPLE_HISTORY_HISTORY_CHANGE_REASON_USE_TEXT_FIELD = True
DATABASES: dict[str, Any] = {
    "default": {
        "ENGINE": "django.db.backends.sqlite3",
        "NAME": FRACAS_DATA / "fracas.sqlite3",
        "OPTIONS": {
            # Without IMMEDIATE, a transaction that reads and then writes fails at once instead of waiting.
            "transaction_mode": "IMMEDIATE",
            "timeout": 30,
            "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL",
        },
    }
}
if _database := os.environ.get("DATABASE_URL"):
    if not _database.startswith(("postgres://", "postgresql://")):
        raise ImproperlyConfigured("DATABASE_URL must start with postgresql://. Leave it unset for SQLite.")
    try:
        DATABASES["default"] = dict(dj_database_url.parse(_database))
    except ValueError:
        raise ImproperlyConfigured(
            "DATABASE_URL cannot be read. Percent-encode the password, or give it as PGPASSWORD."
        ) from None
    # A database host that has gone away must not hold every thread for minutes.
    _patience = {"connect_timeout": 5, "tcp_user_timeout": 30_000, "keepalives_idle": 30}
    DATABASES["default"]["OPTIONS"] = _patience | DATABASES["default"].get("OPTIONS", {})
DATABASES["default"] |= {"CONN_MAX_AGE": 600, "CONN_HEALTH_CHECKS": True}

# Sign-in and the browser's guards

SECRET_KEY = environment.secret_key(FRACAS_DATA)
LOGIN_URL = LOGOUT_REDIRECT_URL = "login"
LOGIN_REDIRECT_URL = "home"
CSRF_FAILURE_VIEW = "fracas_site.views.csrf_failure"
AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "django.contrib.auth.backends.ModelBackend"]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]
# By name and address together: one person's typos must not lock out a whole test range behind one router.
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_CLIENT_IP_CALLABLE = "fracas_site.proxy.client_address"
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=10)
AXES_RESET_ON_SUCCESS = True
AXES_LOCKOUT_TEMPLATE = "registration/locked.html"
CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'self'"],
        "base-uri": ["'none'"],
        "object-src": ["'none'"],
        "form-action": ["'self'"],
        "frame-ancestors": ["'none'"],
    }
}

_issuer = environment.address("FRACAS_OIDC_ISSUER", "https", "http")
FRACAS_OIDC_ISSUER = _issuer.geturl().rstrip("/") if _issuer else ""
FRACAS_OIDC_NAME = (os.environ.get("FRACAS_OIDC_NAME") or _issuer.hostname) if _issuer else ""
if _issuer:
    SOCIALACCOUNT_PROVIDERS = {"openid_connect": {"APPS": [environment.oidc_application(_issuer)]}}
    SOCIALACCOUNT_ADAPTER = "fracas_site.oidc.Adapter"
    SOCIALACCOUNT_LOGIN_ON_GET = True  # the content security policy lets no form lead to another host
    INSTALLED_APPS += [
        "allauth",
        "allauth.account",
        "allauth.socialaccount",
        "allauth.socialaccount.providers.openid_connect",
    ]
    MIDDLEWARE += ["allauth.account.middleware.AccountMiddleware"]

# Outgoing notices

_mail_server = environment.address("FRACAS_SMTP_URL", "smtp", "smtp+starttls", "smtps")
FRACAS_SENDS_MAIL = _mail_server is not None
if _mail_server:
    globals().update(environment.mail_settings(_mail_server))
EMAIL_TIMEOUT = 10
DEFAULT_FROM_EMAIL = (
    os.environ.get("FRACAS_MAIL_FROM") or f"fracas@{_public.hostname if _public else 'localhost'}"
)
FRACAS_DIGEST_HOUR = int(environment.number("FRACAS_DIGEST_HOUR", 6, 23))
_webhook = environment.address("FRACAS_WEBHOOK_URL", "http", "https")
FRACAS_WEBHOOK_URL = _webhook.geturl() if _webhook else ""
FRACAS_WEBHOOK_SECRET = os.environ.get("FRACAS_WEBHOOK_SECRET", "")

# Celery

_redis = environment.address("REDIS_URL", "redis", "rediss")
FRACAS_USES_REDIS = _redis is not None
CELERY_BROKER_URL = _redis.geturl() if _redis else "memory://localhost/"
CELERY_BROKER_TRANSPORT_OPTIONS = (
    {"socket_connect_timeout": 0.5, "socket_timeout": 2, "max_retries": 0}
    if _redis
    else {"polling_interval": 0.05}
)
CELERY_BROKER_CONNECTION_MAX_RETRIES = None  # a worker waits for its broker, however long
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_TASK_DEFAULT_QUEUE = "fracas"
CELERY_TASK_IGNORE_RESULT = True
CELERY_WORKER_HIJACK_ROOT_LOGGER = False
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
CELERY_BEAT_SCHEDULER = "celery.beat.Scheduler"  # needs no file: every periodic task is safe to repeat
CELERY_BEAT_SCHEDULE = {
    name: {"task": name, "schedule": seconds, "options": {"expires": 4 * seconds}}
    for name, seconds in {
        "growth.sweep": 3,
        "fracas.deliver": 5,
        "planning.watch": 60,
        "fracas.run_imports": 5,
        "reviews.build_reports": 5,
    }.items()
}
