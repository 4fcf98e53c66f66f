"""The details of a consumer and a contract that the owner may change."""

from collections.abc import Mapping, Sequence

from django.utils.text import capfirst
from django.utils.translation import gettext as _

from billing.contracts.models import Consumer, Contract

Value = str | bool

_OF_CONSUMER = ("name", "address", "signer_position", "signer_name", "vat_payer")
_OF_CONTRACT = ("phone", "email", "payout_iban", "set_off")
FIELDS = {
    **{name: Consumer._meta.get_field(name) for name in _OF_CONSUMER},
    **{name: Contract._meta.get_field(name) for name in _OF_CONTRACT},
}
#: The others wait for staff.
AT_ONCE = ("phone", "address", "signer_position", "signer_name")
#: These decide who gets money, and who owns the contract in the cabinet.
GUARDED = ("payout_iban", "email")


def of(contract: Contract) -> dict[str, Value]:
    return {name: getattr(contract.consumer if name in _OF_CONSUMER else contract, name) for name in FIELDS}


def label(name: str) -> str:
    return capfirst(str(getattr(FIELDS[name], "verbose_name", name)))


def in_words(changes: Mapping[str, Sequence[Value]]) -> list[str]:
    """A line for each field, from its former and its new value."""
    return [f"{label(name)}: {_shown(old)} → {_shown(new)}" for name, (old, new) in changes.items()]


def _shown(value: Value) -> str:
    if isinstance(value, bool):
        return _("yes") if value else _("no")
    return value or "—"
