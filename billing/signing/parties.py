"""Whether a certificate names the party to a document."""

from collections.abc import Sequence
from typing import Protocol

from billing.core import codes
from billing.signing.models import Signer
from billing.signing.problems import Problem
from offers.terms import ConsumerKind


class Party(Protocol):
    """An application, or the consumer as frozen in a document."""

    @property
    def kind(self) -> str: ...
    @property
    def tax_id(self) -> str: ...
    @property
    def passport(self) -> str: ...


def consumer_problem(signers: Sequence[Signer], party: Party) -> Problem | None:
    """`None` if one of the signers is the consumer or, for a company, a person whose key carries its code."""
    if party.kind == ConsumerKind.COMPANY:
        own = [signer for signer in signers if _same_edrpou(signer.edrpou, party.tax_id)]
    else:
        own = [signer for signer in signers if _is_person(signer.rnokpp, party)]
        # A sole trader's number also stands as the organisation's, on a seal and on employees' keys.
        own += [signer for signer in signers if not signer.rnokpp and _is_person(signer.edrpou, party)]
    if not own:
        return Problem.OTHER_PERSON
    return None if any(signer.rnokpp for signer in own) else Problem.SEAL_ONLY


def supplier_problem(signers: Sequence[Signer], tax_id: str) -> Problem | None:
    is_own = any(_same_edrpou(signer.edrpou, tax_id) for signer in signers)
    return None if is_own else Problem.NOT_THE_SUPPLIER


def _same_edrpou(named: str, own: str) -> bool:
    return bool(named.strip("0")) and named.zfill(8) == own.zfill(8)


def _is_person(named: str, party: Party) -> bool:
    """One who has refused a tax number has a passport's number in its place."""
    if party.tax_id:
        return named == party.tax_id
    try:
        return codes.passport(named) == codes.passport(party.passport)
    except codes.InvalidCodeError:
        return False
