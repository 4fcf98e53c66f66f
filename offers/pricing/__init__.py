"""The one calculator, for bills, estimates, hourly explanations and comparisons.

`calculate` takes many contracts' months and the market, and gives each its `Bill` or why it is `Held`.
`explain` spreads one site's lines over its hours.
"""

from offers.pricing.bills import calculate
from offers.pricing.explanation import SiteHours, explain
from offers.pricing.inputs import ContractMonth, Period, SiteMonth
from offers.pricing.market import Emergency, Market, RateBook, RateKey, RateKind, TradeZone
from offers.pricing.results import (
    Bill,
    Cause,
    Held,
    HoldReason,
    Invoice,
    InvoiceSum,
    Line,
    LineKind,
    SiteResult,
)

__all__ = [
    "Bill",
    "Cause",
    "ContractMonth",
    "Emergency",
    "Held",
    "HoldReason",
    "Invoice",
    "InvoiceSum",
    "Line",
    "LineKind",
    "Market",
    "Period",
    "RateBook",
    "RateKey",
    "RateKind",
    "SiteHours",
    "SiteMonth",
    "SiteResult",
    "TradeZone",
    "calculate",
    "explain",
]
