"""Folders, apps, the database, the broker and languages."""

from pathlib import Path

import django_stubs_ext
import environ

from portal import datafolder

# Lets `ModelAdmin[Model]` and the like be written in annotations and base classes.
django_stubs_ext.monkeypatch()

env = environ.Env()

_package = Path(__file__).resolve().parent.parent
#: Holds `templates`, `static` and `locale`: inside the package in a wheel, beside it in a checkout.
ASSETS = _package / "assets" if (_package / "assets").is_dir() else _package.parent
DATA_FOLDER = Path(env.str("KABINET_DATA", default="") or "var").resolve()

SECRET_KEY = env.str("KABINET_SECRET_KEY", default="") or datafolder.secret_key(DATA_FOLDER)
DEBUG = env.bool("KABINET_DEBUG", default=False)

INSTALLED_APPS = [
    "portal",
    "portal.accounts",
    "portal.staff",
    "portal.cabinet",
    "unfold",
    "unfold.contrib.filters",
    "unfold.contrib.simple_history",
    "django.contrib.admin",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.forms",
    "allauth",
    "allauth.account",
    "allauth.mfa",
    "simple_history",
    "billing.core",
    "billing.market",
    "billing.contracts",
    "billing.metering",
    "billing.notices",
    "billing.documents",
    "billing.ledger",
    "billing.settlements",
    "billing.charges",
    "billing.lifecycle",
    "billing.applications",
    "billing.planning",
    "billing.payouts",
    "billing.bank",
    "billing.obligations",
    "billing.signing",
]

AUTH_USER_MODEL = "accounts.User"
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

if env.str("DATABASE_URL", default=""):
    DATABASES = {"default": env.db_url("DATABASE_URL")}
else:
    DATA_FOLDER.mkdir(parents=True, exist_ok=True)
    DATABASES = {"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": DATA_FOLDER / "kabinet.sqlite3"}}
if DATABASES["default"]["ENGINE"] == "django.db.backends.sqlite3":
    # SQLite has no row locks. An immediate transaction takes the one write lock, and others wait for it.
    DATABASES["default"]["OPTIONS"] = {
        "transaction_mode": "IMMEDIATE",
        "timeout": 120,
        "init_command": "PRAGMA journal_mode=WAL",
    }

STORAGES = {
    "default": {
        "BACKEND": "django.core.files.storage.FileSystemStorage",
        "OPTIONS": {"location": DATA_FOLDER / "files"},
    },
    "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"},
}

REDIS_URL = env.str("REDIS_URL", default="")
CELERY_BROKER_URL = REDIS_URL or "memory://"
CELERY_RESULT_BACKEND = REDIS_URL or None
CELERY_TASK_ALWAYS_EAGER = not REDIS_URL
CELERY_TASK_EAGER_PROPAGATES = True
CELERY_TASK_ACKS_LATE = True
CELERY_TASK_REJECT_ON_WORKER_LOST = True
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_TIMEZONE = "Europe/Kyiv"
if REDIS_URL:
    CACHES = {"default": {"BACKEND": "django.core.cache.backends.redis.RedisCache", "LOCATION": REDIS_URL}}

SIGNATURE_VERIFIER = env.str("KABINET_SIGNATURE_VERIFIER", default="") or "billing.signatures.verify"
SIGNATURE_FETCH_REVOCATION = env.bool("KABINET_FETCH_REVOCATION", default=False)
SIGNATURE_FETCH_PRIVATE = env.bool("KABINET_FETCH_PRIVATE", default=False)

USE_TZ = True
TIME_ZONE = "Europe/Kyiv"
LANGUAGE_CODE = env.str("KABINET_LANGUAGE", default="uk")
LANGUAGES = [("uk", "Українська"), ("en", "English")]
LOCALE_PATHS = [datafolder.compiled_locale(ASSETS / "locale", DATA_FOLDER)]

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "handlers": {"console": {"class": "logging.StreamHandler"}},
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {"fontTools": {"level": "ERROR"}},
}
