"""The columns that an import wants, and how a header's words and units are matched to them."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property, lru_cache
from typing import Generic, TypeVar

from django.utils.translation import gettext as _

from billing.core.codes import LOOK_ALIKES
from billing.tables.problems import UnreadableError

T = TypeVar("T")


class Quantity(Enum):
    """What a column of numbers measures."""

    KWH = auto()
    KW = auto()
    UAH_PER_MWH = auto()
    UAH = auto()
    #: In a unit that the header alone does not settle.
    AS_WRITTEN = auto()


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    #: Other headers that mean the same, parted by `|`, without units.
    aliases: str = ""
    quantity: Quantity | None = None
    is_date: bool = False

    @cached_property
    def spellings(self) -> frozenset[str]:
        return frozenset(_header_key(each) for each in f"{self.name}|{self.aliases}".split("|") if each)

    def is_headed(self, header: str) -> bool:
        if self.quantity is Quantity.KWH and re.search("грн|uah", header.lower()):
            return False
        key = _header_key(header)
        # A header that is only a unit, such as “kwh”, leaves no words.
        return key in self.spellings and (bool(key) or _unit(header) is not None)

    def shift(self, header: str, title: str) -> int:
        """The power of ten that turns the figures under `header` into the column's own unit.

        Raises `UnreadableError` if the header names a unit of something else, or only the title names one.
        """
        if self.quantity in (None, Quantity.UAH, Quantity.AS_WRITTEN):
            return 0
        wants_energy = self.quantity is not Quantity.KW
        own = 6 if self.quantity is Quantity.UAH_PER_MWH else 3
        if (unit := _unit(header)) is None:
            titled = _unit(title)
            if titled and titled[1] == wants_energy and titled[0] != own:
                raise UnreadableError(_("The title names a unit and this header does not. Add it here."))
            return 0
        power, is_energy = unit
        if self.quantity is Quantity.UAH_PER_MWH:
            return own - power
        if is_energy != wants_energy:
            raise UnreadableError(
                _("The header names power (kW), but energy (kWh) is needed.")
                if wants_energy
                else _("The header names energy (kWh), but power (kW) is needed.")
            )
        return power - own


@dataclass(frozen=True)
class Layout:
    """A long table: one header row, then a record a row."""

    required: tuple[Column, ...]
    optional: tuple[Column, ...] = ()
    #: The columns that say what a row is about. A total row has its label there, or nothing.
    keys: tuple[Column, ...] = ()
    most_rows: int = 2_000_000

    def match(self, header: list[str]) -> dict[Column, list[int]]:
        """The positions of each column that the header has."""
        found = {
            column: [at for at, text in enumerate(header) if column.is_headed(text)]
            for column in (*self.required, *self.optional)
        }
        return {column: positions for column, positions in found.items() if positions}


_UNIT = re.compile(
    r"(?<![^\W_])(?P<prefix>[mkмк]?)(?:w|[вb][тt])(?P<hours>[\W_]{0,3}(?:год(?:ин[аи]?)?|г|ч|h))?(?![^\W_])"
)
_CURRENCY = re.compile(r"(?<![^\W_])(?:грн|uah|без пдв|per|за(?= *$))(?![^\W_])")
_POWERS = {"": 0, "k": 3, "к": 3, "m": 6, "м": 6}


def _lower(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).lower().split())


def _unit(text: str) -> tuple[int, bool] | None:
    """The power of ten of the watts that the text names, and whether they are watt-hours."""
    found = _UNIT.search(_lower(text))
    return (_POWERS[found["prefix"]], bool(found["hours"])) if found else None


def units_named(text: str) -> set[tuple[int, bool]]:
    """Each unit in the text: the power of ten of its watts, and whether they are watt-hours."""
    return {(_POWERS[found["prefix"]], bool(found["hours"])) for found in _UNIT.finditer(_lower(text))}


def without_units(text: str) -> str:
    """`1` for `1, кВт·год`."""
    return _UNIT.sub("", _lower(text)).strip(" ,()")


def _word_key(text: str) -> str:
    """Equal for spellings that differ in case, spacing, punctuation or look-alike letters."""
    letters = re.sub(r"[\W_ʼ]", "", unicodedata.normalize("NFKC", text).upper().translate(LOOK_ALIKES))
    sign = re.search(r"(?<!\w)[aа] ?([-+−–])(?!\w)", text.lower())
    return letters + ("" if sign is None else "+" if sign[1] == "+" else "-")


@lru_cache(maxsize=1024)
def _header_key(text: str) -> str:
    return _word_key(_CURRENCY.sub(" ", _UNIT.sub(" ", _lower(text[:200])).replace("_", " ")))


class Choice(Generic[T]):
    """Reads one of a few words. Each value has its spellings parted by `|`, the usual one first."""

    def __init__(self, spellings: Mapping[T, str]) -> None:
        self._usual = [words.split("|")[0] for words in spellings.values()]
        self._values = {
            self._key(word): value for value, words in spellings.items() for word in words.split("|")
        }

    @staticmethod
    @lru_cache(maxsize=1024)
    def _key(text: str) -> str:
        if re.fullmatch(r"[-+−\d.,]+", text):
            return re.sub(r"[.,]0+$", "", text)
        return _word_key(text)

    def __call__(self, text: str) -> T:
        try:
            return self._values[self._key(text)]
        except KeyError:
            raise UnreadableError(_("Write one of: %s.") % ", ".join(self._usual)) from None
