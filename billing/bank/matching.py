"""Whose payment a row is. Each clue allows some contracts, and a row is matched if just one fits them all."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from billing.bank.models import Ground, StatementRow
from billing.bank.purposes import Clues, read_purpose
from billing.contracts.models import Contract, Site
from billing.core.changes import chunks
from billing.core.codes import LOOK_ALIKES
from billing.documents.models import Document
from offers.hours import Month

_Kind = Document.Kind
#: The rest, a debt invoice among them, are not debts of their own.
PAYABLE = (
    _Kind.INVOICE,
    _Kind.DISTRIBUTION_INVOICE,
    _Kind.COMPENSATION_INVOICE,
    _Kind.CORRECTING_INVOICE,
    _Kind.ADVANCE,
    _Kind.LATE_CHARGES,
    _Kind.FINE,
)


class Evidence(NamedTuple):
    ground: Ground
    contract_ids: set[int]


@dataclass(frozen=True)
class Match:
    ground: Ground
    evidence: Sequence[Evidence] = ()
    #: `None` if it is not sure.
    contract_id: int | None = None
    #: In the order named.
    invoices: Sequence[Document] = ()
    month: Month | None = None


def match_rows(rows: Sequence[StatementRow], *, own_tax_id: str) -> list[Match]:
    """One for each row, in a few queries for them all."""
    if not rows:
        return []
    clues = [read_purpose(row.purpose, on=row.booked_on, amount=row.amount) for row in rows]
    books = _Books(clues, own_tax_id)
    return [books.match(row, each) for row, each in zip(rows, clues, strict=True)]


def _loose(account: str) -> str:
    return account.replace("-", "").lstrip("0")


class _Books:
    def __init__(self, clues: Sequence[Clues], own_tax_id: str) -> None:
        self._own_tax_id = own_tax_id
        self._accounts: dict[str, set[int]] = defaultdict(set)
        self._loose_accounts: dict[str, set[int]] = defaultdict(set)
        self._tax_ids: dict[str, set[int]] = defaultdict(set)
        for pk, account, tax_id in Contract.objects.values_list("pk", "account", "consumer__tax_id"):
            account = account.upper().translate(LOOK_ALIKES)
            self._accounts[account].add(pk)
            self._loose_accounts[_loose(account)].add(pk)
            if tax_id and tax_id != own_tax_id:
                self._tax_ids[tax_id].add(pk)
        self._eics: dict[str, set[int]] = defaultdict(set)
        for chunk in chunks({eic for each in clues for eic in each.eics}):
            for eic, pk in Site.objects.filter(eic__in=chunk).values_list("eic", "contract"):
                self._eics[eic].add(pk)
        mentions = (mention for each in clues for mention in (*each.documents, *each.counts.values()))
        self._documents = {
            document.number: document
            for chunk in chunks({number for mention in mentions for number in mention})
            for document in Document.objects.filter(number__in=chunk).defer("content_json")
        }

    def match(self, row: StatementRow, clues: Clues) -> Match:
        stated = self._stated(clues)
        named = [each for each in stated if each.contract_ids]
        payer = self._tax_ids[row.party_tax_id]
        evidence = [*named, Evidence(Ground.TAX_ID, payer)] if payer else named
        unknown = {each.ground for each in stated if not each.contract_ids}
        fitting = set.intersection(*(each.contract_ids for each in evidence)) if evidence else set()
        doubts = {
            Ground.REVERSAL: row.is_reversal,
            Ground.BATCH: row.is_batch,
            Ground.OWN_CODE: row.party_tax_id == self._own_tax_id,
            Ground.RETURNED: clues.is_returned,
            Ground.UNKNOWN: Ground.ACCOUNT in unknown or (unknown and not named),
            Ground.NO_CLUE: not evidence,
            Ground.DISAGREE: not fitting,
            Ground.SEVERAL: len(fitting) > 1,
        }
        if doubt := next((ground for ground, holds in doubts.items() if holds), None):
            return Match(doubt, evidence, month=clues.month)

        [contract_id] = fitting
        documents = []
        for mention in (*clues.documents, *clues.counts.values()):
            own = [each for each in self._found(mention) if each.contract_id == contract_id]
            documents += own if len(own) == 1 else []
        month = clues.month or next((each.month for each in documents if each.is_act), None)
        if any(each.kind == _Kind.DEBT_INVOICE for each in documents):
            month = None
        invoices = [each for each in dict.fromkeys(documents) if each.kind in PAYABLE]
        ground = min(evidence, key=lambda each: len(each.contract_ids)).ground
        return Match(ground, evidence, contract_id, invoices, month)

    def _stated(self, clues: Clues) -> list[Evidence]:
        """What the purpose names. A labelled number that is not in the books allows no contract."""
        stated = [Evidence(Ground.DOCUMENT, self._issued_to(mention)) for mention in clues.documents]
        for readings in clues.accounts:
            holders = (self._accounts[each] or self._loose_accounts[_loose(each)] for each in readings)
            stated.append(Evidence(Ground.ACCOUNT, set().union(*holders)))
        stated += [Evidence(Ground.EIC, self._eics[eic]) for eic in clues.eics]
        for number in clues.bare:
            if holder := self._accounts[number]:
                others = self._issued_to(clues.counts.get(number, ())) | self._tax_ids[number]
                stated.append(Evidence(Ground.ACCOUNT, holder | others))
            elif holder := self._tax_ids[number]:
                stated.append(Evidence(Ground.TAX_ID, holder))
        return stated

    def _found(self, numbers: Iterable[str]) -> list[Document]:
        return [self._documents[number] for number in numbers if number in self._documents]

    def _issued_to(self, numbers: Iterable[str]) -> set[int]:
        return {document.contract_id for document in self._found(numbers)}
