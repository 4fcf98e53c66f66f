from django.contrib import admin
from django.template.defaultfilters import linebreaksbr, truncatechars
from django.utils.translation import gettext_lazy as _

from portal.staff.base import ReadOnlyAdmin
from portal.staff.models import AuditEntry


@admin.register(AuditEntry)
class AuditEntryAdmin(ReadOnlyAdmin):
    list_display = ("made_at", "author", "kind", "contract", "reason")
    list_select_related = ("author", "contract")
    list_filter = ("kind",)
    search_fields = ("author__email", "contract__account", "subject", "details")
    ordering = ("-pk",)
    sortable_by = ()
    fields = ("made_at", "author", "kind", "subject", "contract", "particulars", "path")

    # The stylesheet wraps the column of this name.
    @admin.display(description=_("what was done"))
    def reason(self, entry: AuditEntry) -> str:
        return truncatechars(" · ".join([entry.subject, *entry.details.splitlines()]), 160)

    @admin.display(description=_("particulars"))
    def particulars(self, entry: AuditEntry) -> str:
        return linebreaksbr(entry.details or "—")
