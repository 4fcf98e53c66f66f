"""From sites' lines to each contract's bill: compensation, VAT, taxes withheld and holds."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from functools import lru_cache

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
from offers.pricing.tariff import Tariff, tariff_key
from offers.units import round_half_up

_VAT, _INCOME_TAX, _MILITARY_LEVY = map(RateKey, (RateKind.VAT, RateKind.INCOME_TAX, RateKind.MILITARY_LEVY))


def calculate(
    contracts: Sequence[ContractMonth], market: Market, *, preliminary: bool = False
) -> list[Bill | Held]:
    """Each contract's month, in the order given. Every site must have at least one day of supply in it.

    A `preliminary` month is one that has not ended: it has no compensation for imbalance, and export is
    valued at the offer's estimate price, where there is one.
    """
    groups: dict[tuple[object, ...], tuple[Tariff, list[SiteMonth]]] = {}
    keys = []
    for contract in contracts:
        for site in contract.sites:
            key = tariff_key(contract.periods, site)
            if (group := groups.get(key)) is None:
                group = groups[key] = Tariff(contract.periods, site, market, preliminary=preliminary), []
            group[1].append(site)
            keys.append(group[0])

    priced = {tariff: iter(price_sites(sites, tariff)) for tariff, sites in groups.values()}
    outcomes = (next(priced[tariff]) for tariff in keys)
    month_end = market.month.last_day
    return [
        _settle(contract, [next(outcomes) for _ in contract.sites], market, month_end, preliminary)
        for contract in contracts
    ]


def _settle(
    contract: ContractMonth, outcomes: list[SiteOutcome], market: Market, month_end: date, preliminary: bool
) -> Bill | Held:
    if not outcomes:
        return Held((Cause(HoldReason.NO_SITE),))
    causes = [cause for outcome in outcomes for cause in outcome.causes]
    results = [outcome.result for outcome in outcomes if outcome.result]
    imbalance = contract.periods[-1].terms.imbalance if contract.periods and not preliminary else None
    if imbalance:
        causes += [
            Cause(HoldReason.DECLARED, site.eic) for site in contract.sites if site.declared_wh is None
        ]
    if not all(cause.reason.is_releasable for cause in causes):
        return Held(tuple(dict.fromkeys(causes)))

    day = min(contract.periods[-1].last, month_end)
    try:
        extra = imbalance and compensation(
            imbalance,
            actual_wh=sum(result.import_wh for result in results),
            declared_wh=sum(site.declared_wh or 0 for site in contract.sites),
            rates=market.rates,
            day=day,
            trade_zone=contract.sites[0].trade_zone,
        )
        bill = _add_up(contract, results, extra or None, market, day)
    except MissingFigureError as error:
        return Held((*causes, error.cause))

    if bill.export_net < 0:
        causes.append(Cause(HoldReason.NEGATIVE_EXPORT))
    standing = [cause for cause in causes if cause.reason not in contract.released]
    return Held(tuple(standing), bill) if standing else bill


def _add_up(
    contract: ContractMonth, results: list[SiteResult], extra: Line | None, market: Market, day: date
) -> Bill:
    """Taxes are at the rates of `day`, the month's last day of supply."""
    vat = market.rates.on(_VAT, day)
    top, bottom = _ratio(vat)

    export_net = 0
    amounts: dict[Invoice, list[int]] = {Invoice.ENERGY: [0, 0]}
    for lines in (*[result.lines for result in results], (extra,) if extra else ()):
        for line in lines:
            if line.invoice is None:
                export_net += line.amount
            else:
                amounts.setdefault(line.invoice, [0, 0])[line.with_vat] += line.amount

    invoices = {}
    for invoice, (net, gross) in amounts.items():
        included = round_half_up(gross * top, bottom + top)
        invoices[invoice] = InvoiceSum(net + gross - included, round_half_up(net * top, bottom) + included)

    export_vat = round_half_up(export_net * top, bottom) if contract.vat_payer else 0
    bill = Bill(tuple(results), extra, invoices, export_net, export_vat, 0, 0, vat)
    return _withhold(bill, contract, market, day) if contract.household and export_net > 0 else bill


def _withhold(bill: Bill, contract: ContractMonth, market: Market, day: date) -> Bill:
    export = next(period.terms.export for period in reversed(contract.periods) if period.terms.export)
    base = bill.export_net if export.withholding == "whole" else max(bill.export_net - bill.import_total, 0)
    income_tax, levy = market.rates.on(_INCOME_TAX, day), market.rates.on(_MILITARY_LEVY, day)
    return bill._replace(
        income_tax=percent_of(base, income_tax),
        military_levy=percent_of(base, levy),
        income_tax_percent=income_tax,
        military_levy_percent=levy,
    )


def percent_of(kopecks: int, percent: Decimal) -> int:
    top, bottom = _ratio(percent)
    return round_half_up(kopecks * top, bottom)


@lru_cache(maxsize=64)
def _ratio(percent: Decimal) -> tuple[int, int]:
    top, bottom = percent.as_integer_ratio()
    return top, 100 * bottom
