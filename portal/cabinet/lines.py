"""A month's lines, grouped by site and named for a consumer."""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import NamedTuple

from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from billing.documents.content import Item
from offers.pricing import Line, LineKind, SiteHours
from offers.terms import ZoneName
from offers.units import WH_PER_MWH, price_per_kwh

KINDS = {
    LineKind.ENERGY: pgettext_lazy("line of a bill", "Electricity"),
    LineKind.MARGIN: pgettext_lazy("line of a bill", "Supplier’s service"),
    LineKind.TRANSMISSION: pgettext_lazy("line of a bill", "Transmission"),
    LineKind.DISTRIBUTION: pgettext_lazy("line of a bill", "Distribution"),
    LineKind.COMPENSATION: pgettext_lazy("line of a bill", "Imbalance compensation"),
    LineKind.EXPORT: pgettext_lazy("line of a bill", "Exported electricity"),
}
ZONES = {
    ZoneName.NIGHT: _("night zone"),
    ZoneName.DAY: _("day zone"),
    ZoneName.HALF_PEAK: _("half-peak zone"),
    ZoneName.PEAK: _("peak zone"),
}


class Shown(NamedTuple):
    label: str
    item: Item | Line
    #: Hryvnias per kWh. `None` where there is no volume.
    price: Decimal | None


class SiteLines(NamedTuple):
    #: Both are empty for the lines of the whole contract.
    eic: str
    address: str
    lines: list[Shown]


def label(kind: LineKind, zone: ZoneName | None) -> str:
    return f"{KINDS[kind]}, {ZONES[zone]}" if zone else str(KINDS[kind])


def shown(items: Iterable[Item | Line], sites: Iterable[SiteHours]) -> list[Shown]:
    hours = {site.eic: site for site in sites}
    return [Shown(label(item.kind, item.zone), item, _price(item, hours.get(item.eic))) for item in items]


def _price(item: Item | Line, hours: SiteHours | None) -> Decimal | None:
    """The one price of all its hours, or else the average. The sum is rounded, so 2.16 averages 2.15999."""
    if hours is None or not item.wh:
        return item.price
    rows = [row for key, row in hours.prices.items() if (key.kind, key.zone) == (item.kind, item.zone)]
    if item.kind is LineKind.EXPORT:
        rows = [hours.export_price]
    # A line has no price in another zone's hours.
    prices = set().union(*rows) - {0}
    if len(prices) == 1 and abs(min(prices) * item.wh - item.amount * WH_PER_MWH) < WH_PER_MWH:
        return price_per_kwh(min(prices))
    return item.price


def by_site(addresses: Mapping[str, str], lines: Iterable[Shown]) -> list[SiteLines]:
    """Sites in the order of `addresses`, which go by EIC, then the lines of the whole contract."""
    groups = {eic: SiteLines(eic, address, []) for eic, address in addresses.items()}
    for line in lines:
        eic = line.item.eic
        groups.setdefault(eic, SiteLines(eic, "", [])).lines.append(line)
    return [group for group in groups.values() if group.lines]
