"""The steps from a month's hours to its result, and from its earlier bill to its corrected one."""

from typing import NamedTuple

from django.utils.translation import gettext as _

from billing.documents.content import ActContent
from billing.settlements.reckoning import Reckoning
from offers.pricing import LineKind
from portal.cabinet.lines import KINDS


class Step(NamedTuple):
    label: str
    #: Kopecks. Positive: the consumer pays.
    amount: int


def steps(reckoning: Reckoning) -> list[Step]:
    """They add up to the month's balance. The first two are sums of hours, not of the bill's lines."""
    sites, result = reckoning.explanation.sites, reckoning.result
    metered = [site for site in sites if not site.is_spread]
    found = [
        Step(_("Import in all hours"), sum(sum(site.import_amount) for site in metered)),
        Step(_("Export in all hours"), -sum(sum(site.export_amount) for site in metered)),
        Step(_("Import read by the month"), sum(sum(site.import_amount) for site in sites if site.is_spread)),
        Step(str(KINDS[LineKind.COMPENSATION]), reckoning.compensation),
        Step(_("VAT added to import"), reckoning.added_vat),
        Step(_("VAT on export"), -result.export_vat),
        Step(_("Taxes withheld from export"), result.withheld),
    ]
    return [step for step in found if step.amount]


class Change(NamedTuple):
    label: str
    before: int
    after: int
    #: In Wh. The others are in kopecks.
    is_volume: bool

    @property
    def difference(self) -> int:
        return self.after - self.before


def changes(act: ActContent) -> list[Change]:
    """The figures that a correction changed."""
    if act.figures_before is None:
        return []
    labels = {
        "import_wh": _("Import, kWh"),
        "export_wh": _("Export, kWh"),
        "import_net": _("Import without VAT"),
        "import_vat": _("VAT on import"),
        "export_net": _("Value of the export"),
        "export_vat": _("VAT on export"),
        "withheld": _("Taxes withheld from export"),
        "balance": _("The month’s result"),
    }
    every = (
        Change(label, getattr(act.figures_before, name), getattr(act.figures, name), name.endswith("_wh"))
        for name, label in labels.items()
    )
    return [change for change in every if change.difference]
