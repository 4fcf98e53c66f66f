"""A site's month by the hour, as metered and as forecast."""

from typing import Any

from django.http import Http404
from django.urls import path
from django.utils import timezone
from django.utils.translation import gettext as _
from rest_framework import serializers

from billing.contracts.models import Site
from billing.contracts.queries import OfferBook
from billing.metering.models import HourlySeries
from billing.metering.queries import hourly_series
from billing.planning import forecasts
from offers.hours import MISSING, Month, NoSuchHourError
from portal.api.base import ContractEndpoint, operation
from portal.api.fields import Day, Energy, MonthField, Shape, Thousandths

_CHANNELS = ("import_kwh", "export_kwh")


class Hour(Shape):
    date = serializers.DateField()
    hour = serializers.IntegerField(help_text="From 1 to 23, 24 or 25.")
    starts_at = serializers.DateTimeField()
    import_kwh = Energy(allow_null=True)
    export_kwh = Energy(allow_null=True)


class Readings(Shape):
    eic = serializers.CharField()
    month = MonthField()
    version = serializers.IntegerField(help_text="0 until there is any value.")
    hours = Hour(many=True, help_text="The hours of supply, before netting. Null is no value; zero is one.")


class Forecast(Readings):
    open_days = serializers.ListField(child=serializers.DateField(), help_text="They can still be changed.")


class NewHour(Shape):
    date = Day()
    hour = serializers.IntegerField(min_value=1, max_value=25)
    import_kwh = Thousandths(required=False)
    export_kwh = Thousandths(required=False)


class ForecastEdit(Shape):
    base_version = serializers.IntegerField(min_value=0, help_text="The `version` that you last read.")
    hours = serializers.ListField(child=NewHour(), min_length=1, max_length=745)


class SiteReadings(ContractEndpoint):
    @operation("getReadings", gives=Readings)
    def get(self, eic: str, month: Month) -> dict[str, Any]:
        """Metered import and export by the hour."""
        return _series(self.site(eic), month, HourlySeries.Kind.METER)


class SiteForecast(ContractEndpoint):
    @operation("getForecast", gives=Forecast)
    def get(self, eic: str, month: Month) -> dict[str, Any]:
        """The hourly forecast that stands."""
        return _forecast(self.site(eic), month)

    @operation(
        "sendForecast",
        takes=ForecastEdit,
        gives=Forecast,
        example={
            "base_version": 0,
            "hours": [{"date": "2026-06-10", "hour": 13, "import_kwh": "2", "export_kwh": "11.5"}],
        },
    )
    def post(self, eic: str, month: Month, base_version: int, hours: list[dict[str, Any]]) -> dict[str, Any]:
        """Set hours of the forecast. Those left out stay as they are."""
        site = self.site(eic)
        channels, seen = forecasts.channels_of(site, month, 0), set()
        for position, given in enumerate(hours):
            try:
                index = month.index(given["date"], given["hour"])
            except NoSuchHourError:
                raise _wrong_hour(position, _("The month has no such hour.")) from None
            if index in seen:
                raise _wrong_hour(position, _("This hour is given twice."))
            seen.add(index)
            channels[:, index] = [given.get(name, MISSING) for name in _CHANNELS]
        forecasts.submit(
            site=site,
            month=month,
            channels=channels,
            base_version=base_version,
            author=self.token.user,
            at=timezone.now(),
        )
        return _forecast(site, month)


def _wrong_hour(position: int, message: str) -> serializers.ValidationError:
    return serializers.ValidationError({f"hours.{position}": [message]})


def _forecast(site: Site, month: Month) -> dict[str, Any]:
    open_days = forecasts.schedule(site, month, OfferBook()).open_days(timezone.now())
    return _series(site, month, HourlySeries.Kind.FORECAST) | {"open_days": open_days}


def _series(site: Site, month: Month, kind: str) -> dict[str, Any]:
    # The point's other hours are its other holders'.
    own = range(month.hours)[month.span(site.starts_on, site.ends_on)]
    if not own:
        raise Http404
    row = hourly_series().filter(eic=site.eic, month=month, kind=kind).first()
    values = row.channels.T.tolist() if row else [[MISSING, MISSING]] * month.hours
    hours = [
        dict(zip(("date", "hour"), month.locate(index), strict=True), starts_at=month.starts_at(index))
        | {name: None if wh == MISSING else wh for name, wh in zip(_CHANNELS, values[index], strict=True)}
        for index in own
    ]
    return {"eic": site.eic, "month": month, "version": row.version if row else 0, "hours": hours}


urlpatterns = [
    path("contracts/<account:account>/sites/<str:eic>/readings/<month:month>/", SiteReadings.as_view()),
    path("contracts/<account:account>/sites/<str:eic>/forecasts/<month:month>/", SiteForecast.as_view()),
]
