"""What `KABINET_ENV=production` adds, logs, and storage on S3. `portal.checks` refuses what is unsafe."""

import hashlib
from importlib.metadata import version
from typing import Any

from portal.settings.core import ASSETS, STORAGES, env

ENVIRONMENT = env.str("KABINET_ENV", default="") or "development"
PRODUCTION = ENVIRONMENT == "production"
SECRET_KEY_IS_GIVEN = bool(env.str("KABINET_SECRET_KEY", default=""))


def _static_version() -> str:
    digest = hashlib.sha256()
    for package in (
        "django",
        "django-allauth",
        "django-simple-history",
        "django-unfold",
        "drf-spectacular-sidecar",
    ):
        digest.update(version(package).encode())
    for path in sorted((ASSETS / "static").rglob("*")):
        digest.update(path.read_bytes() if path.is_file() else b"")
    return digest.hexdigest()[:12]


if PRODUCTION:
    SECURE_SSL_REDIRECT = True
    # A container's health check does not come through the proxy.
    SECURE_REDIRECT_EXEMPT = [r"^healthz$"]
    SECURE_HSTS_SECONDS = 365 * 24 * 60 * 60
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

    # The address changes with any file, so browsers may keep them all for ever, with no collecting step.
    STATIC_URL = f"/static/{_static_version()}/"
    WHITENOISE_IMMUTABLE_FILE_TEST = r"^/static/"

S3_BUCKET = env.str("KABINET_S3_BUCKET", default="")
if S3_BUCKET:
    from botocore.config import Config

    STORAGES["default"] = {
        "BACKEND": "storages.backends.s3.S3Storage",
        "OPTIONS": {
            "bucket_name": S3_BUCKET,
            "endpoint_url": env.str("KABINET_S3_ENDPOINT", default="") or None,
            "region_name": env.str("KABINET_S3_REGION", default="") or None,
            "access_key": env.str("KABINET_S3_ACCESS_KEY", default=""),
            "secret_key": env.str("KABINET_S3_SECRET_KEY", default=""),
            "file_overwrite": False,
            "client_config": Config(
                connect_timeout=2,
                read_timeout=10,
                retries={"total_max_attempts": 2},
                # Not every S3-compatible store knows Amazon's newer checksums.
                request_checksum_calculation="when_required",
            ),
        },
    }

_as_json = env.bool("KABINET_JSON_LOGS", default=PRODUCTION)
LOGGING: dict[str, Any] = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"json": {"()": "portal.logs.JsonFormatter"}, "plain": {}},
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "json" if _as_json else "plain"}},
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {"fontTools": {"level": "ERROR"}, "portal.logs": {"level": "INFO" if _as_json else "WARNING"}},
}
