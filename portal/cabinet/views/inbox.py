from django.conf import settings
from django.contrib import messages
from django.core.paginator import Paginator
from django.forms import ChoiceField, Form, IntegerField
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST, require_safe

from billing.contracts import access
from billing.contracts.access import Role
from billing.contracts.models import Membership
from billing.notices import queries
from billing.notices.kinds import wording
from billing.notices.models import Channel, Group, Preferences
from billing.notices.operations import reading
from portal.cabinet.guard import member_required
from portal.delivery import path_of

PER_PAGE = 20


class LanguageForm(Form):
    language = ChoiceField(label=_("Language of letters and SMS"), choices=settings.LANGUAGES)


class NoticeForm(Form):
    notice = IntegerField(required=False)


@member_required()
@require_safe
def inbox(request: HttpRequest, membership: Membership) -> HttpResponse:
    whose = membership.contract_id, membership.user_id
    page = Paginator(queries.inbox(*whose), PER_PAGE).get_page(request.GET.get("page"))
    context = {
        "contract": membership.contract,
        "page": page,
        "rows": [(notice, wording(notice)) for notice in page],
        "has_unread": queries.unread(*whose).exists(),
    }
    return render(request, "cabinet/inbox.html", context)


@member_required()
@require_POST
def read(request: HttpRequest, membership: Membership) -> HttpResponse:
    """Marks one notice and follows its link, or with none named marks them all."""
    whose = membership.contract_id, membership.user_id
    if not (form := NoticeForm(request.POST)).is_valid():
        raise Http404
    if (pk := form.cleaned_data["notice"]) is None:
        reading.mark_read(queries.unread(*whose), user_id=membership.user_id, at=timezone.now())
        return redirect("cabinet:inbox", membership.contract.account)
    notice = get_object_or_404(chosen := queries.inbox(*whose).filter(pk=pk))
    reading.mark_read(chosen, user_id=membership.user_id, at=timezone.now())
    return redirect(path_of(notice, wording(notice)))


@member_required()
@require_safe
def channels(request: HttpRequest, membership: Membership) -> HttpResponse:
    return _channels_page(request, membership)


@member_required(Role.OWNER)
@require_POST
def save_channels(request: HttpRequest, membership: Membership) -> HttpResponse:
    if not (form := LanguageForm(request.POST)).is_valid():
        return _channels_page(request, membership, form)
    wanted = [pair for pair in queries.choices() if "-".join(pair) in request.POST]
    reading.choose(membership.contract_id, language=form.cleaned_data["language"], wanted=wanted)
    messages.success(request, _("Your choice is saved."))
    return redirect("cabinet:inbox_channels", membership.contract.account)


def _channels_page(request: HttpRequest, membership: Membership, form: Form | None = None) -> HttpResponse:
    chosen = Preferences.objects.filter(contract=membership.contract).first() or Preferences()
    choices, is_owner = queries.choices(), access.allows(membership, Role.OWNER)
    groups = {
        group.label: [
            {
                "name": f"{group}-{channel}",
                "label": channel.label,
                "is_free": is_free,
                "is_on": not is_free or chosen.wants(group, channel),
            }
            for channel in Channel
            if (is_free := choices.get((group, channel))) is not None
        ]
        for group in Group
    }
    form = form or LanguageForm(initial={"language": chosen.language or settings.LANGUAGE_CODE})
    form.fields["language"].disabled = not is_owner
    context = {"contract": membership.contract, "groups": groups, "form": form, "is_owner": is_owner}
    return render(request, "cabinet/inbox_channels.html", context)


urlpatterns = [
    path("inbox/", inbox, name="inbox"),
    path("inbox/read/", read, name="inbox_read"),
    path("inbox/channels/", channels, name="inbox_channels"),
    path("inbox/channels/save/", save_channels, name="inbox_save"),
]
