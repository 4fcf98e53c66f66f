"""What happens to contracts by itself. Each event is worked out from dates alone and has a key, so a missed
day is caught up and a repeated one adds nothing."""

from collections import Counter
from collections.abc import Iterator
from datetime import date
from itertools import pairwise
from typing import Any

from django.db import transaction
from django.db.models import Exists, Max, OuterRef, QuerySet

from billing.contracts.models import Contract, Site
from billing.contracts.operations.edits import Edits
from billing.contracts.queries import OfferBook, Stretch
from billing.core.changes import chunks
from billing.core.locks import lock
from billing.lifecycle.models import Event, Request
from billing.lifecycle.notices import announce_new_terms
from billing.lifecycle.operations import steps
from billing.settlements.models import Settlement
from billing.settlements.queries import unsettled_holds
from offers.hours import DAY, Month

#: Later than any terms take effect.
_HORIZON = date(2200, 1, 1)


def advance(*, on: date) -> Counter[str]:
    """Renew, extend and end contracts, announce and accept terms, and change zones, as is due by `on`.

    Returns how many events of each kind were recorded.
    """
    done: Counter[str] = Counter()
    for ids in chunks(list(Contract.objects.order_by("pk").values_list("pk", flat=True))):
        with transaction.atomic():
            batch = _Batch(ids, on)
            batch.expire()
            batch.prolong()
            batch.announce()
            batch.accept()
            batch.change_zones()
            done.update(event.kind for event in batch.save())
    return done


def announce(contracts: QuerySet[Contract], *, on: date, author: Any) -> None:
    """Tell these contracts of coming terms, within the caller's transaction."""
    for ids in chunks(list(contracts.order_by("pk").values_list("pk", flat=True))):
        batch = _Batch(ids, on, author)
        batch.announce()
        batch.save()


class _Batch:
    def __init__(self, ids: list[int], on: date, author: Any = None) -> None:
        lock("contracts")
        self._ids, self._on, self._author = ids, on, author
        self._book = OfferBook()
        # The lock on rows keeps a close from billing a month while its end is being decided.
        rows = Contract.objects.filter(pk__in=ids).order_by("pk").select_for_update(no_key=True)
        self._contracts = {contract.pk: contract for contract in rows.prefetch_related("offers", "sites")}
        keyed = Event.objects.filter(contract__in=ids).exclude(key="")
        self._keys = set(keyed.values_list("contract", "key"))
        moves = Event.objects.filter(contract__in=ids, kind__in=Event.MOVES).order_by("pk")
        self._agreed = {(move.contract_id, move.effective_on): move.version_id for move in moves}
        self._events: list[Event] = []

    def save(self) -> list[Event]:
        events = Event.objects.bulk_create(self._events)
        announce_new_terms(events)
        return events

    def expire(self) -> None:
        """A contract billed beyond its offer's end runs to the end of the last billed month."""
        due = {}
        for contract in self._contracts.values():
            stretches = self._stretches(contract)
            last = stretches[-1].version.terms.lifecycle.ends_on if stretches else None
            if last is None or last >= self._on or (contract.pk, f"expired:{last}") in self._keys:
                continue
            if max(choice.starts_on for choice in contract.offers.all()) <= last:
                due[contract.pk] = last
        months = (
            Settlement.objects.filter(contract__in=list(due)).values_list("contract").annotate(Max("month"))
        )
        billed = {pk: month.last_day for pk, month in months}
        endings = steps.Endings()
        for pk, last in due.items():
            contract = self._contracts[pk]
            last_day = max(last, billed.get(pk, last), steps.last_start(contract))
            if contract.starts_on <= last and last_day < (contract.ends_on or date.max):
                replaced = endings.cut(contract, last_day)
                self._add(contract, Event.Kind.EXPIRED, last, effective_on=last_day, details=replaced)
        endings.save()

    def prolong(self) -> None:
        for contract in self._contracts.values():
            for version, first, last in self._stretches(contract):
                lifecycle = version.terms.lifecycle
                reached = min(self._on, contract.ends_on or self._on)
                if lifecycle.renewal_notice:
                    for year in range(first.year + 1, min(last + DAY, reached).year + 1):
                        day = date(year, 1, 1)
                        self._add(contract, Event.Kind.RENEWED, day, effective_on=day)
                if lifecycle.extension_notice_working_days is not None:
                    until = min(last, reached, lifecycle.ends_on or last)
                    for month in (Month.of(first) + 1).through(Month.of(until)):
                        self._add(contract, Event.Kind.EXTENDED, month, effective_on=month.first_day)

    def announce(self) -> None:
        for contract, (version, day, _last) in self._new_versions():
            if day > self._on:
                self._add(contract, Event.Kind.TERMS_ANNOUNCED, version.pk, effective_on=day, version=version)

    def accept(self) -> None:
        for contract, (version, day, _last) in self._new_versions():
            if day <= self._on and (contract.pk, f"{Event.Kind.TERMS_ANNOUNCED}:{version.pk}") in self._keys:
                self._add(contract, Event.Kind.TERMS_ACCEPTED, version.pk, effective_on=day, version=version)

    def change_zones(self) -> None:
        """Coming zones become a site's own once no month before them is left to bill."""
        granted = Request.objects.filter(
            ~Exists(Event.objects.filter(request=OuterRef("pk"), kind=Event.Kind.ZONES_CHANGED)),
            ~Exists(unsettled_holds().filter(contract=OuterRef("contract"), month__lt=OuterRef("starts_on"))),
            contract__in=self._ids,
            state=Request.State.GRANTED,
            zones__isnull=False,
            starts_on__lte=self._on,
        ).annotate(billed=Max("contract__settlements__month"))
        sites = Edits(Site)
        for request in granted.order_by("starts_on", "pk"):
            contract, day = self._contracts[request.contract_id], request.starts_on
            if day and request.billed and request.billed.last_day >= day - DAY:
                for site in contract.sites.all():
                    if (site.ends_on or day) >= day:
                        later = {key: n for key, n in site.coming_zones.items() if key > day.isoformat()}
                        sites.change(site, {"zones": request.zones, "coming_zones": later})
                self._add(contract, Event.Kind.ZONES_CHANGED, request.pk, effective_on=day, request=request)
        sites.save()

    def _stretches(self, contract: Contract) -> list[Stretch]:
        return self._book.stretches(contract.offers.all(), contract.starts_on, contract.ends_on or _HORIZON)

    def _new_versions(self) -> Iterator[tuple[Contract, Stretch]]:
        for contract in self._contracts.values():
            for former, stretch in pairwise(self._stretches(contract)):
                # Terms may also change between an agreed move to their offer and its first day.
                agreed = self._agreed.get((contract.pk, stretch.first), stretch.version.pk)
                if former.version.offer_id == stretch.version.offer_id or agreed != stretch.version.pk:
                    yield contract, stretch

    def _add(self, contract: Contract, kind: Event.Kind, subject: object, **fields: Any) -> None:
        key = f"{kind}:{subject}"
        if (contract.pk, key) not in self._keys:
            self._keys.add((contract.pk, key))
            self._events.append(
                Event(
                    contract=contract, kind=kind, key=key, recorded_on=self._on, author=self._author, **fields
                )
            )
