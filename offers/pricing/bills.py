"""From sites' lines to each contract's bill: compensation, VAT, taxes withheld and holds."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from functools import cache, lru_cache
from itertools import islice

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
    outcomes = (next(priced[tariff]) for tariff in order)
    closing = _Closing(market, preliminary)
    return [closing.settle(contract, list(islice(outcomes, len(contract.sites)))) for contract in contracts]


class _Closing:
    def __init__(self, market: Market, preliminary: bool) -> None:
        self._rates, self._month_end, self._preliminary = market.rates, market.month.last_day, preliminary
        self._tax = cache(market.rates.on)

    def settle(self, contract: ContractMonth, outcomes: list[SiteOutcome]) -> Bill | Held:
        if not outcomes:
            return Held((Cause(HoldReason.NO_SITE),))
        causes: list[Cause] = []
        results = []
        for result, site_causes in outcomes:
            causes += site_causes
            if result:
                results.append(result)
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
        vat = self._tax(_VAT, day)
        top, bottom = _ratio(vat)

        export_net = 0
        amounts: dict[Invoice, list[int]] = {Invoice.ENERGY: [0, 0]}
        lines = [line for result in results for line in result.lines]
        for _, _, _, amount, invoice, _, with_vat in [*lines, extra] if extra else lines:
            if invoice is None:
                export_net += amount
            else:
                amounts.setdefault(invoice, [0, 0])[with_vat] += amount

        invoices = {}
        for invoice, (net, gross) in amounts.items():
            included = gross and round_half_up(gross * top, bottom + top)
            invoices[invoice] = InvoiceSum(
                net + gross - included, round_half_up(net * top, bottom) + included
            )

        export_vat = round_half_up(export_net * top, bottom) if contract.vat_payer else 0
        sums = tuple(results), extra, invoices, export_net, export_vat
        if not contract.household or export_net <= 0:
            return Bill(*sums, 0, 0, vat)

        export = next(period.terms.export for period in reversed(contract.periods) if period.terms.export)
        base = export_net
        if export.withholding == "surplus":
            base = max(export_net - sum(invoice.total for invoice in invoices.values()), 0)
        income_tax, levy = self._tax(_INCOME_TAX, day), self._tax(_MILITARY_LEVY, day)
        return Bill(*sums, percent_of(base, income_tax), percent_of(base, levy), vat, income_tax, levy)


def percent_of(kopecks: int, percent: Decimal) -> int:
    top, bottom = _ratio(percent)
    return round_half_up(kopecks * top, bottom)


@lru_cache(maxsize=64)
def _ratio(percent: Decimal) -> tuple[int, int]:
    top, bottom = percent.as_integer_ratio()
    return top, 100 * bottom
