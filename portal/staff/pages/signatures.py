from functools import cached_property
from typing import Any

from django import forms
from django.contrib import messages
from django.http import FileResponse, Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from unfold.widgets import UnfoldAdminRadioSelectWidget, UnfoldAdminTextareaWidget

from billing.core.errors import RefusedError
from billing.documents.models import Document
from billing.documents.queries import month_documents
from billing.signing import bulk, bundles, files, queries, verdicts
from billing.signing.models import Batch, Decision, Upload
from portal import signature_tasks
from portal.signing_steps import attachment
from portal.staff.fields import MonthFormField
from portal.staff.pages.base import Page
from portal.staff.pages.report import last_month


class ManyFilesInput(forms.FileInput):
    allow_multiple_selected = True


class ManyFilesField(forms.Field):
    widget = ManyFilesInput(attrs={"class": "border border-base-200 rounded-default px-3 py-2 w-full"})


class BatchForm(forms.Form):
    signatures = ManyFilesField(
        label=_("Signatures: up to 100 files, or a zip"),
        help_text=_("Each file’s name must hold its document’s number, as the PDF’s name does."),
    )


class MonthForm(forms.Form):
    month = MonthFormField(label=_("Month of supply"))


class SupplierSigningPage(Page):
    template_name = "signatures/staff_supplier.html"
    form_class = BatchForm
    title = _("Sign as the supplier")
    introduction = _("Sign the PDFs with your own tool and a key that carries the supplier’s EDRPOU.")
    button = _("Upload and check")
    route = "supplier-signing/"
    url_name = "supplier_signing"
    permission = "signing.add_upload"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        chosen = MonthForm({"month": self.request.GET.get("month", last_month())})
        if chosen.is_valid():
            month = chosen.cleaned_data["month"]
            count, step = month_documents(month).count(), bulk.DOCUMENTS_A_ZIP
            parts = [(start + 1, min(start + step, count)) for start in range(0, count, step)]
            kwargs |= {"month": month, "parts": parts}
        batches = Batch.objects.select_related("author").defer("skipped").order_by("-pk")[:10]
        return super().get_context_data(month_form=chosen, batches=batches, **kwargs)

    def act(self, **cleaned: Any) -> HttpResponse:
        given = [(each.name, each) for each in cleaned["signatures"]]
        batch = bulk.upload_batch(given, author=self.request.user, at=timezone.now())
        signature_tasks.queue(list(batch.uploads.values_list("pk", flat=True)))
        return redirect("admin:signature_batch", batch.pk)


class BatchPage(Page):
    http_method_names = ["get"]
    template_name = "signatures/staff_batch.html"
    form_class = forms.Form
    title = _("Report on the uploaded signatures")
    route = "supplier-signing/<int:pk>/"
    url_name = "signature_batch"
    permission = "signing.add_upload"

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        batch = get_object_or_404(Batch, pk=kwargs["pk"])
        own = queries.uploads().filter(batch=batch).select_related("document").defer("document__content_json")
        rows = sorted(own, key=lambda each: each.state == Upload.State.SIGNED)
        counts = {
            state.label: count for state in Upload.State if (count := sum(e.state == state for e in rows))
        }
        response = self.render_to_response(self.get_context_data(batch=batch, rows=rows, counts=counts))
        if Upload.State.CHECKING.label in counts:
            response["Refresh"] = "5"
        return response


class Download(Page):
    http_method_names = ["get"]

    def file(self, **arguments: Any) -> FileResponse:
        raise NotImplementedError

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        try:
            return self.file(**kwargs)
        except RefusedError as error:
            messages.error(request, str(error))
            return redirect("admin:index")


class MonthArchive(Download):
    route = "supplier-signing/<month:month>/<int:part>.zip"
    url_name = "month_to_sign"
    permission = "signing.add_upload"

    def file(self, **arguments: Any) -> FileResponse:
        month, part = arguments["month"], arguments["part"]
        if not 0 <= (part - 1) * bulk.DOCUMENTS_A_ZIP < month_documents(month).count():
            raise Http404
        name = f"documents-{month}-{part}.zip"
        return FileResponse(bulk.month_archive(month, part=part), as_attachment=True, filename=name)


class DocumentBundle(Download):
    route = "signed-document/<int:pk>.zip"
    url_name = "document_bundle"
    permission = "documents.view_document"

    def file(self, **arguments: Any) -> FileResponse:
        return attachment(*bundles.of_document(get_object_or_404(Document, pk=arguments["pk"])))


class UploadedFile(Download):
    route = "signature-file/<int:pk>/"
    url_name = "signature_file"
    permission = "signing.view_upload"

    def file(self, **arguments: Any) -> FileResponse:
        upload = get_object_or_404(Upload, pk=arguments["pk"])
        return attachment(upload.name, files.read(upload))


class DecisionForm(forms.Form):
    answer = forms.ChoiceField(
        label=_("Decision on the signature"),
        choices=[("accept", _("Accept the signature")), ("reject", _("Reject the signature"))],
        widget=UnfoldAdminRadioSelectWidget,
    )
    reason = forms.CharField(
        label=_("Reason for the decision"),
        help_text=_("For example, the number and date of a power of attorney. The consumer reads it."),
        max_length=Decision._meta.get_field("reason").max_length,
        widget=UnfoldAdminTextareaWidget(attrs={"rows": 3}),
    )


class DecisionPage(Page):
    template_name = "signatures/staff_decision.html"
    form_class = DecisionForm
    title = _("Decision on the signature")
    introduction = _("Accepting signs the document or submits the application. A decision is final.")
    button = _("Record the decision")
    route = "signature-decision/<int:pk>/"
    url_name = "signature_decision"
    permission = "signing.change_upload"

    @cached_property
    def upload(self) -> Upload:
        return get_object_or_404(queries.uploads(), pk=self.kwargs["pk"])

    def audited(self) -> Upload:
        return self.upload

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(upload=self.upload, party=queries.party(self.upload), **kwargs)

    def act(self, **cleaned: Any) -> HttpResponse:
        verdicts.decide(
            self.upload,
            is_accepted=cleaned["answer"] == "accept",
            reason=cleaned["reason"],
            author=self.request.user,
            at=timezone.now(),
        )
        return redirect("admin:signing_upload_change", self.upload.pk)
