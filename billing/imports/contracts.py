from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date

from django.db.models import Max
from django.utils.translation import gettext as _

from billing.contracts import criteria
from billing.contracts.models import Contract, ContractOffer, Offer
from billing.contracts.operations import ContractDraft, ContractError, register_contracts
from billing.contracts.queries import OfferBook
from billing.core import formats
from billing.core.changes import chunks
from billing.core.locks import lock
from billing.imports import billed_contracts
from billing.imports.common import EIC
from billing.imports.contract_rows import LAYOUT, Account, read_accounts
from billing.imports.reports import Report, Upload, first_few
from billing.ledger.operations import set_opening_balances
from billing.settlements.models import Settlement
from billing.tables.problems import BadFileError, Problem
from billing.tables.reading import Table
from offers import eligibility
from offers.hours import DAY, Month


def read(upload: Upload) -> Callable[[], Report]:
    table = upload.table(LAYOUT)
    offer_ids = dict(Offer.objects.values_list("code", "pk"))
    accounts = read_accounts(table, offer_ids)

    def store() -> Report:
        lock("contracts")
        drafts, moves = _date_offer_changes([each.draft() for each in accounts.values()], upload.month)
        doubts = first_few(billed_contracts.doubts(drafts))
        try:
            changes = register_contracts(drafts)
        except ContractError as error:
            raise BadFileError(upload.name, [_problem(error, table, accounts[error.account])]) from error
        balances = _store_opening_balances(accounts)
        return Report(
            changes, [*table.warnings, *doubts, *moves, *balances, *first_few(_unmet(drafts, offer_ids))]
        )

    return store


def _problem(error: ContractError, table: Table, account: Account) -> Problem:
    if error.eic in account.sites.rows:
        return Problem(
            str(error), account.sites.rows[error.eic], table.header[table.positions[EIC]], error.eic
        )
    return Problem(str(error), account.first_row)


def _date_offer_changes(
    drafts: Sequence[ContractDraft], month: Month | None
) -> tuple[list[ContractDraft], list[str]]:
    """The drafts, with a day for each stored contract whose offer changes, and a line about each change."""
    dated: list[ContractDraft] = []
    moves: list[str] = []
    for chunk in chunks(drafts):
        accounts = [draft.account for draft in chunk]
        chosen: dict[str, list[tuple[date, str]]] = defaultdict(list)
        choices = ContractOffer.objects.filter(contract__account__in=accounts).order_by("starts_on")
        for account, starts_on, code in choices.values_list("contract__account", "starts_on", "offer__code"):
            chosen[account].append((starts_on, code))
        settlements = Settlement.objects.filter(contract__account__in=accounts)
        settled = dict(settlements.values_list("contract__account").annotate(Max("month")))

        for draft in chunk:
            offers = chosen[draft.account]
            if not offers or (month is None and offers[-1][1] == draft.offer):
                dated.append(draft)
                continue
            first = month or (settled[draft.account] + 1 if draft.account in settled else None)
            start = min(offers[0][0], *(site.starts_on for site in draft.sites))
            day = max(first.first_day, start) if first else start
            dated.append(replace(draft, offer_from=day))
            moves += _describe_move(draft, offers, day)
    return dated, first_few(moves)


def _describe_move(draft: ContractDraft, offers: Sequence[tuple[date, str]], day: date) -> Iterator[str]:
    old = next((code for starts_on, code in reversed(offers) if starts_on <= day), offers[0][1])
    if old != draft.offer:
        message = _("Account %(account)s moves from “%(old)s” to “%(new)s” on %(day)s.")
        yield message % {"account": draft.account, "old": old, "new": draft.offer, "day": formats.day(day)}
    for starts_on, code in offers[1:]:
        if starts_on > day and code != draft.offer:
            message = _("Account %(account)s keeps its later move to “%(new)s” on %(day)s.")
            yield message % {"account": draft.account, "new": code, "day": formats.day(starts_on)}


def _store_opening_balances(accounts: Mapping[str, Account]) -> list[str]:
    """Returns what to tell of them."""
    given = {
        number: each.opening_balance for number, each in accounts.items() if each.opening_balance is not None
    }
    balances = {}
    for numbers in chunks(given):
        contracts = Contract.objects.filter(account__in=numbers)
        for pk, number, starts_on in contracts.values_list("pk", "account", "starts_on"):
            balances[pk] = given[number], starts_on - DAY
    told = first_few(
        _("Account %s has its opening balance in several rows. It was counted once.") % number
        for number, kopecks in given.items()
        if kopecks and len(accounts[number].opening_rows) > 1
    )
    if balances and (posted := set_opening_balances(balances)):
        told.append(_("Opening balances set or changed: %d.") % posted)
    return told


def _unmet(drafts: Sequence[ContractDraft], offer_ids: Mapping[str, int]) -> Iterator[str]:
    book = OfferBook()
    for draft in drafts:
        offer_id = offer_ids[draft.offer]
        day = draft.offer_from or min(site.starts_on for site in draft.sites)
        if (version := book.version_on(offer_id, day) or book.version_on(offer_id, date.max)) is None:
            continue
        terms = version.terms
        sites = [
            eligibility.SiteFacts(
                eic=site.eic,
                group=site.group,
                dso=site.dso,
                contracted_kw=site.contracted_kw,
                installed_kw=site.installed_kw,
                export_kw=site.export_kw,
            )
            for site in draft.sites
        ]
        applicant = eligibility.Applicant(kind=draft.kind, sites=sites)
        for unmet in eligibility.unmet(terms.criteria, applicant, export=terms.export):
            yield _("Account %(account)s does not meet a criterion of “%(offer)s”. %(criterion)s") % {
                "account": draft.account,
                "offer": draft.offer,
                "criterion": criteria.explain(unmet, terms),
            }
