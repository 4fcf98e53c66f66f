from datetime import date
from typing import NamedTuple

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from billing.applications.models import Application, ApplicationSite, AttachedFile
from billing.contracts.models import Offer, OfferVersion, Site, SystemOperator
from billing.core import formats
from billing.core.errors import RefusedError
from billing.metering.models import HourlySeries, MonthlyVolume
from offers.terms import Terms


class ClosedOfferError(RefusedError):
    pass


def open_version(offer: Offer, *, on: date) -> OfferVersion:
    """The terms that a newcomer gets on that day. Raises `ClosedOfferError`."""
    version = offer.versions.filter(effective_from__lte=on).order_by("version").last()
    if not offer.is_open or version is None or (version.terms.lifecycle.ends_on or on) < on:
        raise ClosedOfferError(_("This offer is not open to new consumers."))
    return version


def version_for(application: Application, *, on: date) -> OfferVersion:
    """The terms that were signed or, until then, those that will be in force on the first day of supply."""
    if application.version and not application.is_editable:
        return application.version
    day = max(on, application.starts_on or on)
    return application.offer.versions.filter(effective_from__lte=day).latest("version")


def signed() -> QuerySet[Application]:
    """The applications that staff may see. A draft is its applicant's alone."""
    return Application.objects.exclude(status=Application.Status.DRAFT)


def under_way(applicant_id: int) -> QuerySet[Application]:
    """The login's applications that still await its own step or ours, latest first."""
    statuses = (Application.Status.DRAFT, Application.Status.SUBMITTED, Application.Status.RETURNED)
    return Application.objects.filter(applicant=applicant_id, status__in=statuses).order_by("-pk")


def attached(application: Application) -> QuerySet[AttachedFile]:
    return application.files.filter(is_removed=False)


def operators(terms: Terms) -> dict[str, str]:
    """Names by code: every known system operator, and those that only the offer lists."""
    known = dict(SystemOperator.objects.values_list("code", "name"))
    return known | {code: code for code in terms.criteria.dsos if code not in known}


class Clash(NamedTuple):
    eic: str
    text: str


def clashes(application: Application) -> list[Clash]:
    """What the books already hold on the application's EICs. For staff only."""
    eics = list(application.sites.values_list("eic", flat=True))
    found = []
    others = Site.objects.filter(eic__in=eics).exclude(contract__application=application)
    for site in others.select_related("contract__consumer"):
        text = _("Contract %(account)s, %(consumer)s: %(first)s – %(last)s.") % {
            "account": site.contract.account,
            "consumer": site.contract.consumer.name,
            "first": formats.day(site.starts_on),
            "last": formats.day(site.ends_on) if site.ends_on else _("no end date"),
        }
        found.append(Clash(site.eic, text))
    metered = {
        eic
        for model in (HourlySeries, MonthlyVolume)
        for eic in model.objects.filter(eic__in=eics).values_list("eic", flat=True).distinct()
    }
    found += (Clash(eic, _("Readings are already stored for this EIC.")) for eic in sorted(metered))
    rivals = ApplicationSite.objects.filter(eic__in=eics, application__status=Application.Status.SUBMITTED)
    found += (
        Clash(rival.eic, _("Application No. %s also asks for this EIC.") % rival.application_id)
        for rival in rivals.exclude(application=application)
    )
    return found
