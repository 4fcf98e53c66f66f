from typing import Any

from allauth.account.admin import EmailAddress
from django.contrib import admin
from django.contrib.auth import admin as auth_admin
from django.contrib.auth.models import Group
from django.http import HttpRequest, HttpResponse
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _
from unfold.forms import AdminPasswordChangeForm, UserChangeForm, UserCreationForm

from billing.core import codes
from portal.accounts.models import User
from portal.staff import audit
from portal.staff.base import NoDeleting, StaffAdmin
from portal.staff.fields import CleansCodes
from portal.staff.rights import ChoosesRights

# An address marked as verified gains its contracts, so only its owner may verify it.
admin.site.unregister([EmailAddress, Group])

_RIGHTS = ("is_staff", "is_superuser", "groups", "user_permissions")


@admin.register(User)
class UserAdmin(NoDeleting, CleansCodes, ChoosesRights, auth_admin.UserAdmin[Any], StaffAdmin):
    form = UserChangeForm
    add_form = UserCreationForm
    change_password_form = AdminPasswordChangeForm
    code_fields = {"email": codes.email}
    list_display = ("email", "name", "is_staff", "is_active", "last_login")
    list_filter = ("is_staff", "is_active", "groups")
    search_fields = ("email", "name")
    ordering = ("email",)
    fieldsets = (
        (None, {"fields": ("email", "name", "password", "is_active", "joined_at", "last_login")}),
        (_("Rights in the admin"), {"fields": _RIGHTS}),
    )
    add_fieldsets = ((None, {"fields": ("email", "name", "usable_password", "password1", "password2")}),)

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> tuple[str, ...]:
        # An address is verified by its owner, so staff do not change it.
        fixed = ("email", "joined_at", "last_login") if obj else ()
        if _is_superuser(request):
            return fixed
        return (*fixed, "is_superuser") if _gives_rights(request) else (*fixed, *_RIGHTS)

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        # Whoever sets a colleague's password gains that colleague's rights.
        if obj is not None and obj.is_superuser and not _is_superuser(request):
            return False
        if obj is not None and obj.is_staff and not _gives_rights(request):
            return False
        return super().has_change_permission(request, obj)

    def user_change_password(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        response = super().user_change_password(request, *args, **kwargs)
        if request.method == "POST" and response.status_code == 302:
            login = User.objects.get(pk=kwargs["id"])
            audit.record(request, audit.Kind.ACTION, format_lazy("{}: {}", _("A password was set"), login))
        return response


@admin.register(Group)
class GroupAdmin(ChoosesRights, auth_admin.GroupAdmin, StaffAdmin):
    pass


def _is_superuser(request: HttpRequest) -> bool:
    return getattr(request.user, "is_superuser", False)


def _gives_rights(request: HttpRequest) -> bool:
    """Whoever may edit groups can give their own any permission already."""
    return request.user.has_perm("auth.change_group")
