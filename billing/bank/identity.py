"""Which of a statement's entries are stored already.

The bank's id settles it. Otherwise an entry is a stored row with the same content, and each stored row
answers for one entry of a file only, so two equal payments stay two.
"""

import hashlib
import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import chain

from django.utils.translation import gettext as _

from billing.bank.models import BankId, StatementRow
from billing.core import codes, formats
from billing.core.changes import chunks
from billing.tables.problems import BadFileError, Problem
from billing.tables.statements import Entry, Format

_Details = tuple[object, ...]
_COPIED = [name for name in Entry.__slots__ if name not in ("number", "bank_id")]


@dataclass
class Identified:
    #: One for each entry. New ones are not saved, and entries that repeat an id share one.
    rows: list[StatementRow] = field(default_factory=list)
    new_ids: list[BankId] = field(default_factory=list)


def identify(name: str, entries: Sequence[Entry], layout: Format) -> Identified:
    """Raises `BadFileError` if an id is known with another day or sum."""
    prints = [_fingerprint(entry) for entry in entries]
    by_id = _by_id(entries, layout)
    alike: dict[str, list[StatementRow]] = defaultdict(list)
    taken = {row.pk for row in by_id.values()}
    numbered: set[int] = set()
    for chunk in chunks(set(prints)):
        for stored in StatementRow.objects.filter(fingerprint__in=chunk).order_by("pk"):
            alike[stored.fingerprint].append(stored)
        with_ids = BankId.objects.filter(row__fingerprint__in=chunk, format=layout)
        numbered.update(with_ids.values_list("row", flat=True))
    free: dict[str, dict[_Details, list[StatementRow]]] = defaultdict(lambda: defaultdict(list))
    for stored in chain(*alike.values()):
        if stored.pk not in taken:
            free[stored.fingerprint][_details(stored)].append(stored)

    known = set(by_id)
    unknown = []
    for at, entry in enumerate(entries):
        if not entry.bank_id or _id(entry) not in known:
            known.add(_id(entry))
            unknown.append(at)
    # Entries with ids have fewer rows to choose from, and an exact twin comes before a row that merely fits.
    unknown.sort(key=lambda at: not entries[at].bank_id)
    claimed: dict[int, StatementRow] = {}
    for at in unknown:
        entry = entries[at]
        twins = free.get(prints[at], {}).get(_details(entry), [])
        if row := next((row for row in twins if not (entry.bank_id and row.pk in numbered)), None):
            claimed[at] = row
            twins.remove(row)
    left = {key: sorted(chain(*twins.values()), key=lambda row: row.pk) for key, twins in free.items()}
    for at in unknown:
        entry, rows = entries[at], [] if at in claimed else left.get(prints[at], [])
        fitting = (row for row in rows if not (entry.bank_id and row.pk in numbered) and _fits(entry, row))
        if row := next(fitting, None):
            claimed[at] = row
            rows.remove(row)

    found, problems = Identified(), []
    for at, entry in enumerate(entries):
        if row := by_id.get(_id(entry)):
            if (row.booked_on, row.amount) != (entry.booked_on, entry.amount):
                problems.append(_clash(entry, row))
        else:
            if (row := claimed.get(at)) is None:
                content = {each: getattr(entry, each) for each in _COPIED}
                row = StatementRow(fingerprint=prints[at], occurrence=len(alike[prints[at]]) + 1, **content)
                alike[prints[at]].append(row)
            if entry.bank_id:
                account, value = key = _id(entry)
                by_id[key] = row
                found.new_ids.append(BankId(row=row, account=account, value=value, format=layout))
        found.rows.append(row)
    if problems:
        raise BadFileError(name, problems)
    return found


def _id(entry: Entry) -> tuple[str, str]:
    """A reversal may carry the id of the entry that it takes back."""
    return entry.account, entry.bank_id + ("~" if entry.bank_id and entry.is_reversal else "")


def _by_id(entries: Sequence[Entry], layout: Format) -> dict[tuple[str, str], StatementRow]:
    wanted = {_id(entry) for entry in entries if entry.bank_id}
    stored = BankId.objects.filter(format=layout).select_related("row")
    return {
        (each.account, each.value): each.row
        for chunk in chunks({value for _account, value in wanted})
        for each in stored.filter(value__in=chunk)
        if (each.account, each.value) in wanted
    }


def _fingerprint(entry: Entry) -> str:
    """Of what every format gives. Spacing, punctuation and look-alike letters do not survive them all."""
    purpose = unicodedata.normalize("NFKC", entry.purpose).upper().translate(codes.LOOK_ALIKES)
    words = re.sub(r"[\W_ʼ]", "", purpose)
    content = entry.account, entry.currency, entry.booked_on, entry.amount, entry.is_reversal, words
    return hashlib.sha256("|".join(map(str, content)).encode()).hexdigest()


def _details(payment: Entry | StatementRow) -> _Details:
    """What only some formats give."""
    return payment.document_number, payment.booked_time, payment.party_tax_id, payment.party_account


def _fits(entry: Entry, row: StatementRow) -> bool:
    """A detail tells two payments apart where both have it."""
    pairs = zip(_details(entry), _details(row), strict=True)
    return all(given == stored or not (given and stored) for given, stored in pairs)


def _clash(entry: Entry, row: StatementRow) -> Problem:
    cause = _("The bank’s id %(id)s already belongs to another payment: %(amount)s on %(day)s.")
    values = {"id": entry.bank_id, "amount": formats.money(row.amount), "day": formats.day(row.booked_on)}
    return Problem(cause % values, entry.number)
