from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from django.db.models import F, QuerySet
from django.utils.translation import gettext as _

from billing.contracts import criteria
from billing.contracts.models import Contract, Offer, OfferVersion, Site
from billing.contracts.queries import OfferBook, term_end
from billing.core import formats
from billing.core.errors import RefusedError
from billing.lifecycle.models import Event, Request
from offers import contract_dates, eligibility
from offers.hours import DAY, Month
from offers.terms import ConsumerKind, Group, Terms
from offers.terms.joining import Statement

#: How long the cabinet points to an answer, and how early to the end of an offer's term.
ANSWER_IS_NEWS = 14 * DAY
END_IS_NEAR = 60 * DAY
#: How many coming months a change of offer may start in.
MONTHS_AHEAD = 6


class NoTermsError(RefusedError):
    pass


def history(contract: Contract) -> QuerySet[Event]:
    """Newest first."""
    return contract.events.select_related("author", "version", "request")


def requests(contract: Contract) -> QuerySet[Request]:
    """Newest first."""
    return contract.requests.select_related("version")


def final_payments() -> QuerySet[Event]:
    """Notices of leaving that stand and call for a forecast payment: by `due_on`, up to `effective_on`."""
    return Event.objects.filter(
        kind=Event.Kind.NOTICE, due_on__isnull=False, withdrawal=None, contract__ends_on=F("effective_on")
    )


def finable() -> QuerySet[Event]:
    """Late notices and failed switches for which the offer sets a fine, valued by `fine_month`."""
    return Event.objects.filter(fine_month__isnull=False, withdrawal=None)


def overdue_requests(*, on: date) -> QuerySet[Request]:
    return Request.objects.filter(state=Request.State.OPEN, due_on__lt=on)


class NewTerms(NamedTuple):
    announcement: Event
    former: Terms
    coming: Terms
    starts_on: date


class Choice(NamedTuple):
    version: OfferVersion
    #: Why the contract cannot take it, in plain words. Empty if it can.
    obstacles: list[str]


