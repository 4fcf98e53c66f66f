"""What keeps an application from being signed. It looks at nobody else's records."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from enum import StrEnum
from typing import NamedTuple

from django.utils.translation import gettext as _

from billing.applications import queries
from billing.applications.models import ATTACHMENTS, Application
from billing.contracts import criteria
from billing.core import formats
from offers import eligibility, joining_dates
from offers.hours import Month
from offers.terms import ConsumerKind, Group, Terms
from offers.terms.joining import Attachment, Statement

_FURTHEST_MONTHS = 12


class Step(StrEnum):
    APPLICANT = "applicant"
    SITES = "sites"
    SUPPLY = "supply"
    CONSENT = "consent"
    FILES = "files"
    REVIEW = "review"


class Problem(NamedTuple):
    step: Step
    text: str
    #: The application's field that is at fault, where there is one.
    field: str | None = None


def problems(application: Application, *, on: date) -> list[Problem]:
    """Everything that would refuse a signature on that day, in the order of the steps."""
    terms = queries.version_for(application, on=on).terms
    found = [
        *_of_applicant(application),
        *_of_criteria(application, terms),
        *_of_supply(application, terms, on),
    ]
    if not application.sites.exists():
        found.append(Problem(Step.SITES, _("Add at least one site.")))
    if not application.consents:
        found.append(Problem(Step.CONSENT, _("We need your consent to conclude the contract."), "consents"))
    present = set(queries.attached(application).values_list("kind", flat=True))
    found += (
        Problem(Step.FILES, _("Not attached: %s.") % ATTACHMENTS[kind])
        for kind in required_attachments(application, terms)
        if kind not in present
    )
    try:
        queries.open_version(application.offer, on=on)
    except queries.ClosedOfferError as error:
        found.append(Problem(Step.REVIEW, str(error)))
    return sorted(found, key=lambda problem: list(Step).index(problem.step))


def required_attachments(application: Application, terms: Terms) -> list[Attachment]:
    needed = {Attachment.IDENTITY, Attachment.SITE_TITLE, *terms.criteria.attachments}
    if application.signer_name or application.kind == ConsumerKind.COMPANY:
        needed.add(Attachment.AUTHORITY)
    return [kind for kind in Attachment if kind in needed]


def may_decline_set_off(application: Application, terms: Terms) -> bool:
    return bool(terms.export) and application.single_tax and application.kind != ConsumerKind.HOUSEHOLD


def _of_applicant(application: Application) -> Iterator[Problem]:
    if not (application.kind and application.name and application.address and application.phone):
        yield Problem(Step.APPLICANT, _("Tell us who is applying."))
    elif application.kind == ConsumerKind.COMPANY:
        for field, text in (
            ("tax_id", _("Give the company’s EDRPOU code.")),
            ("signer_name", _("Name the person who signs for the company.")),
            ("signer_position", _("Give the signer’s position.")),
        ):
            if not getattr(application, field):
                yield Problem(Step.APPLICANT, text, field)
    elif not (application.tax_id or application.passport):
        yield Problem(Step.APPLICANT, _("Give your RNOKPP or, if you have none, your passport."), "tax_id")
    if application.kind == ConsumerKind.HOUSEHOLD and (application.vat_payer or application.single_tax):
        yield Problem(Step.APPLICANT, _("A household pays neither VAT nor the single tax."), "kind")


def _of_criteria(application: Application, terms: Terms) -> Iterator[Problem]:
    applicant = eligibility.Applicant(
        kind=ConsumerKind(application.kind) if application.kind else None,
        is_protected=application.is_protected,
        confirmed=frozenset(map(Statement, application.statements)),
        sites=[
            eligibility.SiteFacts(
                eic=site.eic,
                group=Group(site.group),
                dso=site.dso,
                contracted_kw=site.contracted_kw,
                installed_kw=site.installed_kw or Decimal(0),
                export_kw=site.export_kw,
                has_storage=site.has_storage,
                has_green_tariff=site.has_green_tariff,
            )
            for site in application.sites.all()
        ],
    )
    for unmet in eligibility.unmet(terms.criteria, applicant, export=terms.export):
        step = Step.SITES if unmet.site else Step.CONSENT if unmet.statement else Step.APPLICANT
        yield Problem(step, criteria.explain(unmet, terms))


def _of_supply(application: Application, terms: Terms, on: date) -> Iterator[Problem]:
    if text := _wrong_start(application, terms, on):
        yield Problem(Step.SUPPLY, text, "starts_on")
    if terms.export and not application.payout_iban:
        yield Problem(Step.SUPPLY, _("Give the account to which we pay for your export."), "payout_iban")
    if not application.set_off and not may_decline_set_off(application, terms):
        yield Problem(Step.SUPPLY, _("Only a single-tax payer may decline set-off. Save this step again."))


def _wrong_start(application: Application, terms: Terms, on: date) -> str:
    lifecycle, wanted, is_switching = terms.lifecycle, application.starts_on, application.is_switching
    earliest = joining_dates.earliest_start(lifecycle, signed_on=on, is_switching=is_switching)
    latest = min(lifecycle.ends_on or date.max, (Month.of(earliest) + _FURTHEST_MONTHS).last_day)
    if wanted is None:
        return _("Choose the first day of supply.")
    if earliest > latest:
        return _("The offer ends on %s, before supply could start.") % formats.day(latest)
    if wanted < earliest:
        return _("Supply can start on %s at the earliest.") % formats.day(earliest)
    if wanted > latest:
        return _("Supply must start by %s.") % formats.day(latest)
    if wanted.day != 1 and joining_dates.starts_on_first(lifecycle, is_switching=is_switching):
        return _("A switch starts on the first of a month, %s at the earliest.") % formats.day(earliest)
    return ""
