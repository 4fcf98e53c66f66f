"""Telling a consumer of new documents."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.core import formats
from billing.documents.models import Document
from billing.notices.kinds import Kind, Wording, register
from billing.notices.models import Group, Notice
from billing.notices.operations import NewNotice, queue, queue_new
from offers.hours import Month


def announce(documents: Iterable[Document]) -> None:
    """One notice for each contract among documents that have just been stored together."""
    by_contract = defaultdict(list)
    for document in documents:
        by_contract[document.contract_id].append(document)
    queue_new(map(_notice, by_contract.values()))


def announce_once(document: Document) -> None:
    """For an earlier document, of which the consumer may have been told."""
    queue([_notice([document])])


def _notice(documents: list[Document]) -> NewNotice:
    first = documents[0]
    return NewNotice(
        key=f"documents:{first.pk}",
        kind=(WARNING if first.kind == Document.Kind.WARNING else ISSUED).name,
        contract_id=first.contract_id,
        created_on=first.issued_on,
        document_id=first.pk,
        params={
            "documents": [
                {
                    "id": each.pk,
                    "kind": each.kind,
                    "number": each.number,
                    "month": each.month and str(each.month),
                    "total": each.total,
                    "due_on": each.due_on and each.due_on.isoformat(),
                }
                for each in documents
            ]
        },
    )


def _issued(notice: Notice) -> Wording:
    documents = notice.params["documents"]
    ids, months = tuple(each["id"] for each in documents), {each["month"] for each in documents}
    text = "\n".join(map(_line, documents))
    title = str(Document.Kind(documents[0]["kind"]).label) if len(ids) == 1 else _("New documents")
    if len(months) == 1 and (month := months.pop()):
        title = _("%(title)s for %(month)s") % {
            "title": title,
            "month": formats.month_name(Month.parse(month)),
        }
    if len(ids) == 1:
        return Wording(title, text, page="cabinet:document_page", args=ids, attached=ids)
    return Wording(title, text, page="cabinet:documents", attached=ids)


def _line(document: dict[str, Any]) -> str:
    kind = Document.Kind(document["kind"])
    name = f"{kind.label} №{formats.NO_BREAK}{document['number']}"
    if kind in Document.ACTS or document["total"] <= 0 or not document["due_on"]:
        return f"{name}."
    # Not "to pay": advances may have covered it, and the invoice itself says what is left.
    return _("%(name)s: UAH %(amount)s charged, due by %(day)s.") % {"name": name, **_figures(document)}


def _figures(document: dict[str, Any]) -> dict[str, str]:
    day = formats.day(date.fromisoformat(document["due_on"]))
    return {"amount": formats.money(document["total"]), "day": day}


def _warning(notice: Notice) -> Wording:
    (document,) = notice.params["documents"]
    if document["due_on"]:
        title = str(Document.Kind.WARNING.label)
        text = _("Supply may be cut off from %(day)s unless you pay your debt of UAH %(amount)s.")
        text %= _figures(document)
    else:
        title, text = _("The warning is withdrawn"), _("We have withdrawn our warning of disconnection.")
    ids = (document["id"],)
    return Wording(title, text, text, page="cabinet:document_page", args=ids, attached=ids)


ISSUED = Kind(
    name="documents",
    label=gettext_lazy("New documents"),
    group=Group.DOCUMENTS,
    word=_issued,
    contractual=True,
)
WARNING = Kind(
    name="warning",
    label=Document.Kind.WARNING.label,
    group=Group.CONTRACT,
    word=_warning,
    contractual=True,
    by_sms=True,
)
register(ISSUED, WARNING)
