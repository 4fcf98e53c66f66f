"""Which closed months may need correcting, because something that they rest on has changed since."""

import hashlib

from django.db.models import Exists, OuterRef

from billing.contracts.models import OfferVersion
from billing.market import queries as markets
from billing.market.models import NOT_BILLED, Rate
from billing.metering.models import HourlySeries, MonthlyVolume
from billing.settlements.models import Close
from offers.hours import Month


def market_digest(month: Month) -> str:
    """Changes when a price, rate or emergency that the month's bills could use does."""
    pins = markets.pins(month)
    rates = Rate.objects.filter(pk__in=pins.rates).exclude(kind__in=NOT_BILLED).order_by("pk")
    billed = pins.model_copy(update={"rates": tuple(rates.values_list("pk", flat=True))})
    return hashlib.sha256(billed.model_dump_json().encode()).hexdigest()


def touched_months() -> list[Month]:
    """Latest first. A dry run of the close tells which bills change, if any, and by how much."""
    last_closes = Close.objects.exclude(
        Exists(Close.objects.filter(month=OuterRef("month"), pk__gt=OuterRef("pk")))
    )
    return [close.month for close in last_closes.order_by("-month") if _is_touched(close)]


def _is_touched(close: Close) -> bool:
    month, since = close.month, close.started_at
    return (
        close.market_digest != market_digest(month)
        or OfferVersion.objects.filter(
            published_at__gt=since, effective_from__lte=month.last_day, version__gt=1
        ).exists()
        or HourlySeries.objects.filter(month=month, created_at__gt=since).exists()
        or MonthlyVolume.objects.filter(month=month, created_at__gt=since).exists()
    )
