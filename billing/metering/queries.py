from collections.abc import Mapping

from django.db.models import QuerySet

from billing.core.bulk import among
from billing.core.versions import standing
from billing.metering.models import HourlySeries, MonthlyVolume
from offers.hours import Month


def hourly_series() -> QuerySet[HourlySeries]:
    """The standing version of each point's month of readings or forecasts."""
    return standing(HourlySeries.objects.all(), "eic", "month", "kind")


def monthly_volumes() -> QuerySet[MonthlyVolume]:
    """The standing version of each point's actual or declared monthly volume."""
    return standing(MonthlyVolume.objects.all(), "eic", "month", "kind")


def binding_volumes(accounts: Mapping[str, str], month: Month) -> list[MonthlyVolume]:
    """The month's standing volumes of the EICs in `accounts`, but for those that another account declared."""
    rows = monthly_volumes().filter(eic__in=among(accounts), month=month)
    return [row for row in rows if row.holder in ("", accounts[row.eic])]
