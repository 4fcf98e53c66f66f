"""What no process may start with. Every one, of whatever kind, passes here while Django loads."""

import warnings
from collections.abc import Iterator

from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.db import DatabaseError, connection
from django.utils.translation import gettext as _

from billing.contracts.models import Supplier

LOCAL_HOSTS = {"localhost", "127.0.0.1", "[::1]"}


class UnsafeSettingsError(ImproperlyConfigured):
    pass


def refuse_unsafe_settings() -> None:
    """Raises `UnsafeSettingsError`, which lists every fault."""
    if found := list(faults()):
        raise UnsafeSettingsError("\n  - ".join([_("Kabinet will not start with these settings:"), *found]))


def faults() -> Iterator[str]:
    if settings.ENVIRONMENT not in ("development", "production"):
        yield _("KABINET_ENV must be “production” or “development”.")
    options = settings.STORAGES["default"]["OPTIONS"]
    # Without keys, the S3 library would look for some by itself, on the disk and on the network.
    if settings.S3_BUCKET and not (options["access_key"] and options["secret_key"]):
        yield _("KABINET_S3_BUCKET needs KABINET_S3_ACCESS_KEY and KABINET_S3_SECRET_KEY.")
    if settings.PRODUCTION:
        yield from _production_faults()


def _production_faults() -> Iterator[str]:
    if settings.DEBUG:
        yield _("KABINET_DEBUG is on, and debug pages show private data. Turn it off.")
    key = settings.SECRET_KEY
    if not settings.SECRET_KEY_IS_GIVEN or len(key) < 50 or len(set(key)) < 10 or "insecure" in key:
        yield _("KABINET_SECRET_KEY must be 50 random characters or more: openssl rand -hex 32")
    hosts = set(settings.ALLOWED_HOSTS)
    if "*" in hosts or not hosts - LOCAL_HOSTS:
        yield _("KABINET_HOSTS must list the site’s own host names, without “*”.")
    if connection.vendor != "postgresql":
        yield _("DATABASE_URL must name a PostgreSQL database: SQLite lets one process write at a time.")
    if not settings.SESSION_COOKIE_SECURE:
        yield _("KABINET_HTTPS must be true, behind a proxy that ends TLS.")
    if not (settings.EMAIL_BACKEND.endswith("smtp.EmailBackend") and settings.EMAIL_HOST):
        yield _("EMAIL_URL must name an SMTP server, or nobody can confirm a login.")
    if _holds_the_demo():
        yield _("The database holds the demo’s invented data. Start from an empty one.")


def _holds_the_demo() -> bool:
    """False if the database is not set up or is down, which commands and `/healthz` report themselves."""
    try:
        # Django warns of queries at start-up, but no later hook is common to the site, commands and workers.
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
            return Supplier.objects.filter(is_demo=True).exists()
    except DatabaseError:
        return False
    finally:
        # The process may be about to fork.
        connection.close()
