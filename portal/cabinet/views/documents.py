from collections.abc import Callable, Sequence

from allauth.account.adapter import get_adapter
from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path, reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST, require_safe

from billing.contracts import access
from billing.contracts.access import Role
from billing.contracts.models import Membership
from billing.core.errors import RefusedError
from billing.documents import files
from billing.documents.models import Answer, Document
from billing.documents.queries import due_on
from billing.ledger.debt_invoice import issue_debt_invoice
from billing.lifecycle import signing
from billing.settlements import annex
from billing.signing import queries as signatures
from offers.hours import Month
from portal.cabinet import document_rows, queries
from portal.cabinet.downloads import attachment, note_opening, unavailable
from portal.cabinet.guard import member_required
from portal.limits import costly

DOCUMENTS_A_PAGE = 20
#: A PDF that nobody has asked for yet is made while the visitor waits.
DOCUMENTS_A_ZIP = 40
WITH_ANNEX = (Document.Kind.ACT, Document.Kind.CORRECTING_ACT)


class RefusalForm(forms.Form):
    reason = forms.CharField(
        label=_("Reason for refusing"),
        help_text=_("Say which figures you dispute, and why."),
        max_length=Answer._meta.get_field("reason").max_length,
        widget=forms.Textarea(attrs={"rows": 4}),
    )


@member_required()
@require_safe
def document_list(request: HttpRequest, membership: Membership) -> HttpResponse:
    listing = document_rows.listing(membership.contract, on=timezone.localdate())
    form = document_rows.Filter(request.GET, listing.rows)
    context = {
        "contract": membership.contract,
        "form": form,
        "page": Paginator(form.chosen(), DOCUMENTS_A_PAGE).get_page(request.GET.get("page")),
        "to_pay": listing.to_pay,
        "zip_limit": DOCUMENTS_A_ZIP,
        "may_invoice": access.allows(membership, Role.ACCOUNTANT),
    }
    return render(request, "cabinet/documents.html", context)


@member_required()
@require_safe
@costly
def documents_zip(request: HttpRequest, membership: Membership) -> HttpResponseBase:
    account = membership.contract.account
    listing = document_rows.listing(membership.contract, on=timezone.localdate())
    documents = [row.document for row in document_rows.Filter(request.GET, listing.rows).chosen()]
    if not 0 < len(documents) <= DOCUMENTS_A_ZIP:
        too_many = _("Documents chosen: %(count)s. One archive holds up to %(limit)s: narrow the filter.")
        problem = too_many % {"count": len(documents), "limit": DOCUMENTS_A_ZIP}
        messages.error(request, problem if documents else _("No documents match"))
        return redirect(reverse("cabinet:documents", args=[account], query=request.GET))
    name = f"documents-{timezone.localdate()}.zip"
    return _download(request, membership, lambda: files.archive(documents), name, opens=documents)


@member_required()
@require_safe
def document_page(request: HttpRequest, membership: Membership, pk: int) -> HttpResponse:
    note_opening(request, membership, [get_object_or_404(membership.contract.documents, pk=pk)])
    return _page(request, membership, pk, RefusalForm())


def _page(request: HttpRequest, membership: Membership, pk: int, form: RefusalForm) -> HttpResponse:
    [row], to_pay = document_rows.listing(membership.contract, on=timezone.localdate(), pk=pk)
    gathers_debts = row.document.kind == Document.Kind.DEBT_INVOICE or document_rows.IN_FORCE in row.marks
    context = {
        "contract": membership.contract,
        "row": row,
        "document": row.document,
        "state": row.signing,
        "warning_on": row.document.kind == Document.Kind.WARNING and due_on(row.document),
        "has_annex": row.document.kind in WITH_ANNEX,
        "is_payable": row.left or (to_pay and gathers_debts),
        "history": document_rows.history(row),
        "may_sign": access.allows(membership, Role.SIGNER),
        "signatures": signatures.signatures(row.document),
        "last_upload": signatures.last_upload(row.document),
        "form": form,
    }
    return render(request, "cabinet/documents_page.html", context)


@member_required(Role.SIGNER)
@require_POST
def answer(request: HttpRequest, membership: Membership, pk: int, accepts: bool) -> HttpResponse:
    document = get_object_or_404(membership.contract.documents, pk=pk)
    ip_address, now = get_adapter().get_client_ip(request), timezone.now()
    try:
        if accepts:
            signing.accept(document, member=membership, ip_address=ip_address, at=now)
            messages.success(request, _("The document is signed."))
        elif (form := RefusalForm(request.POST)).is_valid():
            reason = form.cleaned_data["reason"]
            signing.refuse(document, reason=reason, member=membership, ip_address=ip_address, at=now)
            messages.success(request, _("Your refusal is recorded, and the supplier can see it."))
        else:
            return _page(request, membership, pk, form)
    except signing.AnswerError as error:
        messages.error(request, str(error))
    except RefusedError:
        return unavailable(request, document.number)
    return redirect("cabinet:document_page", membership.contract.account, pk)


@member_required(Role.ACCOUNTANT)
@require_POST
def debt_invoice(request: HttpRequest, membership: Membership) -> HttpResponse:
    try:
        document = issue_debt_invoice(membership.contract, on=timezone.localdate())
    except RefusedError as error:
        messages.info(request, str(error))
        return redirect("cabinet:documents", membership.contract.account)
    return redirect("cabinet:document_page", membership.contract.account, document.pk)


@member_required()
@require_safe
def document_pdf(request: HttpRequest, membership: Membership, pk: int) -> HttpResponseBase:
    document = get_object_or_404(membership.contract.documents, pk=pk)
    name = files.file_name(document)
    return _download(request, membership, lambda: files.pdf(document), name, opens=[document])


@member_required()
@require_safe
@costly
def annex_pdf(request: HttpRequest, membership: Membership, month: Month) -> HttpResponseBase:
    settlement = queries.settlement(membership.contract, month)
    if settlement is None:
        raise Http404
    name = files.file_name(settlement.act, files.Part.ANNEX)
    return _download(request, membership, lambda: annex.pdf(settlement), name)


@member_required()
@require_safe
@costly
def act_annex_pdf(request: HttpRequest, membership: Membership, pk: int) -> HttpResponseBase:
    """Unlike the month's, an act's own annex stays the same after a correction."""
    act = get_object_or_404(membership.contract.documents, pk=pk, kind__in=WITH_ANNEX)
    name = files.file_name(act, files.Part.ANNEX)
    return _download(request, membership, lambda: annex.pdf(act.settlement), name)


def _download(
    request: HttpRequest,
    membership: Membership,
    make: Callable[[], bytes],
    name: str,
    opens: Sequence[Document] = (),
) -> HttpResponseBase:
    try:
        data = make()
    except RefusedError:
        return unavailable(request, name)
    note_opening(request, membership, opens)
    return attachment(name, data)


urlpatterns = [
    path("months/<month:month>/annex.pdf", annex_pdf, name="annex"),
    path("documents/", document_list, name="documents"),
    path("documents.zip", documents_zip, name="documents_zip"),
    path("documents/debt-invoice/", debt_invoice, name="debt_invoice"),
    path("documents/<int:pk>.pdf", document_pdf, name="document"),
    path("documents/<int:pk>/", document_page, name="document_page"),
    path("documents/<int:pk>/annex.pdf", act_annex_pdf, name="document_annex"),
    path("documents/<int:pk>/accept/", answer, {"accepts": True}, name="document_accept"),
    path("documents/<int:pk>/refuse/", answer, {"accepts": False}, name="document_refuse"),
]
