"""Imports and the close. They need the same permissions as their pages in the admin."""

from typing import Any

from django.core.files.uploadedfile import UploadedFile
from django.shortcuts import get_object_or_404
from django.urls import path
from django.utils import timezone
from django.utils.translation import gettext as _
from rest_framework import serializers
from rest_framework.exceptions import PermissionDenied
from rest_framework.parsers import MultiPartParser

from billing.imports import import_file
from billing.settlements.outcomes import RunReport, Status
from portal import jobs
from portal.api.base import Endpoint, listing, operation
from portal.api.fields import Money, MonthField, Shape, one_of, texts
from portal.api.models import Scope
from portal.jobs import kinds, queries
from portal.jobs.models import Job
from portal.staff import audit
from portal.staff.pages.upload import KINDS


class Import(Shape):
    file = serializers.FileField()
    month = MonthField(required=False)
    dry_run = serializers.BooleanField(default=False)
    answers = serializers.JSONField(
        required=False, help_text='A JSON object of answers by key, such as `{"site": "62Z123456789012V"}`.'
    )

    def validate_answers(self, answers: Any) -> dict[str, str]:
        return serializers.DictField(child=serializers.CharField(max_length=200)).run_validation(answers)


class ImportReport(Shape):
    added = serializers.IntegerField(source="changes.added")
    changed = serializers.IntegerField(source="changes.changed")
    unchanged = serializers.IntegerField(source="changes.unchanged")
    warnings = texts()
    understood = serializers.DictField(child=serializers.CharField(), help_text="How the file was read.")
    differences = texts(help_text="The first few stored values that it replaces.")
    closed_months = texts(help_text="Months with issued documents whose data it changes.")
    record = serializers.IntegerField(source="record_id", allow_null=True, help_text="Null for a dry run.")


class NewClose(Shape):
    month = MonthField()
    dry_run = serializers.BooleanField(default=False)
    accounts = texts(required=False, min_length=1, max_length=900, help_text="By default, all.")


class Totals(Shape):
    counts = serializers.DictField(child=serializers.IntegerField(), help_text="Contracts by status.")
    supplied = Money()
    bought = Money()


class Close(Shape):
    id = serializers.IntegerField(source="job.pk")
    month = MonthField(source="asked.month")
    dry_run = serializers.BooleanField(source="asked.dry_run")
    state = one_of(Job.State, source="job.state")
    percent = serializers.IntegerField(source="job.percent", allow_null=True)
    failure = serializers.CharField(source="job.failure")
    totals = Totals(allow_null=True, help_text="Once it is done.")


class Outcome(Shape):
    account = serializers.CharField()
    status = one_of(Status)
    supplied = Money()
    bought = Money()
    balance = Money()
    reason = serializers.CharField(help_text="Why it is held.")


class OutcomeFilters(Shape):
    status = one_of(Status, required=False)


class StaffEndpoint(Endpoint):
    reads = writes = Scope.STAFF

    def require(self, permissions: list[str]) -> None:
        if not self.token.user.has_perms(permissions):
            raise PermissionDenied(_("This needs the permissions: %s.") % ", ".join(permissions))


class Imports(StaffEndpoint):
    parser_classes = [MultiPartParser]

    def admit(self) -> None:
        if (needed := KINDS.get(self.kwargs["kind"])) is None:
            known = _("The kinds are: %s.") % ", ".join(KINDS)
            raise serializers.ValidationError({"kind": [known]})
        self.require(needed)

    @operation("importFile", takes=Import, gives=ImportReport)
    def post(self, kind: str, file: UploadedFile, **options: Any) -> Any:
        """Import a file, whole or not at all.

        `kind` is that of the command `import_data`, such as `meter` or `prices`. A file that can be read in
        several ways gets the error `questions`: send it again with `answers`.
        """
        assert file.file is not None
        report = import_file(
            kind=kind, name=file.name or "", stream=file.file, author=self.token.user, **options
        )
        _record(self, {"kind": kind, "file": file.name, **options})
        return report


def _record(endpoint: StaffEndpoint, given: dict[str, Any]) -> None:
    lines = (f"{name}: {value}" for name, value in given.items())
    audit.record(endpoint.request, audit.Kind.ACTION, f"API: {endpoint.token.name}", lines=lines)


class CloseEndpoint(StaffEndpoint):
    def admit(self) -> None:
        self.require(["settlements.add_settlement"])

    def job(self, pk: int) -> Job:
        return get_object_or_404(Job, pk=pk, kind=Job.Kind.CLOSE)


class Closes(CloseEndpoint):
    @operation(
        "startClose", takes=NewClose, gives=Close, status=202, example={"month": "2026-03", "dry_run": True}
    )
    def post(self, **given: Any) -> dict[str, Any]:
        """Start closing a month, with documents dated today. Poll it until it is `done` or `failed`."""
        _record(self, given)
        return _close(jobs.start(Job.Kind.CLOSE, **given, on=timezone.localdate(), author=self.token.user))


class OneClose(CloseEndpoint):
    @operation("getClose", gives=Close)
    def get(self, pk: int) -> dict[str, Any]:
        """How far a close has come."""
        return _close(self.job(pk))


class Outcomes(CloseEndpoint):
    @listing("listOutcomes", gives=Outcome, filters=OutcomeFilters)
    def get(self, pk: int, status: str | None = None) -> list[Any]:
        """What a close did with each contract. Empty until it is done."""
        report: RunReport | None = queries.result(self.job(pk))
        return [each for each in report.outcomes if status in (None, each.status)] if report else []


def _close(job: Job) -> dict[str, Any]:
    return {"job": job, "asked": kinds.Close.model_validate(job.arguments), "totals": queries.result(job)}


urlpatterns = [
    path("staff/imports/<slug:kind>/", Imports.as_view()),
    path("staff/closes/", Closes.as_view()),
    path("staff/closes/<int:pk>/", OneClose.as_view()),
    path("staff/closes/<int:pk>/outcomes/", Outcomes.as_view()),
]
