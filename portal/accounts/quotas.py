"""How much of the supplier's storage one login may fill. Anybody can sign up and upload."""

from collections.abc import Callable
from datetime import datetime, timedelta
from typing import Any

from django.db.models import Q, Sum
from django.utils.translation import gettext as _

from billing.applications.files import UnfitFileError
from billing.applications.models import Application, AttachedFile
from billing.signing.files import UploadError
from billing.signing.models import Upload

#: More than one application can hold.
MOST_SCAN_MEGABYTES = 500
MOST_SPARE_SIGNATURES = 100
_YEAR = timedelta(days=365)


def require_room_for_scans(user_id: int, size: int) -> None:
    """For `size` more bytes. Those of accepted applications are contracts' papers, and do not count."""
    own = AttachedFile.objects.filter(application__applicant=user_id)
    unaccepted = own.exclude(application__status=Application.Status.ACCEPTED)
    if unaccepted.aggregate(used=Sum("size", default=0))["used"] + size > MOST_SCAN_MEGABYTES << 20:
        raise UnfitFileError(
            _("Your applications may hold %d MB of files in all. Delete a draft or a file, or write to us.")
            % MOST_SCAN_MEGABYTES
        )


def counted(user_id: int, upload: Callable[..., Upload]) -> Callable[..., Upload]:
    """An operation of `billing.signing.uploading`, refused once the login has no room for a signature."""

    def within_quota(*, at: datetime, **given: Any) -> Upload:
        _require_room_for_signature(user_id, at)
        return upload(at=at, **given)

    return within_quota


def _require_room_for_signature(user_id: int, at: datetime) -> None:
    """Signatures are kept as evidence. One for each thing that the login has signed does not count."""
    own = Upload.objects.filter(author=user_id, batch=None, uploaded_at__gt=at - _YEAR)
    taken = own.filter(Q(verdict__state=Upload.State.SIGNED) | Q(decision__is_accepted=True))
    if own.count() - taken.values("document", "application").distinct().count() >= MOST_SPARE_SIGNATURES:
        raise UploadError(
            _("We take at most %d refused or repeated signatures from a login in a year. Write to us.")
            % MOST_SPARE_SIGNATURES
        )
