"""A month's lines, grouped by site and named for a consumer."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from billing.documents.content import Item
from offers.pricing import Line, LineKind
from offers.terms import ZoneName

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


class SiteLines(NamedTuple):
    #: Both are empty for the lines of the whole contract.
    eic: str
    address: str
    lines: list[tuple[str, Item | Line]]


def label(kind: LineKind, zone: ZoneName | None) -> str:
    return f"{KINDS[kind]}, {ZONES[zone]}" if zone else str(KINDS[kind])


def by_site(addresses: Mapping[str, str], items: Iterable[Item | Line]) -> list[SiteLines]:
    """Sites in the order of `addresses`, which go by EIC, then the lines of the whole contract."""
    groups = {eic: SiteLines(eic, address, []) for eic, address in addresses.items()}
    for item in items:
        group = groups.setdefault(item.eic, SiteLines(item.eic, "", []))
        group.lines.append((label(item.kind, item.zone), item))
    return [group for group in groups.values() if group.lines]
