"""Settings, read from the environment. `docs/installation.md` lists the variables."""

from portal.settings.admin import *  # noqa: F403
from portal.settings.api import *  # noqa: F403
from portal.settings.core import *  # noqa: F403
from portal.settings.messaging import *  # noqa: F403
from portal.settings.web import *  # noqa: F403
from portal.settings.workers import *  # noqa: F403

# isort: split
# Last, since it overrides the others.
from portal.settings.production import *  # noqa: F403
