from functools import partial

from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.urls import path
from django.utils import timezone
from django.views.decorators.http import require_POST, require_safe

from billing.contracts.access import Role
from billing.contracts.models import Membership
from billing.core.errors import RefusedError
from billing.documents import files
from billing.signing import bundles, queries, uploading
from portal import signing_steps
from portal.accounts import quotas
from portal.cabinet.downloads import note_opening, unavailable
from portal.cabinet.guard import member_required


@member_required(Role.SIGNER)
def sign(request: HttpRequest, membership: Membership, pk: int) -> HttpResponse:
    contract = membership.contract
    document = get_object_or_404(contract.documents, pk=pk)
    if not queries.takes_signature(document, on=timezone.localdate()):
        return redirect("cabinet:document_page", contract.account, pk)
    if request.method != "POST":
        last = queries.last_upload(document)
        return signing_steps.page(
            request, "signatures/document.html", last, contract=contract, document=document
        )
    try:
        store = partial(uploading.upload_for_document, document, member=membership)
        return signing_steps.receive(request, quotas.counted(membership.user_id, store))
    except RefusedError:
        return unavailable(request, document.number)


@member_required(Role.SIGNER)
@require_POST
def demo_signature(request: HttpRequest, membership: Membership, pk: int) -> HttpResponseBase:
    document = get_object_or_404(membership.contract.documents, pk=pk)
    consumer, name = document.content.heading.consumer, files.file_name(document)
    try:
        return signing_steps.demo_signature(request, partial(files.pdf, document), consumer, name)
    except RefusedError:
        return unavailable(request, name)


@member_required()
@require_safe
def bundle(request: HttpRequest, membership: Membership, pk: int) -> HttpResponseBase:
    document = get_object_or_404(membership.contract.documents, pk=pk)
    try:
        name, data = bundles.of_document(document)
    except RefusedError:
        return unavailable(request, document.number)
    note_opening(request, membership, [document])
    return signing_steps.attachment(name, data)


urlpatterns = [
    path("documents/<int:pk>/sign/", sign, name="document_sign"),
    path("documents/<int:pk>/demo-signature/", demo_signature, name="document_demo_signature"),
    path("documents/<int:pk>/signed.zip", bundle, name="document_bundle"),
]
