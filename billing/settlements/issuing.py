"""One settled month as rows: its act, its invoices, its postings and the settlement itself.

A first bill is the correction of a month of nothing, so both take one path.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from types import SimpleNamespace
from typing import NamedTuple

from django.utils.functional import cached_property

from billing.contracts.models import Contract
from billing.core import bulk
from billing.documents.content import (
    ActContent,
    Heading,
    ImbalanceActContent,
    InvoiceContent,
    MonthContent,
    Reference,
)
from billing.documents.models import Document
from billing.documents.numbering import Numbers
from billing.documents.operations import store as store_documents
from billing.ledger import distribution
from billing.ledger import operations as ledger
from billing.ledger.models import Account, Posting
from billing.ledger.queries import Balance
from billing.settlements import set_off
from billing.settlements.basis import Basis
from billing.settlements.dates import DueDates
from billing.settlements.models import MarketVersion, Settlement
from billing.settlements.statement import Statement
from offers.hours import Month
from offers.pricing import Invoice
from offers.terms import Terms

INVOICE_KINDS = {
    Invoice.ENERGY: Document.Kind.INVOICE,
    Invoice.DISTRIBUTION: Document.Kind.DISTRIBUTION_INVOICE,
    Invoice.COMPENSATION: Document.Kind.COMPENSATION_INVOICE,
}


class Papers(NamedTuple):
    act: Document
    #: One for each part that the consumer owes something for.
    invoices: dict[Invoice, Document]
    imbalance_act: Document | None = None

    @property
    def documents(self) -> list[Document]:
        return [each for each in (self.act, *self.invoices.values(), self.imbalance_act) if each]


@dataclass(kw_only=True)
class Issue:
    contract: Contract
    month: Month
    on: date
    terms: Terms
    dates: DueDates
    heading: Heading
    basis: Basis
    statement: Statement
    #: The revision that this one corrects.
    previous: Settlement | None
    #: The contract's accounts before this issue, without what is paid ahead for other months.
    balance: Balance
    #: Paid on this month's advances. It is inside `balance`.
    prepaid: int
    declared_wh: int
    quality_compensation: int
    disconnection_on: date | None

    @property
    def revision(self) -> int:
        return self.previous.revision + 1 if self.previous else 1

    @cached_property
    def before(self) -> Statement:
        if self.previous:
            return Statement.in_act(self.previous.content)
        return Statement.of_nothing(self.statement.vat_percent)

    @cached_property
    def change(self) -> set_off.Split:
        now = set_off.split(self.statement, uses_set_off=self.basis.set_off)
        if not self.previous:
            return now
        return set_off.difference(now, set_off.split(self.before, uses_set_off=self.previous.basis.set_off))

    @cached_property
    def standing(self) -> set_off.Standing:
        return set_off.standing(self.balance, self.change, uses_set_off=self.basis.set_off)

    @property
    def moves_credit(self) -> bool:
        """Whether money may now pay other debts than before. `standing` does not know their order."""
        return bool(self.previous or self.prepaid or self.balance.energy < 0 or self.standing.transfers)

    @cached_property
    def invoice_dates(self) -> dict[Invoice, date]:
        """The due date of each invoice that has something to ask for."""
        return {invoice: self._due(invoice) for invoice, amount in self.change.owed.items() if amount > 0}

    @cached_property
    def payout_date(self) -> date | None:
        return self._due(None) if self.change.surplus else None

    def _due(self, invoice: Invoice | None) -> date:
        return self.dates.of(invoice, self.terms, self.on, is_correction=self.previous is not None)

    def _date_for(self, balance: int) -> date | None:
        """For whichever side owes `balance`."""
        if balance > 0:
            return min(self.invoice_dates.values(), default=None)
        return self.payout_date if balance else None

    def documents(self, numbers: Numbers) -> Papers:
        now, before, change = self.statement, self.before, self.change
        corrected = self.previous.act if self.previous else None
        days = self.basis.sites or (self.previous.basis.sites if self.previous else ())
        common = {
            "heading": self.heading,
            "first_day": min(site.first for site in days),
            "last_day": max(site.last for site in days),
            "vat_percent": now.vat_percent,
            "corrects": corrected and Reference.to(corrected),
        }

        def document(kind: Document.Kind, total: int, due_on: date | None, content: MonthContent) -> Document:
            return Document(
                number=numbers.take(kind, self.on),
                kind=kind,
                contract_id=self.contract.id,
                month=self.month,
                issued_on=self.on,
                due_on=due_on,
                total=total,
                corrects_id=corrected.pk if corrected else None,
                content_json=content.model_dump_json(),
            )

        used = sum(each.amount for each in self.standing.transfers if each.source is Account.EXPORT)
        against_debt = min(change.surplus, used)
        act_content = ActContent(
            **common,
            supplied=now.supplied,
            bought=now.bought,
            figures=now.figures,
            figures_before=before.figures if corrected else None,
            uses_set_off=self.basis.set_off,
            set_off=sum(change.set_off.values()),
            consumer_owes=sum(change.owed.values()),
            consumer_due_on=min(self.invoice_dates.values(), default=None),
            against_earlier_debt=against_debt,
            supplier_owes=change.surplus - against_debt,
            supplier_due_on=self.payout_date,
            sign_within_working_days=self.terms.documents.sign_within_working_days,
            deemed_signed=self.terms.documents.deemed_signed,
        )
        added = now.figures.balance - before.figures.balance
        act_kind = Document.Kind.CORRECTING_ACT if corrected else Document.Kind.ACT
        act = document(act_kind, added, self._date_for(added), act_content)

        invoices = {}
        for invoice, earlier in self.standing.earlier(change.owed).items():
            # Advances are shown on the energy invoice. What they leave over reaches the others as credit.
            prepaid = self.prepaid if invoice is Invoice.ENERGY else 0
            content = InvoiceContent(
                **common,
                supplied=now.part(invoice),
                act=Reference.to(act),
                billed_before=before.part(invoice).total,
                set_off=change.set_off[invoice],
                earlier=earlier + prepaid,
                prepaid=prepaid,
                quality_compensation=self.quality_compensation
                if invoice is Invoice.ENERGY and not corrected
                else 0,
                disconnection_on=self.disconnection_on,
                to_pay=max(change.owed[invoice] + earlier, 0),
            )
            kind = Document.Kind.CORRECTING_INVOICE if corrected else INVOICE_KINDS[invoice]
            invoices[invoice] = document(kind, change.owed[invoice], self.invoice_dates[invoice], content)

        compensation, billed = now.part(Invoice.COMPENSATION), before.part(Invoice.COMPENSATION).total
        imbalance = self.terms.imbalance
        if not imbalance or compensation.total == billed:
            return Papers(act, invoices)
        imbalance_content = ImbalanceActContent(
            **common,
            supplied=compensation,
            billed_before=billed,
            act=Reference.to(act),
            declared_wh=self.declared_wh,
            actual_wh=now.figures.import_wh,
            tolerance_percent=imbalance.tolerance_percent,
            sign_within_working_days=imbalance.sign_within_working_days,
        )
        added = compensation.total - billed
        return Papers(act, invoices, document(Document.Kind.IMBALANCE_ACT, added, None, imbalance_content))

    def entries(self, papers: Papers) -> Iterator[ledger.Entry]:
        """The documents must have been saved."""
        contract_id = self.contract.pk
        cause = f"settlement:{contract_id}:{self.month}:{self.revision}"
        for name, kind, debit, credit, amount, invoice in self._moves():
            if amount:
                sides = (debit, credit) if amount > 0 else (credit, debit)
                document = papers.invoices.get(invoice, papers.act) if invoice else papers.act
                yield ledger.Entry(
                    f"{cause}:{name}",
                    kind,
                    contract_id,
                    *sides,
                    abs(amount),
                    self.on,
                    self.month,
                    document.pk,
                )

    def _moves(self) -> Iterator[tuple[str, Posting.Kind, Account, Account, int, Invoice | None]]:
        kinds = Posting.Kind
        for invoice in dict.fromkeys(
            part.invoice for part in (*self.statement.supplied, *self.before.supplied)
        ):
            account = set_off.ACCOUNTS[invoice]
            part, old = self.statement.part(invoice), self.before.part(invoice)
            yield invoice, kinds.SUPPLY, account, Account.SALES, part.net - old.net, invoice
            yield f"{invoice}-vat", kinds.SUPPLY, account, Account.VAT_OUT, part.vat - old.vat, invoice

        now, before, export = self.statement.export, self.before.export, Account.EXPORT
        yield "export", kinds.PURCHASE, Account.PURCHASES, export, now.net - before.net, None
        yield "export-vat", kinds.PURCHASE, Account.VAT_IN, export, now.vat - before.vat, None
        yield "tax", kinds.WITHHOLDING, export, Account.INCOME_TAX, now.income_tax - before.income_tax, None
        levy = now.military_levy - before.military_levy
        yield "levy", kinds.WITHHOLDING, export, Account.MILITARY_LEVY, levy, None

        for invoice, amount in self.change.set_off.items():
            yield f"{invoice}-set-off", kinds.SET_OFF, export, set_off.ACCOUNTS[invoice], amount, invoice
        for source, target, amount in self.standing.transfers:
            yield f"{source}-to-{target}", kinds.TRANSFER, source, target, amount, None

    def settlement(self, act: Document, market: MarketVersion) -> SimpleNamespace:
        """The columns of a `Settlement`."""
        figures = self.statement.figures
        due_on = self._date_for(figures.balance)
        if self.previous and figures.balance * self.previous.balance > 0:
            # A correction never brings forward the date for the month as a whole.
            due_on = max(filter(None, (due_on, self.previous.due_on)), default=None)
        return SimpleNamespace(
            contract_id=self.contract.id,
            month=self.month,
            revision=self.revision,
            issued_on=self.on,
            due_on=due_on,
            act_id=act.pk,
            **{name: value for name, value in vars(figures).items() if name != "withheld"},
            income_tax=self.statement.export.income_tax,
            military_levy=self.statement.export.military_levy,
            market_id=market.pk,
            basis_json=self.basis.model_dump_json(),
        )


def store(issues: Sequence[Issue], market: MarketVersion) -> None:
    """Number and save everything. The caller's transaction holds the contracts' locks."""
    with Numbers() as numbers:
        issued = [(issue, issue.documents(numbers)) for issue in issues]
    store_documents(each for _, papers in issued for each in papers.documents)
    bulk.insert(Settlement, [issue.settlement(papers.act, market) for issue, papers in issued])
    ledger.enter(each for issue, papers in issued for each in issue.entries(papers))
    distribution.keep_apart(
        distribution.Cause(issue.contract.pk, papers.act.number, issue.on)
        for issue, papers in issued
        if issue.moves_credit
    )
