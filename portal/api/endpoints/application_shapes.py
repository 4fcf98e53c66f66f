"""An application as it is sent, part by part, and as it is shown."""

from typing import Any

from django.utils import timezone
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from billing.applications import models, queries, readiness
from offers.terms.joining import Attachment, Statement
from portal.api.fields import Day, Shape, one_of, texts
from portal.joining import forms


class Part(Shape, serializers.ModelSerializer[Any]):
    # Gives the types of a form's fields, and the form then checks their values.
    # A docstring here would become each part's description in the schema.
    pass


def _roomy(*names: str) -> dict[str, dict[str, int]]:
    """A code may come with spaces, which the form takes out."""
    return {name: {"max_length": 80} for name in names}


class Applicant(Part):
    class Meta:
        model = models.Application
        fields = forms.ApplicantForm.Meta.fields
        extra_kwargs = _roomy("tax_id", "unzr", "phone")


class Supply(Part):
    starts_on = Day()

    class Meta:
        model = models.Application
        fields = forms.SupplyForm.Meta.fields
        extra_kwargs = _roomy("payout_iban")


class Consent(Shape):
    statements = serializers.ListField(child=one_of(Statement), max_length=len(Statement))
    consents = serializers.BooleanField(help_text="Joins the contract, and consents to the use of data.")


class NewSite(Part):
    class Meta:
        model = models.ApplicationSite
        fields = forms.SiteForm.Meta.fields
        extra_kwargs = _roomy("eic")


class NewApplication(Shape):
    offer = serializers.SlugField()


class NewFile(Shape):
    kind = one_of(Attachment)
    file = serializers.FileField(help_text="PDF, JPEG or PNG, up to 10 MB.")


class CodeWanted(Shape):
    pdf_sha256 = serializers.RegexField("^[0-9a-f]{64}$", help_text="Of the PDF that the applicant has read.")


class Code(Shape):
    code = serializers.CharField(max_length=20)


class ApplicationSite(serializers.ModelSerializer[models.ApplicationSite]):
    class Meta:
        model = models.ApplicationSite
        fields = read_only_fields = ("id", *forms.SiteForm.Meta.fields)


class AttachedFile(serializers.ModelSerializer[models.AttachedFile]):
    class Meta:
        model = models.AttachedFile
        fields = read_only_fields = ("id", "kind", "name", "size", "sha256")


class Event(serializers.ModelSerializer[models.Event]):
    class Meta:
        model = models.Event
        fields = read_only_fields = ("kind", "happened_on", "reason")


class Problem(Shape):
    step = one_of(readiness.Step)
    field = serializers.CharField(allow_null=True)
    text = serializers.CharField()


class Application(serializers.ModelSerializer[models.Application]):
    offer = serializers.CharField(source="offer.code")
    account = serializers.CharField(source="contract.account", allow_null=True, help_text="Once accepted.")

    class Meta:
        model = models.Application
        fields = ("id", "offer", "status", "name", "submitted_on", "answer_by", "account")
        read_only_fields = fields


class ApplicationInFull(serializers.ModelSerializer[models.Application]):
    offer = serializers.CharField(source="offer.code")
    account = serializers.CharField(source="contract.account", allow_null=True)
    kind = serializers.CharField(help_text="Empty until the applicant is given.")
    statements = texts()
    sites = ApplicationSite(many=True)
    files = serializers.SerializerMethodField()
    attachments_needed = serializers.SerializerMethodField(help_text="The kinds of file that it must have.")
    events = Event(many=True)
    problems = serializers.SerializerMethodField(help_text="What keeps it from being signed today.")

    class Meta:
        model = models.Application
        fields = read_only_fields = tuple(
            dict.fromkeys(
                (
                    *Application.Meta.fields,
                    *Applicant.Meta.fields,
                    *Supply.Meta.fields,
                    *("statements", "consents", "sites", "files", "attachments_needed"),
                    *("pdf_sha256", "events", "problems"),
                )
            )
        )

    @extend_schema_field(AttachedFile(many=True))
    def get_files(self, application: models.Application) -> Any:
        return AttachedFile(queries.attached(application), many=True).data

    def get_attachments_needed(self, application: models.Application) -> list[str]:
        terms = queries.version_for(application, on=timezone.localdate()).terms
        return [kind.value for kind in readiness.required_attachments(application, terms)]

    @extend_schema_field(Problem(many=True))
    def get_problems(self, application: models.Application) -> Any:
        found = readiness.problems(application, on=timezone.localdate()) if application.is_editable else []
        return Problem(found, many=True).data


class ApplicationFilters(Shape):
    status = one_of(models.Application.Status, required=False)
