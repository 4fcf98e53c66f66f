"""Telling a consumer that the supplier made their forecast."""

from collections.abc import Iterable
from datetime import date

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.core import formats
from billing.notices.kinds import Kind, Wording, register
from billing.notices.models import Group, Notice
from billing.notices.operations import NewNotice, queue
from offers.hours import Month


def announce_forecasts(contract_ids: Iterable[int], month: Month, *, on: date) -> None:
    """Once for a contract and month, however many sites it has."""
    queue(
        NewNotice(
            key=f"supplier-forecast:{pk}:{month}",
            kind=FORECAST.name,
            contract_id=pk,
            created_on=on,
            params={"month": str(month)},
        )
        for pk in contract_ids
    )


def _word(notice: Notice) -> Wording:
    text = _(
        "Your hourly forecast for %s was not complete in time, so we filled it in from your declared volume. "
        "Check it, and refine the days that are still open."
    )
    month = formats.month_name(Month.parse(notice.params["month"]))
    return Wording(str(FORECAST.label), text % month, page="cabinet:forecasts")


FORECAST = Kind(
    name="supplier_forecast",
    label=gettext_lazy("We made your forecast"),
    group=Group.CONTRACT,
    word=_word,
    contractual=True,
)
register(FORECAST)
