"""Choosing permissions. Django stores their names in English, so they are put into words here."""

from typing import Any

from django import forms
from django.contrib import admin
from django.contrib.auth.models import Permission
from django.contrib.contenttypes.models import ContentType
from django.db.models import ManyToManyField, QuerySet
from django.http import HttpRequest
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _
from unfold.widgets import UnfoldAdminCheckboxSelectMultipleWidget

from billing.charges.models import Fine
from billing.contracts.models import Membership

_ACTIONS = {"view": _("viewing"), "add": _("adding"), "change": _("changing"), "delete": _("deleting")}
_OPERATIONS = {
    "add_settlement": _("closing a month"),
    "add_fine": _("late charges, fines and warnings"),
    "change_message": _("sending again"),
    "change_request": _("answering"),
    "change_group": _("changing, and giving rights to staff"),
}


def offered() -> QuerySet[Permission]:
    """Those that mean something in the admin."""
    types = ContentType.objects.get_for_models(*admin.site._registry, Membership, Fine).values()
    return Permission.objects.filter(content_type__in=types).select_related("content_type")


class PermissionsField(forms.ModelMultipleChoiceField[Permission]):
    def label_from_instance(self, obj: Permission) -> str:
        model = obj.content_type.model_class()
        action = _OPERATIONS.get(obj.codename) or _ACTIONS.get(obj.codename.partition("_")[0]) or obj.name
        return f"{capfirst(str(model._meta.verbose_name_plural))}: {action}" if model else obj.name


class ChoosesRights:
    """For the admin of logins or groups: check boxes, and only for the models that the admin shows."""

    filter_horizontal: Any = ()

    def formfield_for_manytomany(
        self, db_field: ManyToManyField[Any, Any], request: HttpRequest, **kwargs: Any
    ) -> Any:
        options: dict[str, Any] = {"widget": UnfoldAdminCheckboxSelectMultipleWidget, "help_text": ""}
        if db_field.related_model is not Permission:
            return db_field.formfield(**options)
        return db_field.formfield(form_class=PermissionsField, queryset=offered(), **options)
