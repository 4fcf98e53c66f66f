"""What the admin's areas share."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

from django.contrib.admin import ShowFacets, helpers
from django.contrib.admin.views.main import PAGE_VAR
from django.core.exceptions import PermissionDenied
from django.core.paginator import Paginator
from django.db.models import Field, OuterRef, QuerySet, Subquery
from django.db.models.lookups import IsNull
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext_lazy as _
from simple_history.admin import SimpleHistoryAdmin
from unfold.admin import ModelAdmin
from unfold.decorators import display

from billing.core.models import MonthField
from portal.staff import audit, search
from portal.staff.fields import MonthFormField

COUNTED_AHEAD = 1000


class CountingPaginator(Paginator[Any]):
    """Counts only so far beyond the page in view, so that a long list costs no more than a short one."""

    # Unfold's template puts a model's name after the count, where Ukrainian needs another case.
    template_name = "staff/pagination.html"
    cap = COUNTED_AHEAD

    @cached_property
    def count(self) -> int:
        rows: Any = self.object_list
        return rows.order_by().values("pk")[: self.cap + 1].count()

    @property
    def is_capped(self) -> bool:
        return self.count > self.cap


class StaffAdmin(ModelAdmin):
    paginator: Any = CountingPaginator
    show_full_result_count = False
    show_facets = ShowFacets.NEVER
    list_per_page = 50
    list_fullwidth = True
    empty_value_display = "—"
    warn_unsaved_form = True

    def get_paginator(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        paginator: Any = super().get_paginator(request, *args, **kwargs)
        page = request.GET.get(PAGE_VAR, "")
        passed = (int(page) - 1) * self.list_per_page if page.isdecimal() and len(page) < 9 else 0
        paginator.cap = COUNTED_AHEAD + max(passed, 0)
        return paginator

    def get_changelist_instance(self, request: HttpRequest) -> Any:
        changelist = super().get_changelist_instance(request)
        # Where the two differ, Unfold's heading gives the count as exact.
        changelist.full_result_count = changelist.result_count
        return changelist

    def get_actions(self, request: HttpRequest) -> dict[str, Any]:
        actions = super().get_actions(request)
        actions.pop("delete_selected", None)
        return actions

    def response_action(self, request: HttpRequest, queryset: QuerySet[Any]) -> Any:
        response = super().response_action(request, queryset)
        if response is not None:
            title = self.get_actions(request)[request.POST["action"]][2]
            # The rows that it changed may have left `queryset`.
            rows = self.model._default_manager.filter(
                pk__in=request.POST.getlist(helpers.ACTION_CHECKBOX_NAME)
            )
            is_all = request.POST.get("select_across") == "1"
            lines = map(str, [_("Every row of the list, as it was narrowed")] if is_all else rows)
            audit.record(request, audit.Kind.ACTION, title, about=rows, lines=lines)
        return response

    def save_related(self, request: HttpRequest, form: Any, formsets: Any, change: bool) -> None:
        super().save_related(request, form, formsets, change)
        if not change or form.has_changed() or any(formset.has_changed() for formset in formsets):
            kind, row = audit.Kind.CHANGED if change else audit.Kind.ADDED, form.instance
            audit.record(request, kind, audit.name_of(row), about=[row], lines=audit.changed(form, formsets))

    def delete_model(self, request: HttpRequest, obj: Any) -> None:
        audit.record(request, audit.Kind.DELETED, audit.name_of(obj), about=[obj])
        super().delete_model(request, obj)

    def get_search_fields(self, request: HttpRequest) -> list[str] | tuple[str, ...]:
        return [f"{field}__{search.LOOKUP}" for field in super().get_search_fields(request)]

    def get_search_results(
        self, request: HttpRequest, queryset: QuerySet[Any], search_term: str
    ) -> tuple[QuerySet[Any], bool]:
        found, may_repeat = super().get_search_results(request, queryset, search_term)
        if (number := search.bare_number(search_term)) != search_term:
            found |= super().get_search_results(request, queryset, number)[0]
        return found, may_repeat

    def details(self, row: Any) -> dict[str, Any]:
        """Extra context for a stored row's page, to be shown by `change_form_after_template`."""
        return {}

    def render_change_form(
        self, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any
    ) -> HttpResponse:
        if (row := context.get("original")) is not None:
            context.update(self.details(row))
        return super().render_change_form(request, context, *args, **kwargs)

    def formfield_for_dbfield(self, db_field: Field[Any, Any], request: HttpRequest, **kwargs: Any) -> Any:
        if isinstance(db_field, MonthField):
            kwargs["form_class"] = MonthFormField
        return super().formfield_for_dbfield(db_field, request, **kwargs)


class NoDeleting:
    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False


class HistoryAdmin(SimpleHistoryAdmin, StaffAdmin):
    """For a model that keeps its history. Old versions can be read, and not restored."""

    def history_form_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        # The library's setting only hides the button.
        if request.method == "POST":
            raise PermissionDenied
        return super().history_form_view(request, *args, **kwargs)

    # The library has no Ukrainian for its own two titles.
    def history_view_title(self, request: HttpRequest, obj: object) -> str:
        return _("History of changes: %s") % obj

    def history_form_view_title(self, request: HttpRequest, obj: object) -> str:
        return _("An earlier version: %s") % obj


class ReadOnlyAdmin(NoDeleting, StaffAdmin):
    """For rows that only an operation writes. Not even a superuser changes them here."""

    #: Large columns that no list shows.
    deferred: tuple[str, ...] = ()

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        return super().get_queryset(request).defer(*self.deferred)

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False


class VersionedAdmin(ReadOnlyAdmin):
    """Lists every version, and its `state` column tells the standing from the replaced."""

    #: The query for the standing versions, wrapped in `staticmethod`.
    standing: Callable[[], QuerySet[Any]]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        # Not `Exists`: PostgreSQL would work that out for the whole table, to show one page.
        same = Subquery(self.standing().filter(pk=OuterRef("pk")).order_by().values("pk")[:1])
        return super().get_queryset(request).annotate(is_standing=IsNull(same, False))

    @display(description=_("state"), label={True: "success", False: ""})
    def state(self, row: Any) -> tuple[bool, object]:
        return row.is_standing, _("Standing") if row.is_standing else _("Replaced")

    @display(description=_("state"))
    def state_in_words(self, row: Any) -> object:
        return self.state(row)[1]
