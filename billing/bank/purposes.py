"""What a payment's purpose says, as people really write it. No database.

Each step takes its matches out of the text, so a date, sum or phone is gone before bare numbers are gathered.
"""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from itertools import product

from stdnum.eu import eic as eics

from billing.core.codes import LOOK_ALIKES
from billing.documents.models import Document
from billing.documents.numbering import SERIES
from offers.hours import Month

#: A shorter number with no label is more likely a flat, a postcode or a meter reading.
_SHORTEST_BARE = 6
_WARNING = SERIES[Document.Kind.WARNING]
#: A Cyrillic letter may stand for the Latin one that looks like it, or the one that sounds like it.
_READINGS = {"P": "RP", "П": "P", "Д": "D", "H": "NH", "X": "H", "Б": "B", "C": "S", "З": "Z"}
_MONTH_NAMES = (
    "СІЧ(?:ЕНЬ|Н[ЯІ])|ЯНВАР[ЬЯ]",
    "ЛЮТ(?:ИЙ|ОГО|ОМУ)|ФЕВРАЛ[ЬЯ]",
    "БЕРЕЗ(?:ЕНЬ|Н[ЯІ])|МАРТА?",
    "КВІТ(?:ЕНЬ|Н[ЯІ])|АПРЕЛ[ЬЯ]",
    "ТРАВ(?:ЕНЬ|Н[ЯІ])|МА[ЙЯ]",
    "ЧЕРВ(?:ЕНЬ|Н[ЯІ])|ИЮН[ЬЯ]",
    "ЛИП(?:ЕНЬ|Н[ЯІ])|ИЮЛ[ЬЯ]",
    "СЕРП(?:ЕНЬ|Н[ЯІ])|АВГУСТА?",
    "ВЕРЕС(?:ЕНЬ|Н[ЯІ])|СЕНТЯБР[ЬЯ]",
    "ЖОВТ(?:ЕНЬ|Н[ЯІ])|ОКТЯБР[ЬЯ]",
    "ЛИСТОПАД[АІ]?|НОЯБР[ЬЯ]",
    "ГРУД(?:ЕНЬ|Н[ЯІ])|ДЕКАБР[ЬЯ]",
)


def _pattern(source: str) -> re.Pattern[str]:
    """For text in capitals, whose look-alike letters are Latin."""
    return re.compile(source.translate(LOOK_ALIKES).replace(r"\d", "[0-9]"))


_LETTER = r"[^\W_0-9]"
_WORD = rf"(?<!{_LETTER})"
_SIGNS = r"(?:[ .:=#-]|NO?(?![A-Z]))*"
_MM, _DD, _YYYY = "(?:0[1-9]|1[0-2])", r"(?:0[1-9]|[12]\d|3[01])", r"20\d\d"
_UNIT = r" ?(?:ГРН|ГРИВ|КОП|UAH|₴|%|[КМ]ВТ|KWH)"
_FIGURE = r"(?:\d{1,3}(?: \d{3})+(?!\d)|\d+)(?:[.,]\d{1,5}(?!\d))?"
_ANY_MONTH = "|".join(_MONTH_NAMES)

