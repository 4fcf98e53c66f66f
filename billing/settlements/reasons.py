"""Why a contract is held: stored as data, and put into words in the reader's language."""

from collections.abc import Iterable

from django.utils.translation import gettext as _
from pydantic import TypeAdapter

from billing.core import formats
from billing.market.models import RATE_KINDS
from offers.pricing import Cause, HoldReason, RateKind

_causes = TypeAdapter(list[Cause])


def dump(causes: Iterable[Cause]) -> str:
    return _causes.dump_json(list(causes)).decode()


def load(text: str) -> list[Cause]:
    return _causes.validate_json(text)


def describe(causes: Iterable[Cause]) -> str:
    return "; ".join(_sentence(cause) % _facts(cause) for cause in causes)


def _facts(cause: Cause) -> dict[str, object]:
    rate = f"{RATE_KINDS[RateKind(cause.rate)]} ({cause.rate})" if cause.rate else ""
    volumes = {"kwh": formats.kwh(cause.wh), "highest": formats.kwh(cause.highest_wh)}
    return {**cause._asdict(), **volumes, "day": cause.day and formats.day(cause.day), "rate": rate}


def _sentence(cause: Cause) -> str:
    match cause.reason:
        case HoldReason.NO_OFFER:
            return _("no version of the offer is in force on %(day)s")
        case HoldReason.NO_SITE:
            return _("the contract has no site in this month")
        case HoldReason.METER:
            return _("%(eic)s has no meter data for %(day)s, hour %(hour)s (hours missing: %(hours)s)")
        case HoldReason.VOLUME:
            return _("%(eic)s has no actual volume for the month")
        case HoldReason.PRICE:
            return _("there is no day-ahead price for %(day)s, hour %(hour)s (hours missing: %(hours)s)")
        case HoldReason.RATE if cause.dso:
            return _("no rate on %(day)s: %(rate)s, operator %(dso)s, voltage class %(voltage_class)s")
        case HoldReason.RATE:
            return _("no rate on %(day)s: %(rate)s")
        case HoldReason.DECLARED:
            return _("%(eic)s has no declared volume")
        case HoldReason.FORECAST:
            return _("%(eic)s has export and no export forecast")
        case HoldReason.NEGATIVE_EXPORT:
            return _("the month’s export has a negative value")
        case HoldReason.UNUSUAL:
            return _("%(eic)s took %(kwh)s kWh, and never before more than %(highest)s kWh in as many days")
