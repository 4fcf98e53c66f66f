from collections.abc import Mapping
from datetime import date
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from billing.contracts.models import Contract
from billing.contracts.operations import ContractDraft, register_contracts
from billing.core import codes
from billing.core.errors import RefusedError
from billing.lifecycle import requisites
from billing.lifecycle.models import Event, Request
from billing.lifecycle.operations import requests, steps
from billing.lifecycle.queries import Standing
from billing.lifecycle.requisites import Value

CLEANERS = {"phone": codes.phone, "email": codes.email, "payout_iban": codes.iban}
#: With no e-mail, nobody would own the contract.
NEVER_BLANK = ("name", "email")


@transaction.atomic
def change_requisites(
    contract: Contract, *, values: Mapping[str, Value], on: date, author: Any
) -> Request | None:
    """Apply those of `values` that need no approval, and return the request for the rest, if any differ."""
    standing = steps.locked(contract, on)
    stored = requisites.of(contract)
    wanted = {name: _clean(name, value) for name, value in values.items() if value != stored[name]}
    changed = {name: value for name, value in wanted.items() if value != stored[name]}
    if not changed:
        raise RefusedError(_("Nothing has been changed."))
    if at_once := {name: value for name, value in changed.items() if name in requisites.AT_ONCE}:
        apply(standing, at_once, author)
    if waiting := {name: [stored[name], value] for name, value in changed.items() if name not in at_once}:
        return requests.file(standing, Request.Kind.REQUISITES, author, requisites=waiting)
    return None


def _clean(name: str, value: Value) -> Value:
    if isinstance(value, bool):
        return value
    if not (text := value.strip()) and name in NEVER_BLANK:
        raise RefusedError(_("“%s” cannot be empty.") % requisites.label(name))
    return CLEANERS[name](text) if text and name in CLEANERS else text


def apply(standing: Standing, values: Mapping[str, Value], author: Any) -> None:
    """Other contracts of the same consumer, which may have other owners, keep their details."""
    contract = standing.contract
    stored = requisites.of(contract)
    fields: dict[str, Any] = {"name": contract.consumer.name, "kind": contract.consumer.kind, **values}
    offer = contract.offers.latest("starts_on").offer.code
    register_contracts([ContractDraft(account=contract.account, offer=offer, sites=(), **fields)])
    contract.refresh_from_db()
    changes = {name: [stored[name], value] for name, value in values.items()}
    steps.record(standing, Event.Kind.REQUISITES_CHANGED, author, details=changes)
