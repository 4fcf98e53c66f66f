"""Declared volumes: by the month, by the day, and as the consumer reports them afterwards."""

from collections.abc import Callable
from typing import Any

from django.urls import path
from django.utils import timezone
from django.utils.translation import gettext as _
from rest_framework import serializers

from billing.ledger.debts import supply_debts
from billing.planning import volumes
from billing.planning import volumes_checks as checks
from billing.planning import volumes_operations as operations
from offers.hours import Month, local_date
from offers.volume_rules import Way
from portal.api.base import ContractEndpoint, listing, operation
from portal.api.endpoints.bills import Unpaid
from portal.api.errors import FieldsRefusedError
from portal.api.fields import Day, Energy, MonthField, Shape, Thousandths, one_of

MOST_ENTRIES = 1000
_EIC = "62Z123456789012V"


class Volume(Shape):
    eic = serializers.CharField(source="plan.site.eic")
    month = MonthField(source="plan.month")
    kwh = Energy(source="plan.wh", allow_null=True)
    days = serializers.DictField(source="plan.days", child=Energy(), help_text="kWh by date.")
    reported_kwh = Energy(allow_null=True)
    way = one_of(Way, source="window.way.value", help_text="`single` needs `as_single_change`.")
    closes_at = serializers.DateTimeField(source="window.closes_at", help_text="The first instant too late.")
    closed = serializers.CharField(allow_null=True, help_text="Why it cannot be changed now.")


class VolumeFilters(Shape):
    month = MonthField(required=False)
    eic = serializers.CharField(required=False)


class Entry(Shape):
    eic = serializers.CharField(max_length=16)
    kwh = Thousandths(source="wh")
    seen_kwh = Thousandths(
        source="seen_wh",
        required=False,
        allow_null=True,
        help_text="The value that you are replacing, if any. If another now stands, the entry is refused.",
    )


class MonthEntry(Entry):
    month = MonthField(source="period")


class DayEntry(Entry):
    date = Day(source="period")


class MonthEntries(Shape):
    entries = serializers.ListField(child=MonthEntry(), min_length=1, max_length=MOST_ENTRIES)


class Declaration(MonthEntries):
    as_single_change = serializers.BooleanField(default=False, help_text="Spend the month’s one change.")


class DayEntries(Shape):
    entries = serializers.ListField(child=DayEntry(), min_length=1, max_length=MOST_ENTRIES)


class Saved(Shape):
    changed = serializers.IntegerField()
    issued = Unpaid(many=True, help_text="The advance invoices that the change brought about.")


class VolumeEndpoint(ContractEndpoint):
    def save(
        self, write: Callable[..., operations.Saved], entries: list[dict[str, Any]], **options: bool
    ) -> operations.Saved:
        keyed = {
            (each["eic"], each["period"]): operations.Entry(each["wh"], each.get("seen_wh"))
            for each in entries
        }
        if len(keyed) < len(entries):
            raise serializers.ValidationError({"entries": [_("A site has two entries for one period.")]})
        try:
            return write(
                contract=self.contract, entries=keyed, author=self.token.user, at=timezone.now(), **options
            )
        except operations.VolumesRefusedError as error:
            problems = error.problems
            reasons = {f"entries.{n}": problems[key] for n, key in enumerate(keyed) if key in problems}
            raise FieldsRefusedError(error, reasons) from error


class Volumes(VolumeEndpoint):
    @listing("listVolumes", gives=Volume, filters=VolumeFilters)
    def get(self, month: Month | None = None, eic: str | None = None) -> list[dict[str, Any]]:
        """Each site’s declared volume, for one month or for the running one and a year ahead."""
        at = timezone.now()
        first = Month.of(max(local_date(at), self.contract.starts_on))
        months = [month] if month else first.through(first + volumes.MONTHS_AHEAD)
        plans, debts = volumes.contract_plans(self.contract, months, at=at), supply_debts(self.contract.pk)
        reports = volumes.reports().filter(site__contract=self.contract, month__in=months)
        reported = {(report.site_id, report.month): report.wh for report in reports}
        return [
            {
                "plan": plan,
                "window": plan.window(at),
                "closed": checks.month_closed(plan, plans, debts, at),
                "reported_kwh": reported.get((plan.site.pk, plan.month)),
            }
            for plan in plans
            if eic in (None, plan.site.eic)
        ]

    @operation(
        "declareVolumes",
        takes=Declaration,
        gives=Saved,
        example={"entries": [{"eic": _EIC, "month": "2026-06", "kwh": "1200"}]},
    )
    def post(self, **given: Any) -> operations.Saved:
        """Declare or change months. All the entries are stored, or none."""
        return self.save(operations.declare, **given)


class Days(VolumeEndpoint):
    @operation(
        "correctDays",
        takes=DayEntries,
        gives=Saved,
        example={"entries": [{"eic": _EIC, "date": "2026-06-10", "kwh": "45", "seen_kwh": "40"}]},
    )
    def post(self, **given: Any) -> operations.Saved:
        """Correct single days, where the offer allows it."""
        return self.save(operations.correct_days, **given)


class Actual(VolumeEndpoint):
    @operation(
        "reportVolumes",
        takes=MonthEntries,
        gives=Saved,
        example={"entries": [{"eic": _EIC, "month": "2026-03", "kwh": "743"}]},
    )
    def post(self, **given: Any) -> operations.Saved:
        """Report what was really taken, where the offer asks for it."""
        return self.save(operations.report_actual, **given)


urlpatterns = [
    path("contracts/<account:account>/volumes/", Volumes.as_view()),
    path("contracts/<account:account>/volumes/days/", Days.as_view()),
    path("contracts/<account:account>/volumes/actual/", Actual.as_view()),
]
