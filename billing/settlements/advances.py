"""Which contracts are asked to pay ahead for a declared month, and how much. An advance posts nothing."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from datetime import date

from django.db import transaction
from django.db.models import Exists, OuterRef, QuerySet

from billing.contracts import queries as contracts
from billing.contracts.locking import lock_contracts
from billing.contracts.models import Contract, ContractOffer, Site
from billing.contracts.queries import OfferBook
from billing.core.changes import chunks
from billing.core.progress import Progress, silent
from billing.documents.models import Document
from billing.market import queries as markets
from billing.metering.models import MonthlyVolume
from billing.metering.queries import binding_volumes
from billing.settlements import advance_invoices, queries
from billing.settlements.advance_invoices import Request, content_of
from billing.settlements.models import Settlement
from billing.settlements.operations import BATCH_SIZE
from billing.settlements.outcomes import Outcome, RunReport, Status
from offers import advances
from offers.hours import Month
from offers.pricing import Cause, Held, HoldReason, TradeZone
from offers.pricing.results import MissingFigureError


def issue_advances(
    month: Month,
    *,
    on: date,
    accounts: Collection[str] | None = None,
    only_when_due: bool = False,
    progress: Progress = silent,
) -> RunReport:
    """Invoice the declared volumes of a month that is not settled yet, for offers that ask for an advance.

    Run again, it invoices an increase, reissues after a decrease and repeats nothing. With `only_when_due`,
    a first invoice waits for the day on which its offer has it issued.
    """
    contracts.supplier()
    run = _Run(month, on, only_when_due)
    ids = queries.chosen_ids(run.contracts, accounts)
    outcomes: list[Outcome] = []
    for done, batch in enumerate(chunks(ids, BATCH_SIZE)):
        outcomes += run.issue(batch)
        progress(done * BATCH_SIZE + len(batch), len(ids))
    return RunReport(month, False, outcomes)


def issue_scheduled(*, on: date) -> list[RunReport]:
    """The advances whose day has come, and changes to those issued, for this month and the next two."""
    months = Month.of(on).through(Month.of(on) + 2)
    return [issue_advances(month, on=on, only_when_due=True) for month in months]


class _Run:
    def __init__(self, month: Month, on: date, only_when_due: bool) -> None:
        self._month, self._on, self._only_when_due = month, on, only_when_due
        self._book, self._rates, self._calendar = OfferBook(), markets.rate_book(), markets.calendar()

    @property
    def contracts(self) -> QuerySet[Contract]:
        """Those that may need an advance, or a change to one."""
        month, everyone, own = self._month, Contract.objects.all(), {"contract": OuterRef("pk")}
        offers = {version.offer_id for version in self._book.by_id.values() if version.terms.advance}
        prepaying = everyone.filter(Exists(ContractOffer.objects.filter(**own, offer__in=offers)))
        invoiced = everyone.filter(
            Exists(Document.objects.filter(**own, kind=Document.Kind.ADVANCE, month=month))
        )
        supplied = contracts.supplied_between(prepaying, month.first_day, month.last_day)
        return (supplied | invoiced).exclude(Exists(Settlement.objects.filter(**own, month=month)))

    @transaction.atomic
    def issue(self, contract_ids: Sequence[int]) -> list[Outcome]:
        lock_contracts(contract_ids)
        month = self._month
        rows = self.contracts.filter(pk__in=contract_ids).order_by("account")
        batch = list(rows.select_related("consumer").prefetch_related("offers"))
        supplied = contracts.supplied_between(
            Site.objects.filter(contract__in=batch), month.first_day, month.last_day
        )
        sites = defaultdict(list)
        for site in supplied:
            sites[site.contract_id].append(site)
        accounts = {site.eic: contract.account for contract in batch for site in sites[contract.pk]}
        volumes = binding_volumes(accounts, month)
        declared = {row.eic: row.wh for row in volumes if row.kind == MonthlyVolume.Kind.DECLARED}
        last = advance_invoices.last_issued(batch, month)

        outcomes, requests = [], []
        for contract in batch:
            previous = last.get(contract.pk)
            outcome = Outcome(contract.pk, contract.account, Status.UNCHANGED)
            match self._request(contract, sites[contract.pk], declared, previous):
                case Request() as request:
                    requests.append(request)
                    status = Status.CORRECTED if previous else Status.ISSUED
                    outcomes.append(outcome._replace(status=status, supplied=request.value.total))
                case Held(causes):
                    outcomes.append(outcome._replace(status=Status.HELD, causes=causes))
                case None if previous:
                    outcomes.append(outcome)
        advance_invoices.issue(requests)
        return outcomes

    def _request(
        self,
        contract: Contract,
        sites: Sequence[Site],
        declared: Mapping[str, int],
        previous: Document | None,
    ) -> Request | Held | None:
        month, before = self._month, content_of(previous) if previous else None
        version = self._book.contract_version(contract, month.first_day)
        if before and not (version and version.terms.advance):
            # The contract has left for an offer with no advance, so what was asked is withdrawn.
            version, sites = self._book.by_id[before.version], []
        if not version or not (advance := version.terms.advance) or (before and not before.is_declared):
            return None
        terms, calendar = version.terms, self._calendar
        if (
            self._only_when_due
            and not before
            and self._on < advances.invoice_day(terms, advance, month, calendar)
        ):
            return None
        if lacking := [site.eic for site in sites if site.eic not in declared]:
            return Held(tuple(Cause(HoldReason.DECLARED, eic) for eic in lacking))

        now = {site.eic: declared[site.eic] for site in sites if declared[site.eic]}
        invoiced = before.declared if before else {}
        if now == invoiced:
            return None
        is_increase = bool(invoiced) and all(now.get(eic, 0) >= wh for eic, wh in invoiced.items())
        asked = {eic: wh - invoiced.get(eic, 0) for eic, wh in now.items()} if is_increase else now
        volumes = [
            advances.DeclaredSite(asked[site.eic], site.dso, site.voltage_class, TradeZone(site.trade_zone))
            for site in sites
            if asked.get(site.eic)
        ]
        try:
            value = advances.value(advance, volumes, month, self._rates)
        except MissingFigureError as error:
            return Held((error.cause,))
        on = max(self._on, previous.issued_on) if previous else self._on
        return Request(
            contract=contract,
            version=version,
            month=month,
            sites=sites,
            value=value,
            issued_on=on,
            due_on=advances.due(terms, advance, month, calendar, issued_on=on, is_increase=is_increase),
            declared=now,
            previous=previous,
            is_increase=is_increase,
        )
