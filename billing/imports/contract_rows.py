"""The rows of a contracts file, a site each, gathered into accounts."""

import re
import unicodedata
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, Literal

from django.utils.translation import gettext as _

from billing.contracts.operations import ContractDraft, SiteDraft
from billing.core import codes
from billing.imports import common
from billing.imports.common import (
    ADDRESS,
    DSO,
    EIC,
    EMAIL,
    NAME,
    PHONE,
    TAX_ID,
    TRADE_ZONE,
    VOLTAGE_CLASS,
    Unique,
)
from billing.tables.columns import Choice, Column, Layout, Quantity
from billing.tables.problems import UnreadableError
from billing.tables.reading import Table
from billing.tables.rows import Row, words
from offers import units
from offers.terms import ConsumerKind, Group

ACCOUNT = Column("account", "особовий рахунок|рахунок|номер рахунку|о/р|номер договору|договір")
KIND = Column("kind", "тип|вид|тип споживача|категорія")
VAT_PAYER = Column("vat_payer", "платник ПДВ")
SET_OFF = Column("set_off", "взаємозалік")
PAYOUT_IBAN = Column("payout_iban", "IBAN|рахунок для виплат|IBAN для виплат")
CONSUMER_ADDRESS = Column("consumer_address", "адреса споживача|юридична адреса")
OFFER = Column("offer", "пропозиція|комерційна пропозиція")
START = Column("start", "початок|дата початку|початок постачання", is_date=True)
END = Column("end", "кінець|закінчення|дата закінчення|кінець постачання", is_date=True)
GROUP = Column("group", "група|група обліку")
CONTRACTED_KW = Column("contracted_kw", "договірна потужність", Quantity.KW)
INSTALLED_KW = Column("installed_kw", "встановлена потужність|потужність генерації", Quantity.KW)
EXPORT_KW = Column("export_kw", "потужність відпуску|дозволена потужність відпуску", Quantity.KW)
ZONES = Column("zones", "зони|кількість зон|тарифні зони|зонність")
OPENING_BALANCE = Column("opening_balance", "початкове сальдо|вхідне сальдо|сальдо", Quantity.UAH)

_ACCOUNT_COLUMNS = (ACCOUNT, NAME, KIND, TAX_ID, VAT_PAYER, SET_OFF, OFFER)
_SITE_COLUMNS = (
    START,
    EIC,
    ADDRESS,
    DSO,
    VOLTAGE_CLASS,
    GROUP,
    CONTRACTED_KW,
    INSTALLED_KW,
    EXPORT_KW,
    ZONES,
)
LAYOUT = Layout(
    (*_ACCOUNT_COLUMNS, *_SITE_COLUMNS),
    (EMAIL, PHONE, PAYOUT_IBAN, END, OPENING_BALANCE, CONSUMER_ADDRESS, TRADE_ZONE),
    keys=(ACCOUNT,),
    most_rows=500_000,
)

_flag = Choice({True: "yes|так|true|y|1|+|да|істина", False: "no|ні|false|n|0|нет|хибність"})
_group = Choice({Group.A: "a", Group.B: "b|б"})
_zones = Choice({1: "1", 2: "2", 3: "3"})
_kind = Choice(
    {
        ConsumerKind.HOUSEHOLD: "household|побутовий|побутовий споживач|домогосподарство|населення",
        ConsumerKind.SOLE_TRADER: "sole_trader|ФОП|фізична особа-підприємець",
        ConsumerKind.COMPANY: "company|юридична особа|юрособа|підприємство|компанія",
    }
)
_dso = lru_cache(maxsize=256)(codes.edrpou)
_MOST_KW = 9_999_999
_CLEARED: dict[Column, Literal["ends_on", "installed_kw", "export_kw"]] = {
    END: "ends_on",
    INSTALLED_KW: "installed_kw",
    EXPORT_KW: "export_kw",
}


@dataclass(slots=True)
class Account:
    first_row: int
    #: The account's own cells, which all its rows must agree on.
    own: dict[Column, Any]
    sites: Unique[str, SiteDraft] = field(default_factory=Unique)
    opening_balance: int | None = None
    opening_rows: list[int] = field(default_factory=list)

    def draft(self) -> ContractDraft:
        fields = {column.name.removeprefix("consumer_"): value for column, value in self.own.items()}
        return ContractDraft(**fields, sites=list(self.sites.values.values()))


