"""What a caller says of a contract. A field left as `None` keeps what is stored; `""` blanks a text."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Literal

from billing.core.errors import RefusedError
from offers.pricing import TradeZone
from offers.terms import ConsumerKind, Group


class ContractError(RefusedError):
    """`account`, and `eic` where one site is at fault, let the caller point at its own row or field."""

    def __init__(self, message: str, *, account: str, eic: str = "") -> None:
        super().__init__(message)
        self.account = account
        self.eic = eic


@dataclass(frozen=True, slots=True, kw_only=True)
class SiteDraft:
    eic: str
    address: str
    starts_on: date
    dso: str
    voltage_class: int
    group: Group
    contracted_kw: Decimal
    ends_on: date | None = None
    trade_zone: TradeZone | None = None
    installed_kw: Decimal | None = None
    export_kw: Decimal | None = None
    zones: int | None = None
    #: Fields in which `None` is meant as the value, as an empty cell is in a file that has the column.
    cleared: frozenset[Literal["ends_on", "installed_kw", "export_kw"]] = frozenset()


@dataclass(frozen=True, slots=True, kw_only=True)
class ContractDraft:
    account: str
    name: str
    kind: ConsumerKind
    tax_id: str | None = None
    #: Share no stored consumer, whatever the tax number: for details that nobody has vouched for.
    new_consumer: bool = False
    vat_payer: bool | None = None
    passport: str | None = None
    address: str | None = None
    signer_position: str | None = None
    signer_name: str | None = None
    email: str | None = None
    phone: str | None = None
    payout_iban: str | None = None
    set_off: bool | None = None
    #: The offer's code.
    offer: str
    #: When `offer` takes effect, for a stored contract that is on another one.
    offer_from: date | None = None
    sites: Sequence[SiteDraft]
