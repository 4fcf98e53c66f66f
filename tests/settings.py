"""The product's settings, with a scratch data folder and no broker. `DATABASE_URL` picks PostgreSQL."""

import atexit
import os
import shutil
import tempfile

os.environ["KABINET_DATA"] = tempfile.mkdtemp(prefix="kabinet-tests-")
atexit.register(shutil.rmtree, os.environ["KABINET_DATA"], ignore_errors=True)
os.environ.pop("REDIS_URL", None)
os.environ.pop("KABINET_LANGUAGE", None)
os.environ.pop("EMAIL_URL", None)
os.environ.pop("TURBOSMS_TOKEN", None)
for _name in ("KABINET_ENV", "KABINET_PRICES_URL", "KABINET_NBU_URL", "KABINET_S3_BUCKET"):
    os.environ.pop(_name, None)

from portal.settings import *  # noqa: E402, F403
from portal.settings import DATA_FOLDER, DATABASES  # noqa: E402

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
# Looks each static file up when asked, instead of listing them all for every test's client.
WHITENOISE_AUTOREFRESH = True

if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    # A file, so that threads and the live server meet the locking that real processes do.
    DATABASES["default"]["TEST"] = {"NAME": DATA_FOLDER / "test.sqlite3"}
    DATABASES["default"]["OPTIONS"]["init_command"] += "; PRAGMA synchronous=OFF"
else:
    DATABASES["default"]["TEST"] = {"NAME": f"test_kabinet_{os.getpid()}"}
