"""Numbers with either decimal mark. What `1,234` means is settled by the file's other numbers."""

import re
from collections.abc import Callable, Iterator
from decimal import Context, Decimal
from itertools import islice

from django.utils.translation import gettext as _

from billing.tables.problems import UnreadableError
from billing.tables.questions import Interview

_TIDY = str.maketrans("\u00a0\u202f\u2009\u2007'’\u2212\u2013", "      --")
_NUMBER = re.compile(
    r"(?P<sign>[-+]?)"
    r"(?P<whole>[1-9]\d{0,2}(?P<group>[ .,])\d{3}(?:(?P=group)\d{3})*|\d*)"
    r"(?:(?!(?P=group))(?P<mark>[.,])(?P<fraction>\d*))?"
    r"(?P<exponent>[eE][-+]?\d{1,3})?",
    re.ASCII,
)
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}", re.ASCII)
_SCIENTIFIC = re.compile(r"[-+]?\d([.,])\d+[eE][-+]?\d{1,3}", re.ASCII)
# Digits past the fifteenth are the binary noise of the program that wrote the file.
_SPREADSHEET = Context(prec=15)


def _read(text: str) -> tuple[Decimal, dict[str, bool]] | None:
    """A number that can mean one thing only, and for each mark in it, whether it is the decimal one."""
    if scientific := _SCIENTIFIC.fullmatch(text):
        return _SPREADSHEET.create_decimal(text.replace(",", ".")), {scientific[1]: True}
    found = _NUMBER.fullmatch(text)
    if found is None or not (found["whole"] or found["fraction"]):
        return None
    whole = found["whole"].replace(found["group"], "") if found["group"] else found["whole"]
    digits = f"{found['sign']}{whole or 0}.{found['fraction'] or 0}{found['exponent'] or ''}"
    marks = {found[name]: name == "mark" for name in ("group", "mark") if found[name] in (".", ",")}
    return _SPREADSHEET.create_decimal(digits), marks


def _tidy(text: str) -> str:
    text = text.translate(_TIDY).strip()
    # Accountants put a negative sum in brackets.
    return f"-{text[1:-1]}" if text.startswith("(") and text.endswith(")") else text


def _ask(interview: Interview, mark: str, text: str) -> bool:
    """Whether the mark is the decimal one."""
    whole, fraction = text.split(mark)
    answer = interview.choose(
        "dot" if mark == "." else "comma",
        _("Does “%(mark)s” in %(number)s mark decimals or thousands? No other number in the file shows it.")
        % {"mark": mark, "number": text},
        {
            "decimal": _("Decimals: %(whole)s and %(fraction)s thousandths")
            % {"whole": whole, "fraction": fraction},
            "thousands": _("Thousands: %s") % (whole + fraction),
        },
    )
    return interview.need(answer) == "decimal"


class Numbers:
    """Reads the numbers of one file. `cells` starts a pass over all of them."""

    def __init__(
        self,
        cells: Callable[[], Iterator[str]],
        interview: Interview | None = None,
        *,
        doubts_dots: bool = False,
    ) -> None:
        self._cells = cells
        self._interview = interview
        self._asks_about_dots = doubts_dots and interview is not None
        #: Filled when a mark is first met in a number such as 1,234. `None`: the file does not show.
        self._is_decimal: dict[str, bool | None] = {}
        #: A dot was read as the decimal mark, though each number that has one is like 1.234.
        self.is_dot_assumed = False

    def __call__(self, text: str) -> Decimal:
        text = _tidy(text)
        if either := _EITHER.fullmatch(text):
            mark = either[1]
            is_decimal = self.is_decimal_mark(mark)
            if is_decimal is None and self._interview:
                is_decimal = self._is_decimal[mark] = _ask(self._interview, mark, text)
            if is_decimal is None:
                raise UnreadableError(
                    _(
                        "“%(mark)s” may mark decimals or thousands, and no other number in the file shows "
                        "which. Write %(decimal)s or %(whole)s."
                    )
                    % {"mark": mark, "decimal": f"{text}0", "whole": text.replace(mark, "")}
                )
            return Decimal(text.replace(mark, "." if is_decimal else ""))
        if (read := _read(text)) is None:
            raise UnreadableError(_("This is not a number."))
        value, marks = read
        for mark, is_decimal in marks.items():
            if self._is_decimal.get(mark) not in (None, is_decimal):
                raise UnreadableError(
                    _("The file uses “%s” both for decimals and for thousands. Write all numbers one way.")
                    % mark
                )
        return value

    def is_decimal_mark(self, mark: str) -> bool | None:
        """Going by the first number that shows it. If none does, a dot marks decimals, unless commas do."""
        if mark not in self._is_decimal:
            self._is_decimal[mark] = self._look_for(mark)
        return self._is_decimal[mark]

    def _look_for(self, mark: str) -> bool | None:
        has_commas = False
        # A dot's usual meaning is not worth a second pass: a later number that contradicts it is refused.
        for cell in islice(self._cells(), 10_000 if mark == "." and not self._asks_about_dots else None):
            if mark in cell and not _EITHER.fullmatch(text := _tidy(cell)) and (read := _read(text)):
                return read[1][mark]
            has_commas = has_commas or "," in cell
        if mark == "," or has_commas or self._asks_about_dots:
            return None
        self.is_dot_assumed = True
        return True
