"""One archive with the database and the stored files. `docs/deployment.md` describes it."""

from portal.backups.restoring import restore
from portal.backups.saving import back_up

__all__ = ["back_up", "restore"]