_EIC = _pattern(r"(?<!\d)(?=(\d\d ?[XYZWVTA](?: ?[0-9A-Z-]){13}))")
_ACCOUNT = _pattern(
    rf"{_WORD}(?:О ?[/\\.] ?Р(?:АХ{_LETTER}*)?|ОР|ОС(?:ОБ{_LETTER}*)?[ ./]*Р(?:АХ{_LETTER}*)?|Л ?/ ?СЧ?"
    rf"|ЛИЦ{_LETTER}*[ .]*СЧ{_LETTER}*){_SIGNS}"
    rf"(\d{{1,4}}(?: \d{{2,4}}(?![.,/]?\d|{_UNIT}))+|{_LETTER}{{0,6}}-?\d[\w-]*)"
)
_NUMBER = rf"({_YYYY})[ _/-]*(\d{{1,7}})(?!\d|[.,-]\d\d?(?!\d)|{_UNIT})"
_DOCUMENT = _pattern(
    rf"(?:{_WORD}(?<!Р/)|(?<=NO)|(?<=N)|(?<=РАХ))([RРПАSС][DДNНХКБВРПSСZЗ]?)[ _/-]*{_NUMBER}"
)
_INVOICE_WORD = rf"{_WORD}(?:РАХ|СЧ[ЕЁ]Т){_LETTER}*(?:-ФАКТУР{_LETTER})?{_SIGNS}"
_NO_SERIES = _pattern(rf"{_INVOICE_WORD}(?={_YYYY}[/-]){_NUMBER}")
_COUNT = _pattern(rf"{_INVOICE_WORD}(\d{{1,6}})(?![.,/-]?\d|{_UNIT})")
_PERIOD = _pattern(
    rf"(?<!\d)01\.({_MM})(?:\.(?:20)?\d\d)?(?: ?Р\.?)? ?(?:-|ПО|ДО) ?"
    r"(?:2[89]|3[01])\.\1\.(?:20)?(\d\d)"
)
_DATE = _pattern(
    rf"(?<!\d)(?:\d\d?([./-])\d\d?\1(?:20)?\d\d|{_YYYY}([./-])\d\d\2\d\d)(?!\d)"
    rf"|{_WORD}(?:ВІД|ОТ|ДО|ПО|З) ?(?:{_DD}{_MM}(?:20)?\d\d|{_YYYY}{_MM}{_DD})(?!\d)"
    rf"|(?<![\w/-])\d\d?[»\"]? ?(?:{_ANY_MONTH})(?<=[ЯАО])(?!{_LETTER})(?: ?{_YYYY})?"
)
_SUM = _pattern(
    rf"(?<!\d){_FIGURE}{_UNIT}"
    rf"|{_WORD}(?:ПДВ|НДС|VAT|СУМ{_LETTER}+|[ВУ]СЬОГО|РАЗОМ)[ :=(-]*(?:\d\d? ?%[ :=)-]*)?{_FIGURE}"
)
_PHONE = _pattern(r"(?<!\d)(?:\+?38 ?)?\(?0\d\d\)?(?:[ -]?\d){7}(?!\d)")
_OTHER_NUMBER = _pattern(
    rf"{_WORD}(?:ТЕЛ|МОБ|МФО|ІНДЕКС|ПОКАЗ|ПОПЕРЕДН|ПОТОЧН|ЛІЧИЛЬН|КВИТАНЦ|ДОРУЧЕН|ІНСТРУКЦ|ЗАМОВЛЕН"
    rf"|ЧЕК|ТЕРМІНАЛ|ТРАНЗАКЦ|ПАСПОРТ|КАРТК){_LETTER}*{_SIGNS}\d+(?: ?[/-] ?\d+)*"
)
_MONTH_FIGURES = _pattern(
    rf"{_WORD}(?:ЗА|ПЕРІОД):? ?(?:({_MM}|[1-9])[ ./-]({_YYYY}|\d\d)|({_MM})((?:20)?[23]\d))(?![./-]?\d)"
    rf"|(?<![\w/-])(?<!\d\.)(?<!NO )({_MM})[./-]({_YYYY})(?!\d)"
)
_YEAR_FIRST = _pattern(
    rf"(?<![\w/-])({_YYYY})[./-]({_MM})(?!\d)|{_WORD}(?:ЗА|ПЕРІОД):? ?({_YYYY})({_MM})(?!\d)"
)
_MONTH_WORD = _pattern(
    rf"(ЗА ?)?(?(1)|{_WORD})({_ANY_MONTH})(?!{_LETTER})(?: МІС{_LETTER}*)?"
    rf"[ .,]*({_YYYY}(?!\d)|[23]\d(?= ?Р|$))?"
)
_MONTHS = [_pattern(names) for names in _MONTH_NAMES]
_DECIMAL = _pattern(r"(?<!\d)\d+[.,]\d\d?(?!\d)")
_TOKEN = _pattern(r"[\w-]*\d[\w-]*")
_RETURNED = _pattern(rf"{_WORD}(?:ПОВЕРН|ВОЗВРАТ|СТОРН)")
_ABOUT_A_WARNING = _pattern("ПОПЕРЕДЖ")
_ABOUT_CHARGES = _pattern(rf"{_WORD}(?<!БЕЗ )(?:ПЕН[ЯІЮИ](?!{_LETTER})|ШТРАФ|ІНФЛЯЦ|РІЧНИХ)")


