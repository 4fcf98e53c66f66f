import logging
from collections.abc import Callable
from io import BytesIO

from django.core.paginator import Paginator
from django.http import FileResponse, Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import path

from billing.contracts.models import Membership
from billing.core.errors import RefusedError
from billing.documents import files
from billing.settlements import annex
from offers.hours import Month
from portal.cabinet import queries
from portal.cabinet.guard import member_required

logger = logging.getLogger(__name__)

DOCUMENTS_A_PAGE = 20


@member_required()
def document_list(request: HttpRequest, membership: Membership) -> HttpResponse:
    contract = membership.contract
    page = Paginator(queries.documents(contract), DOCUMENTS_A_PAGE).get_page(request.GET.get("page"))
    return render(request, "cabinet/documents.html", {"contract": contract, "page": page})


@member_required()
def document_pdf(request: HttpRequest, membership: Membership, pk: int) -> HttpResponseBase:
    document = get_object_or_404(membership.contract.documents, pk=pk)
    return _download(request, lambda: files.pdf(document), files.file_name(document))


@member_required()
def annex_pdf(request: HttpRequest, membership: Membership, month: Month) -> HttpResponseBase:
    settlement = queries.settlement(membership.contract, month)
    if settlement is None:
        raise Http404
    name = files.file_name(settlement.act, files.Part.ANNEX)
    return _download(request, lambda: annex.pdf(settlement), name)


def _download(request: HttpRequest, make: Callable[[], bytes], name: str) -> HttpResponseBase:
    try:
        pdf = make()
    except RefusedError:
        # The cause is the operator's to mend, and names paths that a consumer should not see.
        logger.exception("Cannot give out %s", name)
        return render(request, "cabinet/file_unavailable.html", status=503)
    return FileResponse(BytesIO(pdf), as_attachment=True, filename=name, content_type="application/pdf")


urlpatterns = [
    path("months/<month:month>/annex.pdf", annex_pdf, name="annex"),
    path("documents/", document_list, name="documents"),
    path("documents/<int:pk>.pdf", document_pdf, name="document"),
]
