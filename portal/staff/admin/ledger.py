from django.contrib import admin
from django.utils.translation import gettext_lazy as _

from billing.ledger.models import Posting
from portal.staff import columns
from portal.staff.base import ReadOnlyAdmin
from portal.staff.filters import MonthFilter


@admin.register(Posting)
class PostingAdmin(ReadOnlyAdmin):
    deferred = ("document__content_json",)
    list_display = ("posted", "contract", "kind", "debit", "credit", "amount_uah", "document")
    list_select_related = ("contract", "document")
    list_filter = (MonthFilter, "kind", "debit", "credit")
    search_fields = ("contract__account", "contract__consumer__name", "document__number")
    ordering = ("-pk",)
    sortable_by = ()
    fields = (*list_display, "month_name", "created_at")

    posted = columns.day("posted_on", _("date"))
    month_name = columns.month(_("month of supply"))
    amount_uah = columns.money("amount", _("amount"))
