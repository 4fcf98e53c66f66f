"""Filling an application in. A draft may break the offer's rules; signing is where they are enforced."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from billing.applications import files, identifiers, queries
from billing.applications.models import Application, ApplicationSite, AttachedFile
from billing.applications.operations.states import EDITABLE, Status, hold, void_pdf
from billing.contracts.models import Offer
from billing.contracts.operations.edits import assign
from billing.core.errors import RefusedError
from billing.core.locks import lock
from offers.terms.joining import Attachment

#: Anybody may sign up, and the PDF is made while they wait.
MOST_SITES = 200


class RepeatedSiteError(RefusedError):
    pass


class TooManySitesError(RefusedError):
    pass


@transaction.atomic
def start(offer: Offer, *, applicant_id: int, on: date) -> Application:
    """The login's draft for this offer, new if there is none. Raises `ClosedOfferError`."""
    queries.open_version(offer, on=on)
    lock(f"applicant {applicant_id}")
    return Application.objects.get_or_create(applicant_id=applicant_id, offer=offer, status=Status.DRAFT)[0]


@transaction.atomic
def save_details(application: Application, **fields: Any) -> None:
    hold(application, *EDITABLE)
    if assign(application, _cleaned(fields, fields.get("kind", application.kind))):
        void_pdf(application)


@transaction.atomic
def save_site(application: Application, *, site_id: int | None = None, **fields: Any) -> None:
    """Change the application's site with that id, or else add one."""
    hold(application, *EDITABLE)
    site = application.sites.filter(pk=site_id or 0).first() or ApplicationSite(application=application)
    if not assign(site, _cleaned(fields)):
        return
    if application.sites.filter(eic=site.eic).exclude(pk=site.pk).exists():
        raise RepeatedSiteError(_("This application already has a site with this EIC."))
    if not site.pk and application.sites.count() >= MOST_SITES:
        raise TooManySitesError(
            _("An application holds at most %d sites. For more, write to us.") % MOST_SITES
        )
    site.save()
    void_pdf(application)


@transaction.atomic
def remove_site(application: Application, *, site_id: int) -> None:
    hold(application, *EDITABLE)
    if application.sites.filter(pk=site_id).delete()[0]:
        void_pdf(application)


@transaction.atomic
def attach(application: Application, *, kind: Attachment, uploads: Sequence[tuple[str, bytes]]) -> None:
    """Store all of these names and contents, or raise `UnfitFileError` and store none."""
    hold(application, *EDITABLE)
    if queries.attached(application).count() + len(uploads) > files.MOST_FILES:
        raise files.UnfitFileError(_("An application holds at most %d files.") % files.MOST_FILES)
    for name, data in [(files.fit_name(name, data), data) for name, data in uploads]:
        path, digest = files.store(application.pk, data)
        application.files.create(kind=kind, name=name, path=path, sha256=digest, size=len(data))
    void_pdf(application)


@transaction.atomic
def remove_file(application: Application, *, file_id: int) -> None:
    hold(application, *EDITABLE)
    if (file := queries.attached(application).filter(pk=file_id).first()) is None:
        return
    if application.status == Status.DRAFT:
        files.discard(file.path)
        file.delete()
    else:
        AttachedFile.objects.filter(pk=file.pk).update(is_removed=True)
    void_pdf(application)


@transaction.atomic
def delete_draft(application: Application) -> None:
    """Delete an application that was never signed, with its files."""
    hold(application, Status.DRAFT)
    void_pdf(application)
    for file in application.files.all():
        files.discard(file.path)
    application.delete()


def _cleaned(fields: Mapping[str, Any], kind: str = "") -> dict[str, Any]:
    return {
        name: identifiers.clean(name, value, kind=kind) if value and name in identifiers.FIELDS else value
        for name, value in fields.items()
    }
