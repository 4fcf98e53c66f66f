"""Applying for a contract: the same steps as the pages', checked by the same forms."""

from decimal import Decimal
from typing import Any

from allauth.account.adapter import get_adapter
from django.core.files.uploadedfile import UploadedFile
from django.db.models import Model
from django.forms.models import model_to_dict
from django.http import Http404
from django.shortcuts import get_object_or_404
from django.urls import path
from django.utils import timezone
from django.utils.translation import gettext as _
from rest_framework.exceptions import ValidationError
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request

from billing.applications import files, operations, queries
from billing.applications.models import Application, ApplicationSite
from billing.signing import uploading
from portal.api.base import Endpoint, download, listing, operation
from portal.api.endpoints import application_shapes as shapes
from portal.api.endpoints.application_shapes import ApplicationInFull
from portal.api.endpoints.offers import on_sale
from portal.api.models import Scope
from portal.joining import forms
from portal.joining.signing import send_code
from portal.joining.steps import attach

_APPLICANT = {
    "kind": "household",
    "name": "Заявник (приклад)",
    "tax_id": "3000000072",
    "address": "вул. Прикладна, 1",
    "phone": "+380670000001",
}
_SITE = {
    "eic": "62Z123456789012V",
    "type": "Будинок",
    "address": "вул. Прикладна, 1",
    "dso": "00131512",
    "group": "a",
    "contracted_kw": "20",
    "installed_kw": "10",
}
_SUPPLY = {"starts_on": "2026-06-01", "payout_iban": "UA983004650000026200000000001"}


class ApplicantEndpoint(Endpoint):
    """Turns a route's `pk` into the login's own `application`. Anyone else's is not found."""

    reads = writes = Scope.APPLICATIONS

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        # After the key is looked at, so that a repeated deletion gets its first answer.
        if "pk" in kwargs and request.method in self.allowed_methods:
            own = self.token.user.applications
            self.kwargs["application"] = get_object_or_404(own, pk=self.kwargs.pop("pk"))

    def save_part(
        self, application: Application, form: type[forms.DraftForm], given: dict[str, Any]
    ) -> Application:
        operations.save_details(application, **_checked(form, application, application, given))
        return application

    def save_site(
        self, application: Application, site: ApplicationSite, given: dict[str, Any]
    ) -> Application:
        operations.save_site(
            application, site_id=site.pk, **_checked(forms.SiteForm, application, site, given)
        )
        return application


class Applications(ApplicantEndpoint):
    @listing("listApplications", gives=shapes.Application, filters=shapes.ApplicationFilters)
    def get(self, **filters: str) -> Any:
        """The login’s applications, latest first."""
        own = self.token.user.applications.filter(**filters)
        return own.select_related("offer", "contract").order_by("-pk")

    @operation("startApplication", takes=shapes.NewApplication, gives=ApplicationInFull, status=201)
    def post(self, offer: str) -> Application:
        """Start a draft. If the login has one for this offer, that one is returned."""
        if (chosen := on_sale(offer)) is None:
            raise ValidationError({"offer": [_("This offer is not open to new consumers.")]})
        return operations.start(
            chosen.version.offer, applicant_id=self.token.user_id, on=timezone.localdate()
        )


class OneApplication(ApplicantEndpoint):
    @operation("getApplication", gives=ApplicationInFull)
    def get(self, application: Application) -> Application:
        """An application, its state, and what it still lacks."""
        return application

    @operation("deleteDraft")
    def delete(self, application: Application) -> None:
        """Delete a draft that was never signed."""
        uploading.delete_draft(application)


class Applicant(ApplicantEndpoint):
    @operation("setApplicant", takes=shapes.Applicant, gives=ApplicationInFull, example=_APPLICANT)
    def put(self, application: Application, **given: Any) -> Application:
        """Say who is applying."""
        return self.save_part(application, forms.ApplicantForm, given)


class Supply(ApplicantEndpoint):
    @operation("setSupply", takes=shapes.Supply, gives=ApplicationInFull, example=_SUPPLY)
    def put(self, application: Application, **given: Any) -> Application:
        """Say when supply starts, and where payouts go."""
        return self.save_part(application, forms.SupplyForm, given)


class Consent(ApplicantEndpoint):
    @operation("setConsent", takes=shapes.Consent, gives=ApplicationInFull)
    def put(self, application: Application, **given: Any) -> Application:
        """Consent, and confirm the statements that the offer lists in `terms.criteria.statements`."""
        return self.save_part(application, forms.ConsentForm, given)


class Sites(ApplicantEndpoint):
    @operation("addSite", takes=shapes.NewSite, gives=ApplicationInFull, status=201, example=_SITE)
    def post(self, application: Application, **given: Any) -> Application:
        """Add a site."""
        return self.save_site(application, ApplicationSite(), given)


