"""Words for hours, marks and formulas."""

from collections.abc import Iterator
from datetime import date
from itertools import islice
from typing import NamedTuple

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.contracts.plain_words import prices
from billing.core import formats
from billing.market.models import RATE_KINDS
from billing.settlements.breakdown import Mark
from billing.settlements.explaining import Explanation
from offers.hours import Month
from offers.pricing import ContractMonth, Period

MARKS = {
    Mark.ABOVE_LIMIT: gettext_lazy("Above the export limit"),
    Mark.NEGATIVE_PRICE: gettext_lazy("Negative export price"),
    Mark.FORECAST_MISS: gettext_lazy("Forecast missed"),
    Mark.EMERGENCY: gettext_lazy("Grid emergency"),
}


def hour_name(month: Month, position: int) -> str:
    """`13:00–14:00`, with a word on the hour that the autumn night repeats."""
    clock, name = month.clock_hours, formats.clock_range(month, position)
    return _("%s (repeated)") % name if position and clock[position] == clock[position - 1] else name


class Rule(NamedTuple):
    """How prices were set in one period."""

    period: Period
    supply: list[str]
    export: list[str]


def rules(explanation: Explanation) -> list[Rule]:
    contract = explanation.contract
    return [
        Rule(
            period,
            [
                *prices.supply(period.terms.supply, None),
                *_zones(contract, period),
                *prices.imbalance(period.terms.imbalance),
            ],
            list(prices.export(period.terms.export, None)) if period.terms.export else [],
        )
        for period in contract.periods
    ]


def _zones(contract: ContractMonth, period: Period) -> Iterator[str]:
    """Only the zone plans of this contract's meters."""
    supply = period.terms.supply
    own = tuple(plan for plan in supply.zone_plans if any(len(plan.zones) == s.zones for s in contract.sites))
    # The first sentence is about one-zone meters.
    return islice(prices.zones(supply.model_copy(update={"zone_plans": own})), 1, None)


class Rate(NamedTuple):
    name: str
    first: date
    last: date
    #: Kopecks per MWh.
    price: int


def rates(explanation: Explanation, eic: str) -> list[Rate]:
    return [
        Rate(str(RATE_KINDS[run.kind]), run.first, run.last, round(run.value * 100))
        for run in explanation.rates[eic]
    ]
