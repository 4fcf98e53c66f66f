"""What the admin's areas share."""

from collections.abc import Callable
from typing import Any

from django.core.exceptions import PermissionDenied
from django.core.paginator import Paginator
from django.db.models import Exists, Field, OuterRef, QuerySet
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext_lazy as _
from simple_history.admin import SimpleHistoryAdmin
from unfold.admin import ModelAdmin
from unfold.decorators import display

from billing.core.models import MonthField
from portal.staff import search
from portal.staff.fields import MonthFormField


class CountingPaginator(Paginator[Any]):
    # Unfold's template puts a model's name after the count, where Ukrainian needs another case.
    template_name = "staff/pagination.html"


class StaffAdmin(ModelAdmin):
    paginator: Any = CountingPaginator
    list_per_page = 50
    list_fullwidth = True
    empty_value_display = "—"
    warn_unsaved_form = True

    def get_search_fields(self, request: HttpRequest) -> list[str]:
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
        stands = Exists(self.standing().filter(pk=OuterRef("pk")))
        return super().get_queryset(request).annotate(is_standing=stands)

    @display(description=_("state"), label={True: "success", False: ""})
    def state(self, row: Any) -> tuple[bool, object]:
        return row.is_standing, _("Standing") if row.is_standing else _("Replaced")

    @display(description=_("state"))
    def state_in_words(self, row: Any) -> object:
        return self.state(row)[1]
