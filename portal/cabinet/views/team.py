from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST, require_safe

from billing.contracts import access, team
from billing.contracts.access import Role
from billing.contracts.models import Membership
from billing.core.errors import RefusedError
from portal.accounts import invitations
from portal.cabinet.guard import member_required

ROLE_CHOICES = [(role.value, role.label) for role in team.COLLEAGUE_ROLES]


class InvitationForm(forms.Form):
    email = forms.EmailField(
        label=_("Colleague’s e-mail"),
        max_length=254,
        help_text=_("Only a login that has confirmed this very address can accept."),
    )
    role = forms.ChoiceField(label=_("Colleague’s role"), choices=ROLE_CHOICES)


@member_required()
@require_safe
def team_page(request: HttpRequest, membership: Membership) -> HttpResponse:
    return _page(request, membership, InvitationForm())


def _page(request: HttpRequest, membership: Membership, form: InvitationForm) -> HttpResponse:
    contract = membership.contract
    context = {
        "contract": contract,
        "membership": membership,
        "is_owner": access.allows(membership, Role.OWNER),
        "members": access.members(contract.pk).select_related("user").order_by("pk"),
        "invitations": access.open_invitations(at=timezone.now()).filter(contract=contract),
        "roles": ROLE_CHOICES,
        "powers": [(role.label, powers) for role, powers in invitations.POWERS.items()],
        "form": form,
    }
    return render(request, "cabinet/team.html", context)


@member_required(Role.OWNER)
@require_POST
def invite(request: HttpRequest, membership: Membership) -> HttpResponse:
    form = InvitationForm(request.POST)
    if form.is_valid():
        try:
            invitation = invitations.send(request, owner=membership, at=timezone.now(), **form.cleaned_data)
        except RefusedError as error:
            form.add_error(None, str(error))
        else:
            messages.success(request, _("We have sent a letter to %(email)s.") % {"email": invitation.email})
            return redirect("cabinet:team", membership.contract.account)
    return _page(request, membership, form)


@member_required(Role.OWNER)
@require_POST
def revoke(request: HttpRequest, membership: Membership, pk: int) -> HttpResponse:
    invitation = get_object_or_404(membership.contract.invitations, pk=pk)
    with invitations.reported(request, _("The invitation is revoked.")):
        team.close_invitation(invitation, at=timezone.now())
    return redirect("cabinet:team", membership.contract.account)


@member_required(Role.OWNER)
@require_POST
def change_role(request: HttpRequest, membership: Membership, pk: int) -> HttpResponse:
    member = get_object_or_404(access.members(membership.contract_id), pk=pk)
    with invitations.reported(request, _("The role is changed.")):
        team.change_role(member, role=request.POST.get("role", ""))
    return redirect("cabinet:team", membership.contract.account)


@member_required(Role.OWNER)
@require_POST
def remove(request: HttpRequest, membership: Membership, pk: int) -> HttpResponse:
    member = get_object_or_404(access.members(membership.contract_id), pk=pk)
    with invitations.reported(request, _("%(email)s has no access now.") % {"email": member.user.email}):
        team.remove(member)
    return redirect("cabinet:team", membership.contract.account)


@member_required()
@require_POST
def leave(request: HttpRequest, membership: Membership) -> HttpResponse:
    with invitations.reported(request, _("You have left the team.")):
        team.remove(membership)
    return redirect("cabinet:index")


urlpatterns = [
    path("team/", team_page, name="team"),
    path("team/invite/", invite, name="team_invite"),
    path("team/leave/", leave, name="team_leave"),
    path("team/invitations/<int:pk>/revoke/", revoke, name="team_revoke"),
    path("team/members/<int:pk>/role/", change_role, name="team_role"),
    path("team/members/<int:pk>/remove/", remove, name="team_remove"),
]
