"""A comparison as its cards show it."""

from typing import NamedTuple

from billing.settlements.comparing import Comparison, Option
from offers.hours import Month


class Cost(NamedTuple):
    """Kopecks, signed as a balance is."""

    amount: int
    #: Against the present offer: negative is cheaper.
    difference: int | None

    @property
    def size(self) -> int:
        return abs(self.amount)

    @property
    def gap(self) -> int:
        return abs(self.difference or 0)


class Card(NamedTuple):
    option: Option
    #: Equal totals share a place.
    place: int
    total: Cost
    #: Percent of the longest.
    bar: int
    months: list[tuple[Month, Cost]]
    is_own_offer: bool
    #: Another offer or other zones, and so something to ask for.
    is_a_change: bool


def cards(comparison: Comparison) -> list[Card]:
    present = comparison.present
    totals = [option.total for option in comparison.ranked]
    longest = max(map(abs, totals), default=0) or 1

    def card(option: Option) -> Card:
        against = None if option.is_present else present
        is_own_offer = present is not None and present.terms.code == option.terms.code
        return Card(
            option,
            place=totals.index(option.total) + 1,
            total=Cost(option.total, option.total - against.total if against else None),
            bar=-(-abs(option.total) * 100 // longest),
            months=[
                (month, Cost(cost, cost - against.costs[month] if against else None))
                for month, cost in option.costs.items()
            ],
            is_own_offer=is_own_offer,
            is_a_change=not (present and is_own_offer and option.zones == present.zones),
        )

    return [card(option) for option in comparison.ranked]
