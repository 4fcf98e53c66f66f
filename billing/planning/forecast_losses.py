"""What an inexact forecast has cost a site's export so far in a month. Nothing here is stored."""

from datetime import date
from typing import NamedTuple

from billing.contracts.models import Site
from billing.contracts.queries import OfferBook
from billing.settlements.estimating import NoEstimate, estimate
from offers import pricing
from offers.hours import Month


class ExportSoFar(NamedTuple):
    """Kopecks before taxes."""

    #: The last day counted.
    through: date
    export_wh: int
    #: By the offer's formula, after K. `None`, like `lost`, while a price that it follows is unknown.
    value: int | None
    lost: int | None
    #: At the offer's estimate price, where it has one.
    preliminary: int | None


def export_so_far(site: Site, month: Month, book: OfferBook, *, today: date) -> ExportSoFar | None:
    """`None` before the first metered day, and on terms that do not weigh export by the forecast."""
    found = estimate(site.contract, month, book, today=today)
    if isinstance(found, NoEstimate):
        return None
    periods, market = found.contract.periods, found.market
    exports = [period.terms.export for period in periods if period.terms.export]
    own = next((each for each in found.contract.sites if each.eic == site.eic), None)
    if own is None or not any(export.forecast_accuracy for export in exports):
        return None

    rough = pricing.explain(periods, own, market, preliminary=True)
    has_estimate = any(export.estimate_price is not None for export in exports)
    [result] = pricing.calculate([found.contract], market)
    is_priced = isinstance(result, pricing.Bill) or result.bill is not None
    exact = pricing.explain(periods, own, market) if is_priced else None
    return ExportSoFar(
        through=found.through,
        export_wh=sum(rough.exported),
        value=sum(exact.export_amount) if exact else None,
        lost=sum(exact.lost_to_forecast) if exact else None,
        preliminary=sum(rough.export_amount) if has_estimate else None,
    )
