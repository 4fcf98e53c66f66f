"""A bill in the form that documents hold it."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import cache
from typing import NamedTuple

import numpy as np

from billing.documents.content import ActContent, Bought, ExportItem, Figures, Item, Supplied, TariffShare
from offers.pricing import (
    Bill,
    ContractMonth,
    Invoice,
    LineKind,
    Market,
    RateKey,
    RateKind,
    SiteMonth,
    SiteResult,
)
from offers.pricing.results import MissingFigureError
from offers.units import WH_PER_MWH, round_half_up, rounded


class Statement(NamedTuple):
    """A whole month: what was supplied, invoice by invoice, and what was bought."""

    supplied: tuple[Supplied, ...]
    bought: Bought | None
    figures: Figures
    vat_percent: Decimal

    @classmethod
    def in_act(cls, act: ActContent) -> "Statement":
        return cls(act.supplied, act.bought, act.figures, act.vat_percent)

    @classmethod
    @cache
    def of_nothing(cls, vat_percent: Decimal) -> "Statement":
        """A month with no supply: what comes before a first bill, and after a term is cut short."""
        return cls((), None, Figures(**dict.fromkeys(Figures.model_fields, 0)), vat_percent)

    def part(self, invoice: Invoice) -> Supplied:
        for part in self.supplied:
            if part.invoice is invoice:
                return part
        return _nothing_supplied(invoice)

    @property
    def export(self) -> Bought:
        return self.bought or _NOTHING_BOUGHT

    def bills_the_same(self, other: "Statement") -> bool:
        """Every line and sum agrees. What is shown only for information may differ."""
        return self._substance() == other._substance()

    def _substance(self) -> object:
        supplied = [(part.invoice, _billed(part.items), part.vat) for part in self.supplied]
        return self.figures, supplied, vars(self.export) | {"items": _billed(self.export.items)}


def _billed(items: Iterable[Item]) -> list[object]:
    return [vars(item) | {"flat_price": None} for item in items]


_NOTHING_BOUGHT = Bought(items=(), net=0)


@cache
def _nothing_supplied(invoice: Invoice) -> Supplied:
    return Supplied(invoice=invoice, items=(), net=0, vat=0)


class Statements:
    """Makes the statements of one month's bills."""

    def __init__(self, market: Market) -> None:
        self._month = market.month
        self._runs = cache(market.rates.runs)

    def of(self, bill: Bill, contract: ContractMonth) -> Statement:
        lines = bill.lines
        supplied = tuple(
            Supplied(
                invoice=invoice,
                items=tuple(
                    Item(
                        kind=line.kind,
                        eic=line.eic,
                        zone=line.zone,
                        wh=line.wh,
                        amount=line.amount,
                        with_vat=line.with_vat,
                        flat_price=line.flat_price,
                    )
                    for line in lines
                    if line.invoice is invoice
                ),
                net=bill.invoices[invoice].net,
                vat=bill.invoices[invoice].vat,
                included=self._included(bill, contract) if invoice is Invoice.ENERGY else (),
            )
            for invoice in Invoice
            if invoice in bill.invoices
        )
        figures = Figures.model_validate(bill, from_attributes=True)
        return Statement(supplied, _bought(bill), figures, bill.vat_percent)

    def _included(self, bill: Bill, contract: ContractMonth) -> tuple[TariffShare, ...]:
        """The network tariffs that the energy price covers, which an invoice must still show."""
        supplies = [period.terms.supply for period in contract.periods]
        sites = list(zip(contract.sites, bill.sites, strict=True))
        return tuple(
            TariffShare(kind=kind, amount=self._tariff(RateKind(kind.value), sites))
            for kind in (LineKind.TRANSMISSION, LineKind.DISTRIBUTION)
            if all(getattr(supply, kind.value) == "inside" for supply in supplies)
        )

    def _tariff(self, kind: RateKind, sites: Iterable[tuple[SiteMonth, SiteResult]]) -> int | None:
        total = 0
        for site, result in sites:
            key = RateKey.for_site(kind, site.dso, site.voltage_class, site.trade_zone)
            try:
                runs = self._runs(key, site.first or self._month.first_day, site.last or self._month.last_day)
            except MissingFigureError:
                return None
            if len(runs) == 1:
                top, bottom = runs[0][2].as_integer_ratio()
                total += round_half_up(result.import_wh * top * 100, bottom * WH_PER_MWH)
            else:
                value = sum(self._imported(site, first, last) * Fraction(rate) for first, last, rate in runs)
                total += rounded(Fraction(value * 100, WH_PER_MWH))
        return total

    def _imported(self, site: SiteMonth, first: date, last: date) -> Fraction | int:
        hours = self._month.span(first, last)
        if site.metered is not None:
            return int(np.maximum(site.metered[0, hours] - site.metered[1, hours], 0).sum())
        term = self._month.span(site.first, site.last)
        return Fraction((site.volume_wh or 0) * (hours.stop - hours.start), term.stop - term.start)


def _bought(bill: Bill) -> Bought | None:
    items = tuple(
        ExportItem(
            kind=line.kind,
            eic=line.eic,
            wh=line.wh,
            amount=line.amount,
            flat_price=line.flat_price,
            above_limit_wh=site.above_limit_wh,
            above_limit_amount=site.above_limit_amount,
            emergency_wh=site.emergency_wh,
            emergency_amount=site.emergency_amount,
        )
        for site in bill.sites
        for line in site.lines
        if line.kind is LineKind.EXPORT
    )
    if not items:
        return None
    return Bought(
        items=items,
        net=bill.export_net,
        vat=bill.export_vat,
        income_tax=bill.income_tax,
        income_tax_percent=bill.income_tax_percent,
        military_levy=bill.military_levy,
        military_levy_percent=bill.military_levy_percent,
    )
