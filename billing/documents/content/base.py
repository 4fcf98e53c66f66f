"""What the content of every document has."""

import json
from datetime import date
from typing import Any, ClassVar, Literal, Self

from pydantic import BaseModel, ConfigDict

from offers.terms import ConsumerKind


class Frozen(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")


class SupplierDetails(Frozen):
    name: str
    tax_id: str
    vat_number: str = ""
    address: str
    phone: str
    email: str
    website: str = ""
    licence: str
    energy_iban: str
    current_iban: str
    signer_position: str
    signer_name: str
    fuel_mix: str = ""
    is_demo: bool = False


class ConsumerDetails(Frozen):
    name: str
    kind: ConsumerKind
    tax_id: str = ""
    passport: str = ""
    vat_payer: bool = False
    address: str = ""
    signer_position: str = ""
    signer_name: str = ""
    payout_iban: str = ""


class ContractDetails(Frozen):
    #: Also the contract's number.
    account: str
    starts_on: date
    #: The agreed last day or, for a contract that renews, 31 December.
    term_ends_on: date | None = None
    #: Both zero: the contract does not renew itself.
    renewal_notice_months: int = 0
    renewal_notice_days: int = 0
    leaving_days: int
    quick_leaving_days: int | None = None
    offer_name: str
    offer_version: int


class SiteDetails(Frozen):
    eic: str
    address: str
    dso: str
    dso_name: str = ""
    fault_phone: str = ""
    voltage_class: int


class Heading(Frozen):
    """What every document of a contract opens with."""

    supplier: SupplierDetails
    consumer: ConsumerDetails
    contract: ContractDetails
    sites: tuple[SiteDetails, ...] = ()


class Reference(Frozen):
    number: str
    issued_on: date

    @classmethod
    def to(cls, document: Any) -> Self:
        return cls(number=document.number, issued_on=document.issued_on)


class Content(Frozen):
    """A subclass with a `type` of its own is a kind of content, printed by `documents/<type>.html`."""

    kinds: ClassVar[dict[str, Any]] = {}

    format: Literal[1] = 1
    type: str
    heading: Heading

    @classmethod
    def __pydantic_init_subclass__(cls, **kwargs: Any) -> None:
        if isinstance(name := cls.model_fields["type"].default, str):
            cls.kinds[name] = cls


def read_content(text: str) -> Content:
    stored = json.loads(text)
    return Content.kinds[stored["type"]].model_validate(stored)