def read_accounts(table: Table, offers: Collection[str]) -> dict[str, Account]:
    """Raises `BadFileError`. `offers` are the codes that a row may name."""
    accounts: dict[str, Account] = {}
    offer = _offer_parser(offers)
    cleared = frozenset(name for column, name in _CLEARED.items() if column in table.positions)
    for row in table:
        with row:
            own = _own_cells(row, offer)
            account = accounts.setdefault(own[ACCOUNT], Account(row.number, own))
            for column in own:
                if own[column] != account.own[column]:
                    message = _("Rows %(first)d and %(second)d are of one account, and must agree on this.")
                    row.refuse(column, message % {"first": account.first_row, "second": row.number})
            site = _site(row, cleared)
            account.sites.put(site.eic, site, row, EIC)
            _note_opening_balance(row, account)
    table.finish()
    return accounts


def _account_number(text: str) -> str:
    text = unicodedata.normalize("NFKC", text)
    if not re.fullmatch(r"[^\W_](?:[^\W_]|-){0,19}", text):
        raise UnreadableError(
            _("An account number has up to 20 letters, digits and hyphens, and nothing else.")
        )
    return text


def _offer_parser(offers: Collection[str]) -> Callable[[str], str]:
    known = {codes.latin(code): code for code in offers}

    def parse(text: str) -> str:
        if (key := codes.latin(text)) not in known:
            raise UnreadableError(
                _("There is no such offer. The published ones are: %s.") % ", ".join(sorted(offers))
                if offers
                else _("No offer is published yet. Run “setup” first.")
            )
        return known[key]

    return parse


def _own_cells(row: Row, offer: Callable[[str], str]) -> dict[Column, Any]:
    own: dict[Column, Any] = {
        ACCOUNT: row.read(ACCOUNT, _account_number),
        NAME: row.read(NAME, words(255)),
        KIND: row.read(KIND, _kind),
        SET_OFF: row.optional(SET_OFF, _flag),
        OFFER: row.read(OFFER, offer),
    }
    if own[KIND] is ConsumerKind.COMPANY:
        own[TAX_ID] = row.read(TAX_ID, codes.edrpou)
    else:
        # A person may have refused a tax number.
        own[TAX_ID] = row.optional(TAX_ID, codes.rnokpp) or ""
    if own[KIND] is ConsumerKind.HOUSEHOLD:
        own[VAT_PAYER] = row.optional(VAT_PAYER, _flag) or False
    else:
        own[VAT_PAYER] = row.read(VAT_PAYER, _flag)
    contacts = {EMAIL: codes.email, PHONE: codes.phone, PAYOUT_IBAN: codes.iban, CONSUMER_ADDRESS: words(400)}
    for column, parse in contacts.items():
        if column in row.table.positions:
            own[column] = row.optional(column, parse) or ""
    return own


def _site(row: Row, cleared: frozenset[Literal["ends_on", "installed_kw", "export_kw"]]) -> SiteDraft:
    site = SiteDraft(
        starts_on=row.day(START),
        ends_on=row.optional(END, row.table.dates.day),
        eic=row.read(EIC, codes.eic),
        address=row.read(ADDRESS, words(400)),
        dso=row.read(DSO, _dso),
        voltage_class=row.read(VOLTAGE_CLASS, common.voltage_class),
        trade_zone=row.optional(TRADE_ZONE, common.trade_zone),
        group=row.read(GROUP, _group),
        contracted_kw=row.read(CONTRACTED_KW, row.figure(CONTRACTED_KW, places=3, most=_MOST_KW)),
        installed_kw=row.optional(INSTALLED_KW, row.figure(INSTALLED_KW, places=3, most=_MOST_KW)),
        export_kw=row.optional(EXPORT_KW, row.figure(EXPORT_KW, places=3, most=_MOST_KW)),
        zones=row.optional(ZONES, _zones),
        cleared=cleared,
    )
    if site.ends_on and site.ends_on < site.starts_on:
        row.refuse(END, _("The last day cannot be before the first."))
    return site


def _note_opening_balance(row: Row, account: Account) -> None:
    hryvnias = row.optional(OPENING_BALANCE, row.figure(OPENING_BALANCE, places=2, most=10**11, signed=True))
    if hryvnias is None:
        return
    kopecks = units.whole(hryvnias, 2)
    if account.opening_balance not in (None, kopecks):
        message = _("Row %d gives this account another opening balance. Give it once for the whole account.")
        row.refuse(OPENING_BALANCE, message % account.opening_rows[0])
    account.opening_balance = kopecks
    account.opening_rows.append(row.number)
