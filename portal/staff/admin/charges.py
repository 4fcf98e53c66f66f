from django.contrib import admin
from django.utils.translation import gettext_lazy as _

from billing.ledger.models import Exemption, QualityCompensation
from portal.staff import columns
from portal.staff.base import HistoryAdmin, ReadOnlyAdmin


@admin.register(Exemption)
class ExemptionAdmin(HistoryAdmin):
    list_display = ("contract", "consumer", "starts_on", "ends_on", "from_charges", "ground")
    list_select_related = ("contract__consumer",)
    search_fields = ("contract__account", "contract__consumer__name")
    autocomplete_fields = ("contract",)

    consumer = columns.consumer()


@admin.register(QualityCompensation)
class QualityCompensationAdmin(ReadOnlyAdmin):
    list_display = fields = ("granted", "contract", "consumer", "amount_uah", "ground", "author")
    list_select_related = ("contract__consumer", "posting", "author")
    search_fields = ("contract__account", "contract__consumer__name")

    consumer = columns.consumer()
    granted = admin.display(description=_("date"))(lambda self, row: row.posting.posted_on)
    amount_uah = columns.money("amount", _("amount"))

    def get_sortable_by(self, request: object) -> tuple[str, ...]:
        return ("contract",)
