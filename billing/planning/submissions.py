"""Who has yet to send what their offer asks for."""

from datetime import date
from itertools import groupby
from typing import NamedTuple

from billing.contracts.models import Contract, Site
from billing.contracts.queries import OfferBook
from billing.metering.models import HourlySeries
from billing.planning.suggestion import SUPPLIER_SOURCE, forecast_due_on
from billing.planning.volumes import missing_declarations, month_plans
from offers import volume_rules
from offers.hours import DAY, Month, instant, local_date


class Awaited(NamedTuple):
    contract: Contract
    sites: list[Site]
    #: The last day to submit.
    due_on: date


def awaited_volumes(month: Month) -> list[Awaited]:
    """Contracts with a site that has no declared volume, by account."""
    book, found = OfferBook(), []
    for contract, sites in missing_declarations(month):
        first = max(month.first_day, min(site.starts_on for site in sites))
        if version := book.contract_version(contract, first):
            window = volume_rules.window(version.terms.volumes, first, is_declared=False, at=instant(first))
            found.append(Awaited(contract, sites, local_date(window.closes_at) - DAY))
    return found


def awaited_forecasts(month: Month) -> list[Awaited]:
    """Contracts with a site that has given no hour of its forecast. The supplier's own does not count."""
    rows = HourlySeries.objects.filter(kind=HourlySeries.Kind.FORECAST, month=month)
    given = set(rows.exclude(source=SUPPLIER_SOURCE).values_list("eic", flat=True))
    owing = (
        (plan.site, due_on)
        for plan in month_plans(month)
        if plan.site.eic not in given and (due_on := forecast_due_on(plan))
    )
    return [
        Awaited(contract, [site for site, _due_on in own], due_on)
        for (contract, due_on), own in groupby(owing, lambda each: (each[0].contract, each[1]))
    ]
