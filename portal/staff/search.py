"""Finding text as people type it.

SQLite's LIKE folds only ASCII, and so does PostgreSQL's under the C locale. A regular expression that
spells out both cases of each letter means the same to either.
"""

import re

from django.db.models import CharField, TextField
from django.db.models.lookups import Regex

from billing.core import codes

LOOKUP = "as_typed"

_SAME = (
    "'’ʼ`",
    '"«»“”„',
    *(chr(cyrillic) + chr(latin) for cyrillic, latin in codes.LOOK_ALIKES.items()),
)
_ALIKE = {sign: group + group.lower() for group in _SAME for sign in group}


class AsTyped(Regex):
    """Contains the text, whatever its case, its quotation marks and the alphabet of look-alike letters."""

    def get_prep_lookup(self) -> str:
        return "".join(map(_any_form, self.rhs))


def _any_form(sign: str) -> str:
    if alike := _ALIKE.get(sign.upper()):
        return f"[{alike}]"
    return f"[{sign}{sign.swapcase()}]" if sign.isalpha() else re.escape(sign)


def bare_number(text: str) -> str:
    """The digits of a phone or another number written with spaces, brackets or hyphens. Else `text`."""
    typed = codes.compact(text)
    return re.sub(r"\D", "", typed) if re.fullmatch(r"[(+]*[0-9][0-9().-]{6,}", typed) else text


CharField.register_lookup(AsTyped, LOOKUP)
TextField.register_lookup(AsTyped, LOOKUP)
