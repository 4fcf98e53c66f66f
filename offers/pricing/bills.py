"""From sites' lines to each contract's bill: compensation, VAT, taxes withheld and holds."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from functools import cache, lru_cache
from itertools import islice

from offers.garbage import without_collecting
from offers.pricing.imbalance import compensation
from offers.pricing.inputs import ContractMonth, SiteMonth
from offers.pricing.market import Market, RateKey, RateKind
from offers.pricing.results import (
    Bill,
    Cause,
    Held,
    HoldReason,
    Invoice,
    InvoiceSum,
    Line,
    MissingFigureError,
    SiteResult,
)
from offers.pricing.sites import SiteOutcome, price_sites
from offers.pricing.tariff import Tariff, Tariffs
from offers.units import round_half_up

_VAT, _INCOME_TAX, _MILITARY_LEVY = map(RateKey, (RateKind.VAT, RateKind.INCOME_TAX, RateKind.MILITARY_LEVY))
_ENERGY = Invoice.ENERGY


@without_collecting()
def calculate(
    contracts: Sequence[ContractMonth], market: Market, *, preliminary: bool = False
) -> list[Bill | Held]:
    """Each contract's month, in the order given. Every site must have at least one day of supply in it.

    A `preliminary` month is one that has not ended: it has no compensation for imbalance, and export is
    valued at the offer's estimate price, where there is one.
    """
    tariffs = Tariffs(market, preliminary=preliminary)
    groups: defaultdict[Tariff, list[SiteMonth]] = defaultdict(list)
    order = []
    for contract in contracts:
        for site in contract.sites:
            tariff = tariffs.of(contract.periods, site)
            groups[tariff].append(site)
            order.append(tariff)

    priced = {tariff: iter(price_sites(sites, tariff)) for tariff, sites in groups.items()}
    outcomes = map(next, map(priced.__getitem__, order))
    closing = _Closing(market, preliminary)
    return [closing.settle(contract, list(islice(outcomes, len(contract.sites)))) for contract in contracts]


class _Closing:
    def __init__(self, market: Market, preliminary: bool) -> None:
        self._rates, self._month_end, self._preliminary = market.rates, market.month.last_day, preliminary
        self._tax = cache(market.rates.on)
        self._vat = cache(self._vat_on)

    def settle(self, contract: ContractMonth, outcomes: list[SiteOutcome]) -> Bill | Held:
        if not outcomes:
            return Held((Cause(HoldReason.NO_SITE),))
        causes: list[Cause] = []
        results = []
        for outcome in outcomes:
            if isinstance(outcome, SiteResult):
                results.append(outcome)
            else:
                causes += outcome.causes
                results += filter(None, [outcome.result])
        imbalance = (
            contract.periods[-1].terms.imbalance if contract.periods and not self._preliminary else None
        )
        if imbalance:
            causes += [
                Cause(HoldReason.DECLARED, site.eic) for site in contract.sites if site.declared_wh is None
            ]
        if causes and not all(cause.reason.is_releasable for cause in causes):
            return Held(tuple(dict.fromkeys(causes)))

        day = min(contract.periods[-1].last, self._month_end)
        try:
            extra = imbalance and compensation(
                imbalance,
                actual_wh=sum(result.import_wh for result in results),
                declared_wh=sum(site.declared_wh or 0 for site in contract.sites),
                rates=self._rates,
                day=day,
                trade_zone=contract.sites[0].trade_zone,
            )
            bill = self._add_up(contract, results, extra or None, day)
        except MissingFigureError as error:
            return Held((*causes, error.cause))

        if bill.export_net < 0:
            causes.append(Cause(HoldReason.NEGATIVE_EXPORT))
        standing = causes and [cause for cause in causes if cause.reason not in contract.released]
        return Held(tuple(standing), bill) if standing else bill

    def _add_up(
        self, contract: ContractMonth, results: list[SiteResult], extra: Line | None, day: date
    ) -> Bill:
        """Taxes are at the rates of `day`, the month's last day of supply."""
        vat, top, bottom = self._vat(day)

        lines = results[0].lines if len(results) == 1 else [line for each in results for line in each.lines]
        export_net = 0
        amounts = {_ENERGY: [0, 0]}
        for line in [*lines, extra] if extra else lines:
            if (invoice := line.invoice) is None:
                export_net += line.amount
            else:
                if invoice not in amounts:
                    amounts[invoice] = [0, 0]
                amounts[invoice][line.with_vat] += line.amount

        invoices, total = {}, 0
        for invoice, (net, gross) in amounts.items():
            included, added = (
                gross and round_half_up(gross * top, bottom + top),
                round_half_up(net * top, bottom),
            )
            invoices[invoice] = InvoiceSum(net + gross - included, added + included)
            total += net + gross + added

        export_vat = round_half_up(export_net * top, bottom) if contract.vat_payer else 0
        sites = tuple(results)
        if not contract.household or export_net <= 0:
            return Bill(sites, extra, invoices, export_net, export_vat, 0, 0, vat)

        export = next(period.terms.export for period in reversed(contract.periods) if period.terms.export)
        base = max(export_net - total, 0) if export.withholding == "surplus" else export_net
        income_tax, levy = self._tax(_INCOME_TAX, day), self._tax(_MILITARY_LEVY, day)
        withheld = percent_of(base, income_tax), percent_of(base, levy)
        return Bill(sites, extra, invoices, export_net, export_vat, *withheld, vat, income_tax, levy)

    def _vat_on(self, day: date) -> tuple[Decimal, int, int]:
        percent = self._rates.on(_VAT, day)
        return percent, *_ratio(percent)


def percent_of(kopecks: int, percent: Decimal) -> int:
    top, bottom = _ratio(percent)
    return round_half_up(kopecks * top, bottom)


@lru_cache(maxsize=64)
def _ratio(percent: Decimal) -> tuple[int, int]:
    top, bottom = percent.as_integer_ratio()
    return top, 100 * bottom
