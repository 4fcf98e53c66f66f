"""The `kabinet` command, which is also `manage.py`."""

import os
import sys
from pathlib import Path


def main() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings")
    if sys.argv[1:2] == ["demo"] and not os.environ.get("KABINET_DATA"):
        # The demo keeps to a folder of its own, away from any real database or broker.
        os.environ["KABINET_DATA"] = str(Path("var", "demo").resolve())
        os.environ.pop("DATABASE_URL", None)
        os.environ.pop("REDIS_URL", None)

    from django.core.exceptions import ImproperlyConfigured
    from django.core.management import execute_from_command_line

    try:
        execute_from_command_line(sys.argv)
    except ImproperlyConfigured as error:
        sys.exit(str(error))
