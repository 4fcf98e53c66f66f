"""An act's lines, grouped by site and named for a consumer."""

from collections.abc import Iterable
from typing import NamedTuple

from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from billing.documents.content import Heading, Item, SiteDetails
from offers.pricing import LineKind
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


class Line(NamedTuple):
    label: str
    item: Item


class SiteLines(NamedTuple):
    #: `None` for the lines of the whole contract.
    site: SiteDetails | None
    lines: list[Line]


def by_site(heading: Heading, items: Iterable[Item]) -> list[SiteLines]:
    """Sites in the act's order, then the lines of the whole contract."""
    groups = {site.eic: SiteLines(site, []) for site in heading.sites}
    for item in items:
        label = f"{KINDS[item.kind]}, {ZONES[item.zone]}" if item.zone else str(KINDS[item.kind])
        groups.setdefault(item.eic, SiteLines(None, [])).lines.append(Line(label, item))
    return [group for group in groups.values() if group.lines]