@dataclass
class Standing:
    """Where a contract stands on a day. Each part is read when first asked for."""

    contract: Contract
    on: date

    @cached_property
    def book(self) -> OfferBook:
        return OfferBook()

    @cached_property
    def version(self) -> OfferVersion | None:
        return self.book.contract_version(self.contract, self.on)

    @property
    def terms(self) -> Terms:
        """Raises `NoTermsError` where no version is in force."""
        if self.version is None:
            raise NoTermsError(_("No published terms cover this contract on %s.") % formats.day(self.on))
        return self.version.terms

    @property
    def has_ended(self) -> bool:
        return self.contract.ends_on is not None and self.contract.ends_on < self.on

    @property
    def may_give_up_status(self) -> bool:
        return not self.has_ended and self.version is not None and self.terms.export is not None

    @cached_property
    def fallback(self) -> Terms | None:
        """What the contract moves to without active status, where its terms say."""
        offer = Offer.objects.filter(code=self.terms.lifecycle.fallback or "").first()
        version = self.book.version_on(offer.pk, self.on) if offer else None
        return version.terms if version else None

    @cached_property
    def sites(self) -> list[Site]:
        """Those supplied now or later."""
        return [site for site in self.contract.sites.all() if (site.ends_on or self.on) >= self.on]

    @cached_property
    def term_ends_on(self) -> date | None:
        if self.contract.ends_on or self.version is None:
            return self.contract.ends_on
        last = term_end(self.contract, self.terms.lifecycle, on=self.on)
        if last and self.terms.lifecycle.ends_on:
            following = self.book.contract_version(self.contract, last + DAY)
            if following and following != self.version:
                return term_end(self.contract, following.terms.lifecycle, on=last + DAY)
        return last

    @property
    def renewal_notice_due(self) -> date | None:
        """The last day to decline the next renewal, if there is to be one."""
        if self.contract.ends_on or self.version is None or self.term_ends_on is None:
            return None
        return contract_dates.renewal_notice_due(self.terms.lifecycle, term_ends_on=self.term_ends_on)

    @property
    def renews_on(self) -> date | None:
        return self.term_ends_on + DAY if self.term_ends_on and self.renewal_notice_due else None

    @property
    def may_decline_renewal(self) -> bool:
        return self.renewal_notice_due is not None and self.on <= self.renewal_notice_due

    @property
    def coming_end(self) -> date | None:
        """The last day of supply, if it is set or the offer's term is about to run out."""
        last = self.term_ends_on
        if last is None or self.has_ended or self.renewal_notice_due:
            return None
        return last if self.ending or last - self.on <= END_IS_NEAR else None

    @property
    def supply_period_ends_on(self) -> date | None:
        """For an offer that extends a month at a time."""
        if self.has_ended or not self.version or self.terms.lifecycle.extension_notice_working_days is None:
            return None
        return min(Month.of(max(self.on, self.contract.starts_on)).last_day, self.term_ends_on or date.max)

    def notice_days(self, *, readings_agreed: bool = False) -> int:
        """Sites of group «а» are read remotely."""
        has_readings = readings_agreed or all(site.group == Group.A for site in self.sites)
        return contract_dates.leaving_notice_days(self.terms.lifecycle, has_readings=has_readings)

    def earliest_last_day(self, *, readings_agreed: bool = False) -> date:
        return self.on + self.notice_days(readings_agreed=readings_agreed) * DAY

    @cached_property
    def ending(self) -> Event | None:
        """The event that set the contract's last day."""
        withdrawn = {event.withdraws_id for event in self._events}
        endings = (each for each in self._events if each.kind in Event.ENDINGS and each.pk not in withdrawn)
        return next((each for each in endings if each.effective_on == self.contract.ends_on), None)

    @property
    def may_withdraw(self) -> bool:
        return not self.has_ended and self.ending is not None and self.ending.kind in Event.CONSUMERS_ENDINGS

    @cached_property
    def new_terms(self) -> NewTerms | None:
        """The nearest announced terms that are still to bind this contract."""
        found = []
        for event in self._events:
            day = event.effective_on
            if event.kind != Event.Kind.TERMS_ANNOUNCED or day is None:
                continue
            if self.on < day <= (self.contract.ends_on or day):
                former, coming = (self.book.contract_version(self.contract, d) for d in (day - DAY, day))
                if former and coming and coming.pk == event.version_id:
                    found.append(NewTerms(event, former.terms, coming.terms, day))
        return min(found, key=lambda each: each.starts_on, default=None)

    @property
    def finding(self) -> Event | None:
        """Staff's finding that the offer does not fit, until another has been chosen."""
        kinds = (Event.Kind.INELIGIBLE, *Event.MOVES)
        last = next((event for event in self._events if event.kind in kinds), None)
        if last is None or last.kind != Event.Kind.INELIGIBLE or self.has_ended:
            return None
        asked = self.contract.requests.filter(kind=Request.Kind.OFFER, state=Request.State.OPEN)
        return None if asked.exists() else last

    @cached_property
    def fresh_answers(self) -> list[Request]:
        answered = self.contract.requests.exclude(state=Request.State.WITHDRAWN)
        return list(answered.filter(closed_on__gt=self.on - ANSWER_IS_NEWS))

    @cached_property
    def next_offer(self) -> tuple[date, Terms] | None:
        """An agreed change that has not begun."""
        for choice in self.contract.offers.all():
            if (
                max(self.on, self.contract.starts_on)
                < choice.starts_on
                <= (self.contract.ends_on or date.max)
            ):
                version = self.book.version_on(choice.offer_id, choice.starts_on)
                return (choice.starts_on, version.terms) if version else None
        return None

    @property
    def change_days(self) -> list[date]:
        """The days from which another offer can be asked for."""
        month = Month.of(max(self.on, self.contract.starts_on))
        last = self.contract.ends_on or date.max
        if not self.contract.ends_on and self.term_ends_on and not self.renewal_notice_due:
            last = self.term_ends_on + DAY
        return [
            each.first_day for each in (month + 1).through(month + MONTHS_AHEAD) if each.first_day <= last
        ]

    def choices(self, day: date) -> list[Choice]:
        """The offers open on `day`, and the contract's own."""
        own = self.version.offer_id if self.version else None
        offers = (offer for offer in Offer.objects.all() if offer.is_open or offer.pk == own)
        versions = filter(None, (self.book.version_on(offer.pk, day) for offer in offers))
        return [
            Choice(version, self.obstacles(version.terms))
            for version in versions
            if (version.terms.lifecycle.ends_on or day) >= day
        ]

    def obstacles(self, terms: Terms, confirmed: frozenset[Statement] | None = None) -> list[str]:
        sites = [
            eligibility.SiteFacts(
                eic=site.eic,
                group=Group(site.group),
                dso=site.dso,
                contracted_kw=site.contracted_kw,
                installed_kw=site.installed_kw or Decimal(0),
                export_kw=site.export_kw,
            )
            for site in self.sites
        ]
        kind = ConsumerKind(self.contract.consumer.kind)
        applicant = eligibility.Applicant(
            kind=kind, is_protected=self._is_protected, confirmed=confirmed, sites=sites
        )
        unmet = eligibility.unmet(terms.criteria, applicant, export=terms.export)
        return [criteria.explain(each, terms) for each in unmet]

    @cached_property
    def _is_protected(self) -> bool:
        """Now or later. That status is kept as an exemption from disconnection alone."""
        return self.contract.exemptions.filter(from_charges=False).exclude(ends_on__lt=self.on).exists()

    @cached_property
    def _events(self) -> list[Event]:
        return list(self.contract.events.all())


def open_request(contract: Contract, kind: str) -> Request | None:
    return contract.requests.filter(kind=kind, state=Request.State.OPEN).first()
