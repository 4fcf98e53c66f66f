"""Issuing documents. Runs over many contracts use `Headings` and `Numbers` themselves, then `store`."""

from collections.abc import Iterable
from datetime import date

from django.db import transaction
from django.utils.translation import gettext as _

from billing.contracts.models import Contract
from billing.contracts.queries import OfferBook
from billing.core import bulk
from billing.core.errors import RefusedError
from billing.documents import notices
from billing.documents.content import Content, Heading
from billing.documents.headings import Headings
from billing.documents.models import Document
from billing.documents.numbering import Numbers


def heading(contract: Contract, *, on: date, with_sites: bool = False) -> Heading:
    if (version := OfferBook().contract_version(contract, on)) is None:
        raise RefusedError(_("The contract has no offer in force. Please contact the supplier."))
    return Headings().of(contract, version, contract.sites.all() if with_sites else (), on=on)


def store(documents: Iterable[Document], *, by_consumer: bool = False) -> list[Document]:
    """Save numbered documents and tell their consumers, unless those made them. Needs a transaction."""
    stored = bulk.create(list(documents), key="number")
    if not by_consumer:
        notices.announce(stored)
    return stored


@transaction.atomic
def issue(
    kind: Document.Kind,
    contract: Contract,
    content: Content,
    *,
    on: date,
    total: int,
    due_on: date | None = None,
    corrects: Document | None = None,
    by_consumer: bool = False,
) -> Document:
    with Numbers() as numbers:
        document = Document(
            number=numbers.take(kind, on),
            kind=kind,
            contract=contract,
            issued_on=on,
            due_on=due_on,
            total=total,
            corrects=corrects,
            content_json=content.model_dump_json(),
        )
    return store([document], by_consumer=by_consumer)[0]
