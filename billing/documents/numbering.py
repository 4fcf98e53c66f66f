"""Document numbers: `R-2026-000123` is a series, the year of issue and a count with no gaps.

They are in ASCII, since people type them into payment purposes and programs put them in file names.
"""

from datetime import date

from billing.core.locks import lock
from billing.documents.models import Counter, Document

SERIES = {
    Document.Kind.INVOICE: "R",
    Document.Kind.DISTRIBUTION_INVOICE: "RD",
    Document.Kind.COMPENSATION_INVOICE: "RN",
    Document.Kind.CORRECTING_INVOICE: "RK",
    Document.Kind.DEBT_INVOICE: "RB",
    Document.Kind.ACT: "A",
    Document.Kind.CORRECTING_ACT: "AK",
    Document.Kind.ADVANCE: "RP",
    Document.Kind.IMBALANCE_ACT: "AN",
    Document.Kind.LATE_CHARGES: "RS",
    Document.Kind.LATE_CHARGES_CREDIT: "SK",
    Document.Kind.FINE: "RH",
    Document.Kind.RECONCILIATION: "AZ",
    Document.Kind.WARNING: "W",
}


class Numbers:
    """Hands out numbers inside the transaction that stores their documents, as a context manager.

    The counters stay locked until that transaction ends, and a rollback gives the numbers back.
    """

    def __init__(self) -> None:
        self._counters: dict[tuple[str, int], Counter] = {}

    def __enter__(self) -> "Numbers":
        return self

    def take(self, kind: Document.Kind, issued_on: date) -> str:
        series, year = key = SERIES[kind], issued_on.year
        if (counter := self._counters.get(key)) is None:
            # One lock for all series: two transactions that took theirs in different orders would deadlock.
            lock("document numbers")
            counter = self._counters[key] = Counter.objects.get_or_create(series=series, year=year)[0]
        counter.last += 1
        return f"{series}-{year}-{counter.last:06}"

    def __exit__(self, error_type: type[BaseException] | None, *details: object) -> None:
        if error_type is None:
            for counter in self._counters.values():
                counter.save(update_fields=["last"])
