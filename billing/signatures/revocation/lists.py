"""Certificate revocation lists, full and delta."""

from dataclasses import replace

from billing.signatures import der
from billing.signatures.algorithms import Signed
from billing.signatures.certificates import Certificate, extensions_of, list_addresses
from billing.signatures.revocation.status import HOLD_LIFTED, Status, Withdrawal

_NUMBER, _REASON, _DELTA_OF, _SCOPE = "2.5.29.20", "2.5.29.21", "2.5.29.27", "2.5.29.28"
_ONLY_SIGNERS, _ONLY_AUTHORITIES = 0x81, 0x82


class RevocationList:
    """Raises one of `der.UNREADABLE` unless `data` is a list that can be understood in full."""

    def __init__(self, data: bytes) -> None:
        (value,) = der.unarmoured(data)
        whole = der.first(value)
        self._signed = Signed.of(whole)
        _, issuer, issued, *rest = (part for part in whole[0] if part.tag != der.INTEGER)
        self._issuer_der = issuer.raw
        self.issued_at = issued.instant
        self.next_update_at = next((part.instant for part in rest if part.tag in der.TIMES), None)
        self.entries = next((part for part in rest if part.tag == der.SEQUENCE), ())
        extensions = extensions_of(next((part[0] for part in rest if part.tag == der.FIELD_0), None))
        if any(each.critical and oid not in (_NUMBER, _DELTA_OF, _SCOPE) for oid, each in extensions.items()):
            raise ValueError("The list has an unknown critical extension.")
        self.number, self.delta_of = (
            der.first(extensions[oid].value).integer if oid in extensions else None
            for oid in (_NUMBER, _DELTA_OF)
        )
        self._scope = der.first(extensions[_SCOPE].value) if _SCOPE in extensions else None
        self._is_by: dict[Certificate, bool] = {}

    def is_by(self, issuer: Certificate) -> bool:
        if issuer not in self._is_by:
            self._is_by[issuer] = (
                self._issuer_der == issuer.subject_der
                and "crl_sign" in issuer.key_usage
                and self._signed.is_by(issuer.key_info)
            )
        return self._is_by[issuer]

    def covers(self, certificate: Certificate) -> bool:
        """A list of only some reasons, or of other issuers' certificates too, is not relied on."""
        if self._scope is None:
            return True
        own_kind = _ONLY_AUTHORITIES if certificate.is_ca else _ONLY_SIGNERS
        tags = {part.tag for part in self._scope}
        addresses = {*certificate.crl_urls, *certificate.delta_crl_urls}
        return tags <= {der.FIELD_0, own_kind} and (
            der.FIELD_0 not in tags or not addresses.isdisjoint(list_addresses([self._scope]))
        )

    def continues(self, full: "RevocationList") -> bool:
        if self.delta_of is None or self.number is None or full.number is None:
            return False
        return self.delta_of <= full.number <= self.number

    def status(self, certificate: Certificate) -> Status:
        withdrawal = None
        for serial, time, *extensions in self.entries:
            if int.from_bytes(serial.body, signed=True) == certificate.serial_number:
                reason = extensions_of(extensions[0] if extensions else None).get(_REASON)
                withdrawal = Withdrawal(time.instant, reason.value[-1] if reason else 0)
        return Status(self.issued_at, self.next_update_at, withdrawal)


def statuses(lists: list[RevocationList], certificate: Certificate, issuer: Certificate) -> list[Status]:
    """What each full list says once its newest delta is applied, and any withdrawal in a delta alone."""
    lists = [each for each in lists if each.is_by(issuer) and each.covers(certificate)]
    found, applied = [], []
    for full in (each for each in lists if each.delta_of is None):
        status = full.status(certificate)
        if deltas := [each for each in lists if each.continues(full)]:
            applied += deltas
            newer = max(deltas, key=lambda delta: delta.issued_at).status(certificate)
            status = replace(newer, withdrawal=newer.withdrawal or status.withdrawal)
        elif certificate.delta_crl_urls:
            # Its next update may be a week away; what happens meanwhile is told only in the deltas.
            status = replace(status, next_update_at=None)
        found.append(replace(status, withdrawal=None) if _is_lifted(status) else status)
    alone = [each.status(certificate) for each in lists if each.delta_of is not None and each not in applied]
    return found + [status for status in alone if status.withdrawal and not _is_lifted(status)]


def _is_lifted(status: Status) -> bool:
    return status.withdrawal is not None and status.withdrawal.reason == HOLD_LIFTED
