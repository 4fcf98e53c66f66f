"""The tables of a consumer's page: the latest rows of each kind, for whoever may open their list."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from django.db.models import Model, Q, QuerySet
from django.http import HttpRequest
from django.urls import reverse
from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from billing.applications import queries as applications
from billing.contracts import access
from billing.contracts.models import Contract
from billing.core import formats
from billing.ledger.models import Posting
from billing.notices.kinds import KINDS
from billing.notices.models import Message, Notice
from billing.settlements import queries as settlements
from portal.staff import columns
from portal.staff.admin.documents import download_links
from portal.staff.models import AuditEntry
from portal.staff.pages.base import Page
from portal.staff.pages.lifecycle import AnswerPage
from portal.staff.pages.remove_site import RemoveSitePage

LATEST = 6


class Column(NamedTuple):
    label: object
    show: Callable[[Any], object]
    is_figure: bool = False


class Table(NamedTuple):
    title: object
    head: Sequence[Column]
    #: Each cell with whether it is a figure.
    rows: list[list[tuple[object, bool]]]
    #: The address of the whole list, if it has more rows.
    more: str | None


def tables(request: HttpRequest, contract: Contract) -> Iterator[Table]:
    for title, rows, head in _kinds(request, contract):
        # Notices have no list of their own: staff see them as the messages that carry them.
        meta = (Message if rows.model is Notice else rows.model)._meta
        if not request.user.has_perm(f"{meta.app_label}.view_{meta.model_name}"):
            continue
        # Memberships have no list to go on to.
        shown = list(rows if meta.model_name == "membership" else rows[: LATEST + 1])
        more = None
        if len(shown) > LATEST and meta.model_name != "membership":
            shown, address = shown[:LATEST], f"admin:{meta.app_label}_{meta.model_name}_changelist"
            narrowed = (
                {"q": contract.account} if rows.model is Notice else {"contract__id__exact": contract.pk}
            )
            more = reverse(address, query=narrowed)
        cells = [[(column.show(row), column.is_figure) for column in head] for row in shown]
        yield Table(title or capfirst(meta.verbose_name_plural), head, cells, more)


def _kinds(request: HttpRequest, contract: Contract) -> Iterator[tuple[object, QuerySet[Any], list[Column]]]:
    state = Column(_("state"), lambda row: row.get_state_display())
    yield (
        None,
        contract.sites.all(),
        [
            Column(_("EIC"), _opens),
            Column(_("address"), lambda site: site.address),
            Column(_("metering group"), lambda site: site.get_group_display()),
            _day(_("supplied from"), "starts_on"),
            _day(_("supplied until"), "ends_on"),
            *_action(request, RemoveSitePage, lambda site: True),
        ],
    )
    yield (
        _("Recent months"),
        settlements.settlements().filter(contract=contract).defer("basis_json").order_by("-month"),
        [
            Column(_("month"), lambda row: _opens(row, capfirst(formats.month_name(row.month)))),
            _kwh(_("import"), "import_wh"),
            _kwh(_("export"), "export_wh"),
            _money(_("balance"), "balance"),
        ],
    )
    yield (
        None,
        contract.documents.defer("content_json").order_by("-pk"),
        [
            Column(_("number"), _opens),
            Column(_("kind"), lambda document: document.get_kind_display()),
            _day(_("issued"), "issued_on"),
            _money(_("total"), "total"),
            Column(_("download"), download_links),
        ],
    )
    yield (
        _("Payments"),
        contract.postings.filter(kind=Posting.Kind.PAYMENT, reversal=None).order_by("-posted_on", "-pk"),
        [
            Column(_("date"), lambda row: _opens(row, formats.day(row.posted_on))),
            _money(_("amount"), "amount"),
        ],
    )
    yield (
        None,
        contract.payouts.all(),
        [
            Column(_("number"), lambda payout: _opens(payout, payout.number)),
            Column(_("kind"), lambda payout: payout.get_kind_display()),
            _day(_("due"), "due_on"),
            state,
            _money(_("amount"), "amount"),
        ],
    )
    yield (
        None,
        contract.requests.all(),
        [
            Column(_("kind"), lambda asked: _opens(asked, asked.get_kind_display())),
            _day(_("date"), "made_on"),
            _day(_("answer by"), "due_on"),
            state,
            *_action(request, AnswerPage, lambda asked: asked.is_open),
        ],
    )
    tax_id = contract.consumer.tax_id
    yield (
        None,
        applications.signed().filter(Q(contract=contract) | Q(tax_id=tax_id, tax_id__gt="")).order_by("-pk"),
        [
            Column(_("application"), _opens),
            _day(_("submitted"), "submitted_on"),
            Column(_("state"), lambda application: application.get_status_display()),
        ],
    )
    yield (
        None,
        contract.events.all(),
        [
            Column(_("kind"), lambda event: _opens(event, event.get_kind_display())),
            _day(_("date"), "recorded_on"),
        ],
    )
    yield (
        _("Notices"),
        contract.notices.prefetch_related("messages").order_by("-pk"),
        [
            Column(_("kind"), lambda row: KINDS[row.kind].label if row.kind in KINDS else row.kind),
            _day(_("date"), "created_on"),
            Column(_("state"), _deliveries),
        ],
    )
    yield (
        _("Logins with access"),
        access.members(contract.pk).select_related("user").order_by("pk"),
        [
            Column(_("login"), lambda member: member.user.email),
            Column(_("role"), lambda member: member.get_role_display()),
            Column(_("last seen"), lambda member: _local_day(member.user.last_login)),
        ],
    )
    yield (
        None,
        AuditEntry.objects.filter(contract=contract).select_related("author").order_by("-pk"),
        [
            Column(_("what was done"), _opens),
            Column(_("date"), lambda entry: _local_day(entry.made_at)),
            Column(_("member of staff"), lambda entry: entry.author.email),
        ],
    )


def _opens(row: Model, text: object = None) -> str:
    address = reverse(f"admin:{row._meta.app_label}_{row._meta.model_name}_change", args=[row.pk])
    return columns.links([(address, text or row)])


def _action(request: HttpRequest, page: type[Page], applies: Callable[[Any], bool]) -> list[Column]:
    def link(row: Any) -> str:
        target = reverse(f"admin:{page.url_name}", args=[row.pk]), page.title
        return columns.links([target]) if applies(row) else "—"

    return [Column(_("what to do"), link)] if page.is_open_to(request) else []


def _deliveries(notice: Notice) -> str:
    sent = (f"{each.get_channel_display()}: {each.get_status_display()}" for each in notice.messages.all())
    return " · ".join(sent) or "—"


def _local_day(moment: Any) -> str:
    return formats.day(timezone.localdate(moment)) if moment else "—"


def _day(label: object, field: str) -> Column:
    return Column(label, lambda row: formats.day(day) if (day := getattr(row, field)) else "—")


def _money(label: object, field: str) -> Column:
    return Column(f"{label}, {columns.HRYVNIAS}", lambda row: formats.money(getattr(row, field)), True)


def _kwh(label: object, field: str) -> Column:
    return Column(f"{label}, {columns.KWH}", lambda row: formats.kwh(getattr(row, field)), True)
