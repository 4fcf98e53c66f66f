"""What becomes of a signed application."""

import logging
from dataclasses import dataclass, field
from datetime import date
from itertools import count

from django.db import transaction
from django.utils.translation import gettext as _

from billing.applications import notices, queries
from billing.applications.models import Application, Event
from billing.applications.operations.states import Status, hold, void_pdf
from billing.contracts.models import Contract, Membership
from billing.contracts.operations import ContractDraft, SiteDraft, register_contracts
from billing.core import formats
from billing.core.errors import RefusedError
from billing.core.locks import lock
from billing.notices.models import Channel
from billing.notices.models import Group as NoticeGroup
from billing.notices.operations.reading import choose
from offers import joining_dates
from offers.terms import ConsumerKind, Group

logger = logging.getLogger(__name__)


class AnswerError(RefusedError):
    pass


class ClashError(RefusedError):
    """For staff only: the books know one of the application's EICs."""


@dataclass(frozen=True)
class Deemed:
    accepted: list[Contract] = field(default_factory=list)
    #: Why each application, by its number, is left for staff.
    blocked: dict[int, str] = field(default_factory=dict)


@transaction.atomic
def accept(
    application: Application, *, author_id: int | None, on: date, clashes_checked: bool = False
) -> Contract:
    """Make the contract, or return the one already made. With no author, acceptance is deemed.

    Raises `ClashError` unless staff have checked what `queries.clashes` finds, and `OverlapError`
    while an EIC is in another contract.
    """
    hold(application, Status.SUBMITTED, Status.ACCEPTED)
    if application.contract:
        return application.contract
    lock("contracts")
    if not clashes_checked and (found := queries.clashes(application)):
        lines = [_("Staff must check these EICs first."), *(f"{eic}: {text}" for eic, text in found)]
        raise ClashError("\n".join(lines))
    application.contract = contract = _register(application, on)
    kind = Event.Kind.ACCEPTED if author_id else Event.Kind.DEEMED
    _record(application, Status.ACCEPTED, kind, author_id, on)
    return contract


def accept_overdue(*, on: date) -> Deemed:
    """Accept each application whose offer deems it so and whose last day for an answer is before `on`."""
    deemed = Deemed()
    overdue = Application.objects.filter(status=Status.SUBMITTED, answer_by__lt=on).order_by("pk")
    for application in list(overdue):
        try:
            with transaction.atomic():
                hold(application, *Status)
                # It may have been answered, or returned and signed anew, since the list was read.
                if overdue.filter(pk=application.pk).exists():
                    deemed.accepted.append(accept(application, author_id=None, on=on))
        except RefusedError as error:
            deemed.blocked[application.pk] = str(error)
        except Exception as error:
            logger.exception("Cannot accept application %s", application.pk)
            deemed.blocked[application.pk] = repr(error)
    return deemed


@transaction.atomic
def refuse(application: Application, *, reason: str, author_id: int, on: date) -> None:
    hold(application, Status.SUBMITTED)
    _record(application, Status.REFUSED, Event.Kind.REFUSED, author_id, on, _stated(reason))


@transaction.atomic
def return_for_changes(application: Application, *, reason: str, author_id: int, on: date) -> None:
    """Reopen the application, which must then be signed anew."""
    hold(application, Status.SUBMITTED)
    _record(application, Status.RETURNED, Event.Kind.RETURNED, author_id, on, _stated(reason))
    void_pdf(application)


@transaction.atomic
def withdraw(application: Application, *, on: date) -> None:
    hold(application, Status.SUBMITTED, Status.RETURNED)
    _record(application, Status.WITHDRAWN, Event.Kind.WITHDRAWN, application.applicant_id, on)


def _stated(reason: str) -> str:
    if not reason.strip():
        raise AnswerError(_("Give the applicant a reason."))
    return reason.strip()


def _record(
    application: Application,
    status: Status,
    kind: Event.Kind,
    author_id: int | None,
    on: date,
    reason: str = "",
) -> None:
    application.status, application.answer_by = status, None
    application.save()
    event = application.events.create(kind=kind, happened_on=on, author_id=author_id, reason=reason)
    notices.announce(application, event)


def _register(application: Application, on: date) -> Contract:
    lifecycle = queries.version_for(application, on=on).terms.lifecycle
    starts_on = joining_dates.first_day(
        lifecycle,
        wanted=application.starts_on or on,
        accepted_on=on,
        deadline=application.answer_by,
        is_switching=application.is_switching,
    )
    if lifecycle.ends_on and lifecycle.ends_on < starts_on:
        raise AnswerError(
            _("The offer ends on %s, before supply could start.") % formats.day(lifecycle.ends_on)
        )
    draft = ContractDraft(
        account=_fresh_account(application, on),
        name=application.name,
        kind=ConsumerKind(application.kind),
        tax_id=application.tax_id,
        # Anyone can type another's tax number.
        new_consumer=True,
        passport=application.passport,
        vat_payer=application.vat_payer,
        address=application.address,
        signer_position=application.signer_position,
        signer_name=application.signer_name,
        email=application.applicant.email,
        phone=application.phone,
        payout_iban=application.payout_iban,
        set_off=application.set_off,
        offer=application.offer.code,
        sites=[
            SiteDraft(
                eic=site.eic,
                address=site.address,
                starts_on=starts_on,
                dso=site.dso,
                voltage_class=site.voltage_class,
                group=Group(site.group),
                contracted_kw=site.contracted_kw,
                installed_kw=site.installed_kw or None,
                export_kw=site.export_kw,
                zones=site.zones,
            )
            for site in application.sites.all()
        ],
    )
    register_contracts([draft])
    contract = Contract.objects.get(account=draft.account)
    contract.memberships.create(
        user_id=application.applicant_id, role=Membership.Role.OWNER, linked_email=contract.email
    )
    if application.is_protected:
        ground = (
            f"захищений споживач, за заявою-приєднанням від {formats.day(application.submitted_on or on)}"
        )
        contract.exemptions.create(starts_on=starts_on, from_charges=False, ground=ground)
    if application.channel != Application.Channel.SMS:
        choose(contract.pk, language="", wanted=[(group, Channel.EMAIL) for group in NoticeGroup])
    return contract


def _fresh_account(application: Application, on: date) -> str:
    """Ten digits in a series of their own, so that the next number of an imported list is not among them."""
    accounts = (f"9{on:%y}{number:07}" for number in count(application.pk))
    return next(account for account in accounts if not Contract.objects.filter(account=account).exists())
