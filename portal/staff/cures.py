"""Where staff go to mend what keeps a month from being billed."""

from datetime import date
from typing import NamedTuple

from django.urls import reverse
from django.utils.translation import gettext as _

from billing.imports.models import KIND_NAMES
from billing.settlements.models import Hold
from offers.hours import Month
from offers.pricing import Cause, HoldReason

_IMPORTS = {
    HoldReason.METER: "meter",
    HoldReason.VOLUME: "volumes",
    HoldReason.DECLARED: "declared",
    HoldReason.FORECAST: "forecast",
    HoldReason.PRICE: "prices",
}


class Link(NamedTuple):
    url: str
    label: str


def link(page: str, label: str, /, **query: object) -> Link:
    return Link(reverse(f"admin:{page}", query={k: str(v) for k, v in query.items() if v}), label)


def upload(kind: str, month: Month) -> Link:
    name = str(KIND_NAMES[kind])
    return link("upload", _("Upload: %s") % (name[0].lower() + name[1:]), kind=kind, month=month)


def rate(starts_on: date | None, **key: object) -> Link:
    """`key` has fields of a `RateKey`."""
    return link("add_rate", _("Enter the rate"), starts_on=starts_on, **key)


def release(hold: Hold) -> Link:
    return Link(reverse("admin:release", args=[hold.pk]), _("Release as calculated"))


def cure(cause: Cause, month: Month, contract_id: int) -> Link:
    if kind := _IMPORTS.get(cause.reason):
        return upload(kind, Month.of(cause.day) if cause.day else month)
    match cause.reason:
        case HoldReason.RATE:
            starts_on = cause.day and cause.day.replace(day=1)
            return rate(starts_on, kind=cause.rate, dso=cause.dso, voltage_class=cause.voltage_class)
        case HoldReason.UNUSUAL:
            return link("settlements_settlement_changelist", _("See earlier bills"), contract=contract_id)
        case HoldReason.NEGATIVE_EXPORT:
            return link("market_pricemonth_changelist", _("Check the prices"), month=month)
    return Link(reverse("admin:contracts_contract_change", args=[contract_id]), _("Open the contract"))
