from datetime import date
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from billing.contracts.models import Consumer, Contract
from billing.contracts.queries import OfferBook
from billing.ledger import debts, warnings
from billing.ledger import queries as ledger
from portal.staff import consumer_tables
from portal.staff.pages.base import Page
from portal.staff.pages.debts import DamagesPage, QualityPage, WarningPage, WithdrawWarningPage
from portal.staff.pages.lifecycle import RECORD_PAGES
from portal.staff.pages.reconciliation import ReconciliationPage


class ConsumerPage(Page):
    """A consumer's contracts, and everything about one of them: `?account=…`, or else the latest."""

    template_name = "staff/consumer.html"
    http_method_names = ["get", "head"]
    title: StrOrPromise = _("Consumer")
    route = "consumer/<int:pk>/"
    url_name = "consumer"
    permission = "contracts.view_contract"

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        consumer = get_object_or_404(Consumer, pk=kwargs["pk"])
        self.title = consumer.name
        contracts = list(consumer.contracts.order_by("-starts_on", "-pk"))
        context = self.get_context_data(form=None, consumer=consumer)
        if contracts:
            asked = request.GET.get("account")
            chosen = next((each for each in contracts if each.account == asked), contracts[0])
            context.update(self._about(chosen, timezone.localdate()), contracts=contracts)
        return self.render_to_response(context)

    def _about(self, contract: Contract, today: date) -> dict[str, Any]:
        day = min(max(today, contract.starts_on), contract.ends_on or date.max)
        version = OfferBook().contract_version(contract, day)
        warning = warnings.in_force(contract.pk, on=today)
        pages: list[type[Page]] = [ReconciliationPage, WithdrawWarningPage if warning else WarningPage]
        pages += [QualityPage, DamagesPage, *RECORD_PAGES]
        tables = list(consumer_tables.tables(self.request, contract))
        about = {
            "contract": contract,
            "today": today,
            "offer": version.terms.name.in_language(get_language()) if version else None,
            "coming_offers": contract.offers.filter(starts_on__gt=day).select_related("offer"),
            "actions": [
                (reverse(f"admin:{page.url_name}", query={"account": contract.account}), page.title)
                for page in pages
                if page.is_open_to(self.request)
            ],
            "tables": [table for table in tables if table.rows],
            "empty": [table.title for table in tables if not table.rows],
        }
        if self.request.user.has_perm("documents.view_document"):
            supply = debts.supply_debts(contract.pk)
            about["warning"] = warning
            about["unpaid"] = [*supply.unpaid, *debts.charge_debts(contract.pk).unpaid]
            about["overdue"] = sum(debt.left for debt in supply.overdue(today))
            about["balance"] = balance = ledger.balance(contract.pk)
            about["in_favour"] = max(-balance.supply, 0)
        return about
