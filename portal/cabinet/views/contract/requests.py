from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone
from django.utils.translation import gettext as _

from billing.contracts.access import Role
from billing.contracts.models import Membership
from billing.core.errors import RefusedError
from billing.lifecycle import operations, queries
from billing.lifecycle.models import Request
from portal.cabinet.guard import member_required, posted
from portal.cabinet.views.contract.base import show, submit
from portal.cabinet.views.contract.forms import RequestForm

REQUESTS_A_PAGE = 15


def _own_kinds(membership: Membership) -> list[str]:
    """The kinds of request that the login may make, and so withdraw."""
    if membership.role == Role.OWNER:
        return Request.Kind.values
    return [] if membership.role == Role.VIEWER else list(Request.LETTERS)


@member_required()
def listing(request: HttpRequest, membership: Membership) -> HttpResponse:
    """A POST withdraws the request that it names."""
    made = queries.requests(membership.contract)
    if request.method != "POST":
        page = Paginator(made, REQUESTS_A_PAGE).get_page(request.GET.get("page"))
        return show(request, membership, "requests", page=page, own_kinds=_own_kinds(membership))
    if not (number := request.POST.get("withdraw", "")[:18]).isdecimal():
        raise Http404
    asked = get_object_or_404(made, pk=int(number), kind__in=_own_kinds(membership))
    try:
        operations.withdraw_request(asked, on=timezone.localdate(), author=request.user)
    except RefusedError as error:
        messages.error(request, str(error))
    else:
        messages.success(request, _("The request is withdrawn."))
    return redirect("cabinet:requests", membership.contract.account)


@member_required(Role.ACCOUNTANT)
def new(request: HttpRequest, membership: Membership) -> HttpResponse:
    form = RequestForm(
        posted(request), initial={"kind": request.GET["kind"]} if "kind" in request.GET else None
    )
    response = submit(request, membership, form, operations.make_request)
    return response or show(request, membership, "new_request", form=form)