@dataclass
class Clues:
    """Where an item is a tuple, it holds the ways to read one mention."""

    documents: list[tuple[str, ...]] = field(default_factory=list)
    #: Labelled as account numbers.
    accounts: list[tuple[str, ...]] = field(default_factory=list)
    eics: list[str] = field(default_factory=list)
    #: Unlabelled. Each may be an account number, a tax number or nothing.
    bare: list[str] = field(default_factory=list)
    #: For «рахунок № 123», which may be an invoice or an account: the invoices that it could be.
    counts: dict[str, tuple[str, ...]] = field(default_factory=dict)
    #: Only if just one is named.
    month: Month | None = None
    is_returned: bool = False


class _Text:
    def __init__(self, text: str) -> None:
        self.left = text

    def take(self, pattern: re.Pattern[str]) -> list[re.Match[str]]:
        found = list(pattern.finditer(self.left))
        for each in found:
            self.blank(*each.span())
        return found

    def blank(self, start: int, end: int) -> None:
        self.left = self.left[:start] + "|" * (end - start) + self.left[end:]


def read_purpose(purpose: str, *, on: date, amount: int) -> Clues:
    """`on` and `amount` are the payment's. They give a month its year, and tell its own sum from a number."""
    typed = re.sub("[\u2010-\u2015\u2212]", "-", unicodedata.normalize("NFKC", purpose).upper())
    whole = typed.translate(LOOK_ALIKES)
    text = _Text(whole)
    clues = Clues(is_returned=bool(_RETURNED.search(whole)))
    for found in _EIC.finditer(whole):
        if eics.is_valid(code := found[1].replace(" ", "")):
            clues.eics.append(code)
            text.blank(*found.span(1))
    for found in text.take(_ACCOUNT):
        start = re.match(r"\D*\d+", found[1])
        clues.accounts.append((found[1].replace(" ", ""), start[0] if start else ""))
    for found in text.take(_DOCUMENT):
        series = {"".join(each) for each in product(*(_READINGS.get(letter, letter) for letter in found[1]))}
        if typed[found.start(1)] == "Р" and not _ABOUT_A_WARNING.search(whole):
            series.discard(_WARNING)
        clues.documents.append(_numbers(series, [int(found[2])], found[3]))
    invoices = {each for each in SERIES.values() if each.startswith(SERIES[Document.Kind.INVOICE])}
    clues.documents += [_numbers(invoices, [int(found[1])], found[2]) for found in text.take(_NO_SERIES)]
    for found in _COUNT.finditer(text.left):
        clues.counts[found[1]] = _numbers(invoices, [on.year, on.year - 1], found[1])

    months = {(_year(found[2]), int(found[1])) for found in text.take(_PERIOD)}
    for noise in (_DATE, _SUM, _PHONE, _OTHER_NUMBER):
        text.take(noise)
    months.update(_months(text, on))
    if len(months) == 1:
        clues.month = Month(*months.pop())
    text.take(_DECIMAL)
    for token in _TOKEN.findall(text.left):
        clues.bare += [
            each
            for each in dict.fromkeys([token, *re.findall(r"(?<!\d-)(?<!\d)\d+(?!-?\d)", token)])
            if (len(each) >= _SHORTEST_BARE or each == whole.strip(" ;.")) and f"{each}00" != str(amount)
        ]
    return clues


def is_about_charges(purpose: str) -> bool:
    return bool(_ABOUT_CHARGES.search(purpose.upper().translate(LOOK_ALIKES)))


def _numbers(series: set[str], years: list[int], count: str) -> tuple[str, ...]:
    return tuple(f"{each}-{year}-{int(count):06}" for each in sorted(series) for year in years)


def _year(digits: str) -> int:
    return 2000 + int(digits) % 100


def _months(text: _Text, on: date) -> Iterator[tuple[int, int]]:
    for found in text.take(_MONTH_FIGURES):
        month, year = filter(None, found.groups())
        yield _year(year), int(month)
    for found in text.take(_YEAR_FIRST):
        year, month = filter(None, found.groups())
        yield int(year), int(month)
    named = text.take(_MONTH_WORD)
    # With neither «за» nor a year it may be a surname or a street.
    if any(found[1] or found[3] for found in named):
        latest = Month.of(on) + 2
        for found in named:
            number = next(at for at, names in enumerate(_MONTHS, 1) if names.fullmatch(found[2]))
            yield (
                _year(found[3]) if found[3] else latest.first_day.year - (number > latest.first_day.month),
                number,
            )