class OneSite(ApplicantEndpoint):
    @operation("replaceSite", takes=shapes.NewSite, gives=ApplicationInFull, example=_SITE)
    def put(self, application: Application, site_id: int, **given: Any) -> Application:
        """Replace a site."""
        return self.save_site(application, get_object_or_404(application.sites, pk=site_id), given)

    @operation("removeSite")
    def delete(self, application: Application, site_id: int) -> None:
        """Remove a site."""
        operations.remove_site(application, site_id=get_object_or_404(application.sites, pk=site_id).pk)


class Files(ApplicantEndpoint):
    parser_classes = [MultiPartParser]

    @operation("attachFile", takes=shapes.NewFile, gives=ApplicationInFull, status=201)
    def post(self, application: Application, kind: str, file: UploadedFile) -> Application:
        """Attach a file."""
        attach(application, kind, [file])
        return application


class OneFile(ApplicantEndpoint):
    @operation("removeFile")
    def delete(self, application: Application, file_id: int) -> None:
        """Remove a file."""
        file = get_object_or_404(queries.attached(application), pk=file_id)
        operations.remove_file(application, file_id=file.pk)


class Pdf(ApplicantEndpoint):
    @download("getApplicationPdf")
    def get(self, application: Application) -> tuple[str, bytes]:
        """The PDF to sign, or the one that was signed. Any edit discards one that is not signed."""
        if not application.pdf_path:
            raise Http404
        return f"application-{application.pk}.pdf", files.read(application.pdf_path, application.pdf_sha256)

    @operation("prepareApplicationPdf", gives=ApplicationInFull)
    def post(self, application: Application) -> Application:
        """Make the PDF of a complete draft. Its hash is `pdf_sha256`."""
        uploading.prepare_pdf(application, on=timezone.localdate())
        return application


class Code(ApplicantEndpoint):
    @operation("sendCode", takes=shapes.CodeWanted)
    def post(self, application: Application, pdf_sha256: str) -> None:
        """Send a signing code to the login’s e-mail address."""
        send_code(application, pdf_sha256=pdf_sha256)


class Sign(ApplicantEndpoint):
    @operation("signApplication", takes=shapes.Code, gives=ApplicationInFull, example={"code": "123456"})
    def post(self, application: Application, code: str) -> Application:
        """Sign with the code, and submit."""
        address = get_adapter().get_client_ip(self.request)
        operations.sign_with_code(application, code=code, ip_address=address, at=timezone.now())
        return application


class Withdraw(ApplicantEndpoint):
    @operation("withdrawApplication", gives=ApplicationInFull)
    def post(self, application: Application) -> Application:
        """Withdraw a signed application."""
        operations.withdraw(application, on=timezone.localdate())
        return application


def _checked(
    form_class: type[forms.DraftForm], application: Application, row: Model, given: dict[str, Any]
) -> dict[str, Any]:
    """What the page's form makes of these values. A field that is left out takes its default."""
    today = timezone.localdate()
    typed = {name: str(value) if isinstance(value, Decimal) else value for name, value in given.items()}
    terms = queries.version_for(application, on=today).terms
    form = form_class(model_to_dict(type(row)()) | typed, instance=row, terms=terms, on=today)
    faults = {name: [str(each) for each in messages] for name, messages in form.errors.items()}
    # A page simply hides what does not apply, but a program must hear that its value was not taken.
    for name, value in given.items():
        field = form.fields.get(name)
        if (field is None or field.disabled) and value != form.cleaned_data.get(name):
            faults[name] = [_("This cannot be chosen in this application.")]
    if faults:
        raise ValidationError(faults)
    return form.cleaned_data


urlpatterns = [
    path("applications/", Applications.as_view()),
    path("applications/<int:pk>/", OneApplication.as_view()),
    path("applications/<int:pk>/applicant/", Applicant.as_view()),
    path("applications/<int:pk>/supply/", Supply.as_view()),
    path("applications/<int:pk>/consent/", Consent.as_view()),
    path("applications/<int:pk>/sites/", Sites.as_view()),
    path("applications/<int:pk>/sites/<int:site_id>/", OneSite.as_view()),
    path("applications/<int:pk>/files/", Files.as_view()),
    path("applications/<int:pk>/files/<int:file_id>/", OneFile.as_view()),
    path("applications/<int:pk>/pdf/", Pdf.as_view()),
    path("applications/<int:pk>/code/", Code.as_view()),
    path("applications/<int:pk>/sign/", Sign.as_view()),
    path("applications/<int:pk>/withdraw/", Withdraw.as_view()),
]
