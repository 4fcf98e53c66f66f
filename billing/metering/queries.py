from django.db.models import QuerySet

from billing.core.versions import standing
from billing.metering.models import HourlySeries, MonthlyVolume


def hourly_series() -> QuerySet[HourlySeries]:
    """The standing version of each point's month of readings or forecasts."""
    return standing(HourlySeries.objects.all(), "eic", "month", "kind")


def monthly_volumes() -> QuerySet[MonthlyVolume]:
    """The standing version of each point's actual or declared monthly volume."""
    return standing(MonthlyVolume.objects.all(), "eic", "month", "kind")
