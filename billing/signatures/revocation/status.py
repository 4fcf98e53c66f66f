"""What an issuer said about one certificate, and what follows for a given moment."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from billing.signatures.certificates import Certificate
from billing.signatures.results import Revocation

KEY_COMPROMISE, CA_COMPROMISE, ON_HOLD, HOLD_LIFTED = 1, 2, 6, 8
#: How long an answer that names no next update stays fresh; it also absorbs a difference of clocks.
_GRACE = timedelta(minutes=15)


@dataclass(frozen=True)
class Withdrawal:
    at: datetime
    reason: int


@dataclass(frozen=True)
class Status:
    known_at: datetime
    next_update_at: datetime | None
    withdrawal: Withdrawal | None

    def outcome(self, certificate: Certificate, at: datetime) -> Revocation:
        is_fresh = at - self.known_at <= _GRACE or (
            self.next_update_at is not None and at <= self.next_update_at
        )
        withdrawal = self.withdrawal
        if withdrawal is None:
            # Issuers forget a certificate once it has expired, so later silence proves nothing.
            is_telling = is_fresh and self.known_at <= certificate.valid_until
            return Revocation.GOOD if is_telling else Revocation.NOT_CHECKED
        # Whoever stole the key of a service or an issuer can put any date on what they sign.
        can_backdate = certificate.is_ca or "time_stamping" in certificate.purposes
        if withdrawal.at > at and not (can_backdate and withdrawal.reason in (KEY_COMPROMISE, CA_COMPROMISE)):
            return Revocation.GOOD
        return Revocation.REVOKED if is_fresh or withdrawal.reason != ON_HOLD else Revocation.NOT_CHECKED
