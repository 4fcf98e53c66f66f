"""`{% load legal %}`: the wording of documents, and their content arranged for print."""

from collections.abc import Iterable
from typing import NamedTuple

from django import template

from billing.core import formats
from billing.documents import wording
from billing.documents.content import ActContent, Figures, InvoiceContent, Item, SiteDetails, UnpaidItem
from offers.units import average_price

register = template.Library()

for _word in (
    wording.sum_in_words,
    wording.vat_to_pay,
    wording.payment_purpose,
    wording.charges_purpose,
    wording.debt_purpose,
):
    register.filter(_word.__name__, _word)
register.filter("per", average_price)
register.filter("has_any", lambda values: any(values))
register.filter("rate", lambda value: formats.number(value, least=2))
for _name, _words in {
    "document_title": wording.TITLES,
    "line_name": wording.LINES,
    "zone_name": wording.ZONES,
    "subject": wording.SUBJECTS,
    "rate_name": wording.RATES,
}.items():
    register.filter(_name, lambda key, words=_words: words[key])


class Change(NamedTuple):
    label: str
    before: str
    after: str
    difference: str


class Sides(NamedTuple):
    """What the two sides owe each other before set-off, with VAT and after taxes."""

    supply: int
    export: int

    @classmethod
    def of(cls, figures: Figures) -> "Sides":
        supply = figures.import_net + figures.import_vat
        return cls(supply, supply - figures.balance)


@register.filter
def counted(count: int, forms: str) -> str:
    """`21|counted:"день,дні,днів"` is `21 день`."""
    return f"{count}{formats.NO_BREAK}{wording.noun_for(count, *forms.split(','))}"


@register.filter
def negated(value: int) -> int:
    return -value


@register.filter
def minus(value: int, other: int) -> int:
    return value - other


@register.filter
def signed_money(kopecks: int) -> str:
    return _plus(kopecks) + formats.money(kopecks)


@register.filter
def by_site(
    items: Iterable[Item], sites: Iterable[SiteDetails]
) -> list[tuple[SiteDetails | None, list[Item]]]:
    """The lines under their sites. Those of the whole contract come under `None`."""
    details = {site.eic: site for site in sites}
    groups: dict[str, list[Item]] = {}
    for item in items:
        groups.setdefault(item.eic, []).append(item)
    return [(details[eic] if eic else None, lines) for eic, lines in groups.items()]


@register.filter
def amount_of(items: Iterable[Item]) -> int:
    return sum(item.amount for item in items)


@register.filter
def advances_left(items: Iterable[UnpaidItem]) -> int:
    return sum(item.left for item in items if item.is_advance)


@register.filter
def all_with_vat(items: Iterable[Item]) -> bool:
    return {item.with_vat for item in items} == {True}


@register.filter
def operators(sites: Iterable[SiteDetails]) -> list[SiteDetails]:
    """One site for each system operator."""
    return list({site.dso: site for site in sites}.values())


@register.filter
def left_over(invoice: InvoiceContent) -> int:
    """The credit that remains when there is more of it than the invoice asks for."""
    asked = invoice.supplied.total - invoice.billed_before - invoice.set_off + invoice.earlier
    return max(invoice.prepaid - asked, 0)


@register.filter
def sides(act: ActContent) -> Sides:
    """For a correction, the difference alone."""
    now, before = Sides.of(act.figures), Sides.of(act.figures_before) if act.figures_before else Sides(0, 0)
    return Sides(now.supply - before.supply, now.export - before.export)


@register.filter
def changes(act: ActContent) -> list[Change]:
    """A correcting act's figures, without those that were and are zero. The balance is last."""
    rows = []
    for field, label, show in (
        ("import_wh", "Відбір, кВт·год", formats.kwh),
        ("import_net", "Вартість відбору без ПДВ, грн", formats.money),
        ("import_vat", "ПДВ на відбір, грн", formats.money),
        ("export_wh", "Відпуск, кВт·год", formats.kwh),
        ("export_net", "Вартість відпуску без ПДВ, грн", formats.money),
        ("export_vat", "ПДВ на відпуск, грн", formats.money),
        ("withheld", "Утримані податки, грн", formats.money),
        ("balance", "Сальдо (мінус — на користь Споживача), грн", formats.money),
    ):
        before, after = getattr(act.figures_before, field), getattr(act.figures, field)
        if before or after or field == "balance":
            rows.append(
                Change(label, show(before), show(after), _plus(after - before) + show(after - before))
            )
    return rows


def _plus(value: int) -> str:
    return "+" if value > 0 else ""
