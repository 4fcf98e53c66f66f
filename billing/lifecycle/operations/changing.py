"""Moving a contract to another offer: by choice, or because active status has ended."""

from collections.abc import Collection
from datetime import date
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from billing.contracts.models import Contract, Offer, OfferVersion
from billing.core import formats
from billing.core.errors import RefusedError
from billing.lifecycle.models import Event, Request
from billing.lifecycle.operations import requests, steps
from billing.lifecycle.operations.steps import DateError
from billing.lifecycle.queries import Standing
from billing.market.queries import calendar
from offers.hours import Month
from offers.terms import Terms
from offers.terms.joining import Statement


class IneligibleError(RefusedError):
    pass


class NoFallbackError(RefusedError):
    pass


@transaction.atomic
def request_offer(
    contract: Contract,
    *,
    code: str,
    starts_on: date,
    confirmed: Collection[str],
    zones: int | None = None,
    on: date,
    author: Any,
) -> Request:
    """Ask for the offer `code`, for `zones` at every site, or for both, from the first of a coming month."""
    standing = steps.running(contract, on)
    if starts_on not in standing.change_days:
        raise DateError(_("An offer changes from the first of a coming month within the contract’s term."))
    versions = (choice.version for choice in standing.choices(starts_on))
    if (version := next((each for each in versions if each.terms.code == code), None)) is None:
        raise IneligibleError(_("This offer is not available from %s.") % formats.day(starts_on))
    _check_fit(standing, version.terms, confirmed)
    if zones not in (None, 1) and not version.terms.supply.zones(zones or 1):
        raise RefusedError(_("This offer has no prices for that number of zones."))
    if all(site.zones == zones for site in standing.sites) and not _awaits_zones(contract):
        zones = None
    if zones is None and standing.book.contract_version(contract, starts_on) == version:
        raise RefusedError(_("The contract already has this offer and these zones."))
    return requests.file(
        standing,
        Request.Kind.OFFER,
        author,
        version=version,
        starts_on=starts_on,
        zones=zones,
        confirmed=sorted(confirmed),
    )


def _awaits_zones(contract: Contract) -> bool:
    granted = contract.requests.filter(state=Request.State.GRANTED, zones__isnull=False)
    return granted.exclude(events__kind=Event.Kind.ZONES_CHANGED).exists()


def _check_fit(standing: Standing, terms: Terms, confirmed: Collection[str]) -> None:
    if obstacles := standing.obstacles(terms, frozenset(map(Statement, confirmed))):
        raise IneligibleError(" ".join(obstacles))


def grant_offer(standing: Standing, request: Request, author: Any) -> None:
    contract, day, version = standing.contract, request.starts_on, request.version
    assert day is not None
    assert version is not None
    _check_within_term(contract, day)
    if contract.settlements.filter(month__gte=Month.of(day)).exists():
        raise DateError(_("The month from %s is already billed.") % formats.day(day))
    if standing.book.version_on(version.offer_id, day) != version:
        raise IneligibleError(_("The offer’s terms have changed since the consumer chose it."))
    _check_fit(standing, version.terms, request.confirmed)
    if standing.book.contract_version(contract, day) != version:
        contract.offers.update_or_create(starts_on=day, defaults={"offer_id": version.offer_id})
        steps.record(
            standing, Event.Kind.OFFER_CHANGED, author, effective_on=day, version=version, request=request
        )
    if request.zones:
        for site in contract.sites.exclude(ends_on__lt=day):
            site.coming_zones[day.isoformat()] = request.zones
            site.save(update_fields=["coming_zones"])


@transaction.atomic
def find_ineligible(contract: Contract, *, note: str, on: date, author: Any) -> Event:
    """Tell the consumer to choose another offer, within the time that the present one gives."""
    standing = steps.running(contract, on)
    if not note.strip():
        raise RefusedError(_("Say which criterion is not met."))
    days = standing.terms.lifecycle.reselect_within_working_days
    due_on = None if days is None else calendar().after(on, days)
    return steps.record(
        standing, Event.Kind.INELIGIBLE, author, due_on=due_on, version=standing.version, note=note.strip()
    )


@transaction.atomic
def end_active_status(
    contract: Contract,
    *,
    starts_on: date,
    offer: Offer | None = None,
    note: str = "",
    on: date,
    author: Any,
) -> Event:
    """Buy no export from `starts_on`, by moving to the offer's fallback or, where it has none, to `offer`."""
    standing = steps.locked(contract, on)
    if fallback := _active_terms(standing, starts_on).lifecycle.fallback:
        if offer and offer.code != fallback:
            raise RefusedError(_("The terms move this contract to “%s”, so choose no other.") % fallback)
        offer = Offer.objects.get(code=fallback)
    if offer is None:
        raise NoFallbackError(_("The terms name no fallback, so choose the offer to move to."))
    version = standing.book.version_on(offer.pk, starts_on)
    if version is None:
        raise IneligibleError(_("This offer is not available from %s.") % formats.day(starts_on))
    if _buys_export(version):
        raise IneligibleError(_("Choose an offer that buys no export."))
    for later in contract.offers.filter(starts_on__gt=starts_on):
        if _buys_export(standing.book.version_on(later.offer_id, later.starts_on)):
            later.delete()
    contract.offers.update_or_create(starts_on=starts_on, defaults={"offer": offer})
    return steps.record(
        standing, Event.Kind.STATUS_ENDED, author, effective_on=starts_on, version=version, note=note
    )


@transaction.atomic
def give_up_active_status(contract: Contract, *, starts_on: date, on: date, author: Any) -> Event | Request:
    """As `end_active_status`, from today or later. With no fallback, staff are asked to choose the offer."""
    standing = steps.running(contract, on)
    if starts_on < on:
        raise DateError(_("Choose today or a later day."))
    if _active_terms(standing, starts_on).lifecycle.fallback:
        return end_active_status(contract, starts_on=starts_on, on=on, author=author)
    return requests.file(standing, Request.Kind.STATUS, author, starts_on=starts_on)


def _buys_export(version: OfferVersion | None) -> bool:
    return version is not None and version.terms.export is not None


def _active_terms(standing: Standing, day: date) -> Terms:
    _check_within_term(standing.contract, day)
    version = standing.book.contract_version(standing.contract, day)
    if version is None or not _buys_export(version):
        raise RefusedError(_("The contract’s offer buys no export on %s.") % formats.day(day))
    return version.terms


def _check_within_term(contract: Contract, day: date) -> None:
    if not contract.starts_on <= day <= (contract.ends_on or day):
        raise DateError(_("%s is outside the contract’s term.") % formats.day(day))
