"""Folders, apps, the database and languages."""

from pathlib import Path
from typing import Any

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
    "portal.jobs",
    "portal.api",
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
    "allauth.usersessions",
    "simple_history",
    "rest_framework",
    "drf_spectacular_sidecar",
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
    "billing.imports",
    "billing.feeds",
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
        "init_command": "PRAGMA journal_mode=WAL; PRAGMA temp_store=MEMORY; PRAGMA cache_size=-65536",
    }

STORAGES: dict[str, dict[str, Any]] = {
    "default": {
        "BACKEND": "django.core.files.storage.FileSystemStorage",
        "OPTIONS": {"location": DATA_FOLDER / "files"},
    },
    "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"},
}

SIGNATURE_VERIFIER = env.str("KABINET_SIGNATURE_VERIFIER", default="") or "billing.signatures.verify"
SIGNATURE_FETCH_REVOCATION = env.bool("KABINET_FETCH_REVOCATION", default=False)
SIGNATURE_FETCH_PRIVATE = env.bool("KABINET_FETCH_PRIVATE", default=False)

# With no default, so that nothing calls a real service until its address is given.
FEEDS_PRICES_URL = env.str("KABINET_PRICES_URL", default="")
FEEDS_NBU_URL = env.str("KABINET_NBU_URL", default="")
FEEDS_TIMEOUT = 20

USE_TZ = True
TIME_ZONE = "Europe/Kyiv"
LANGUAGE_CODE = env.str("KABINET_LANGUAGE", default="uk")
LANGUAGES = [("uk", "Українська"), ("en", "English")]
LOCALE_PATHS = [datafolder.compiled_locale(ASSETS / "locale", DATA_FOLDER)]
