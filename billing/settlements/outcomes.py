"""What a close, or a run of advances, reports. It is plain data, so that it can come back from a worker."""

from collections import Counter
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from billing.settlements import reasons
from offers.hours import Month
from offers.pricing import Cause


class Status(StrEnum):
    ISSUED = "issued"
    CORRECTED = "corrected"
    UNCHANGED = "unchanged"
    HELD = "held"


class Outcome(NamedTuple):
    """One contract's. The sums are the kopecks that this run added, so for a correction, differences."""

    contract_id: int
    account: str
    status: Status
    supplied: int = 0
    bought: int = 0
    causes: tuple[Cause, ...] = ()

    @property
    def balance(self) -> int:
        return self.supplied - self.bought

    @property
    def reason(self) -> str:
        return reasons.describe(self.causes)


@dataclass(frozen=True)
class RunReport:
    month: Month
    dry_run: bool
    #: In order of account number.
    outcomes: list[Outcome]

    @property
    def counts(self) -> Counter[Status]:
        return Counter(outcome.status for outcome in self.outcomes)

    def having(self, status: Status) -> list[Outcome]:
        return [outcome for outcome in self.outcomes if outcome.status is status]

    @property
    def supplied(self) -> int:
        """Import with VAT."""
        return sum(outcome.supplied for outcome in self.outcomes)

    @property
    def bought(self) -> int:
        """Export with VAT, after taxes withheld."""
        return sum(outcome.bought for outcome in self.outcomes)
