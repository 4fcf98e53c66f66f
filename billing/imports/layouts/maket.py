"""Макет 30817 (hours) and 30917 (half-hours): the text in which metering systems send their days."""

import re
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import IO, NamedTuple

from django.utils.translation import gettext as _

from billing.core import codes
from billing.imports.hourly import Figures
from billing.imports.layouts.days import put_day
from billing.imports.layouts.reading import Intervals, Reading, wrong_total
from billing.imports.models import MeterCode
from billing.imports.reports import Upload
from billing.tables.dates import LONE_DATES, months_named
from billing.tables.problems import MOST_PROBLEMS, BadFileError, Problem, UnreadableError
from billing.tables.text_files import encoding_and_height

MOST_MEGABYTES = 200

_STEPS = {"30817": 60, "30917": 30}
_OPENING = re.compile(r"\(\(//(\d{5}):((?:\d\d)?\d{4}):([\w-]{1,40}):\+\+")
_LINE = re.compile(r"\(([\w-]{1,40})\):(.*?):?")
_CLOSING = "==))"
_FIGURE = re.compile(r"\d{1,12}(?:[.,]\d{0,12})?", re.ASCII)


class _Line(NamedTuple):
    number: int
    form: str
    #: `MMDD` or `YYMMDD`.
    day: str
    sender: str
    code: str
    fields: str


def is_maket(stream: IO[bytes]) -> bool:
    stream.seek(0)
    return re.search(rb"\(\(// ?\d{5} ?:", stream.read(4096).replace(b"\0", b"")) is not None


def read(upload: Upload, figures: Figures) -> Reading:
    if upload.stream.seek(0, 2) > MOST_MEGABYTES << 20:
        raise UnreadableError(_("The file is larger than %d MB. Split it.") % MOST_MEGABYTES)
    lines = list(_lines(upload))
    if len(forms := {line.form for line in lines}) != 1:
        raise UnreadableError(_("The file must have lines of one макет: 30817 or 30917."))
    form = forms.pop()
    year = _year(upload, lines)
    meanings = _meanings(upload, lines)
    upload.interview.settle()
    intervals = Intervals(figures, _STEPS[form], upload.month)
    problems: list[Problem] = []
    sources: dict[tuple[str, str, date], MeterCode] = {}
    for line in lines:
        meaning = meanings[line.sender, line.code]
        if meaning.channel == MeterCode.Channel.SKIP:
            continue
        try:
            day = LONE_DATES.day(f"20{line.day}" if len(line.day) == 6 else f"{year}{line.day}")
            if (other := sources.setdefault((meaning.eic, meaning.channel, day), meaning)) is not meaning:
                raise UnreadableError(_("The code %s stands for the same site and channel.") % other.code)
            channel = MeterCode.Channel.values.index(meaning.channel)
            put_day(intervals, meaning.eic, channel, day, _values(line, intervals.parts), upload.interview)
        except UnreadableError as error:
            problems.append(Problem(f"({line.code}) {error}", line.number))
            if len(problems) == MOST_PROBLEMS:
                break
    if problems:
        raise BadFileError(upload.name, problems)
    understood = {
        _("Layout"): _("Макет %s, with each day’s total checked") % form,
        _("Unit in the file"): _("kWh"),
    }
    for each in list(meanings.values())[:10]:
        understood[_("Code %s") % each] = f"{each.eic} {each.get_channel_display()}".strip()
    reading = intervals.reading(understood, [])
    reading.new_codes = [each for each in meanings.values() if each.pk is None]
    return reading


def _lines(upload: Upload) -> Iterator[_Line]:
    """Text outside `((//` and `==))`, such as a letter around them, is passed over."""
    encoding, _height = encoding_and_height(upload.stream)
    upload.stream.seek(0)
    opening = None
    for number, raw in enumerate(upload.stream.read().decode(encoding).splitlines(), 1):
        text = "".join(raw.split()).lstrip("\ufeff")
        body = text.removesuffix(_CLOSING)
        cause = ""
        if text.startswith("((//"):
            if opening:
                cause = _("The макет before this one has no closing “==))”. It may be cut short.")
            elif not (opening := _OPENING.fullmatch(body)) or opening[1] not in _STEPS:
                cause = _("A макет must open as ((//30817:MMDD:sender:++ or likewise with 30917.")
        elif found := _LINE.fullmatch(body):
            if opening:
                yield _Line(number, opening[1], opening[2], opening[3], found[1], found[2])
            else:
                cause = _("A макет must open as ((//30817:MMDD:sender:++ or likewise with 30917.")
        elif opening and body:
            cause = _("Write the line as (code):total:value:value:…")
        if cause:
            raise BadFileError(upload.name, [Problem(cause, number)])
        if body != text:
            opening = None
    if opening:
        raise UnreadableError(_("The last макет has no closing “==))”. The file may be cut short."))


def _year(upload: Upload, lines: list[_Line]) -> int | None:
    numbers = {int(line.day[:2]) for line in lines if len(line.day) == 4}
    if not numbers:
        return None
    if upload.month:
        return upload.month.year
    if {1, 12} <= numbers:
        raise UnreadableError(_("The file has days of December and January with no year. Split it by month."))
    if len(named := months_named(upload.name)) == 1 and numbers == {min(named).number}:
        return min(named).year

    def parse(text: str) -> int:
        if not re.fullmatch(r"20\d\d", text):
            raise UnreadableError(_("Write the year in four digits."))
        return int(text)

    return upload.interview.write("year", _("A макет does not name its year. Which is it?"), "YYYY", parse)


def _meanings(upload: Upload, lines: list[_Line]) -> dict[tuple[str, str], MeterCode]:
    """Those that staff keep, and unsaved ones from the answers. A consumer's file has only the latter."""
    kept = MeterCode.objects.filter(sender__in={line.sender for line in lines})
    known = {} if upload.own_site else {(each.sender, each.code): each for each in kept}
    question = _("Which channel is the code %(code)s of the sender %(sender)s?")
    if not upload.own_site:
        question += " " + _("The answer is remembered.")
    meanings, interview = {}, upload.interview
    for sender, code in dict.fromkeys((line.sender, line.code) for line in lines):
        if (meaning := known.get((sender, code))) is None:
            names, key = {"code": code, "sender": sender}, f"{sender}.{code}".lower()
            channel = interview.choose(
                f"channel.{key}",
                question % names,
                {each.value: str(each.label) for each in MeterCode.Channel},
            )
            eic = None
            if channel != MeterCode.Channel.SKIP:
                text = _(
                    "Which site is the code %(code)s about? Give its EIC, unless the code is not needed."
                )
                eic = upload.own_site or interview.write(f"site.{key}", text % names, "EIC", codes.eic)
            meaning = MeterCode(sender=sender, code=code, channel=channel or "", eic=eic or "")
        meanings[sender, code] = meaning
    return meanings


def _values(line: _Line, parts: int) -> list[Decimal | None]:
    fields = line.fields.split(":")
    if not all(_FIGURE.fullmatch(each) for each in fields if each):
        raise UnreadableError(_("A value is negative, or is not a number."))
    total, *values = [Decimal(each.replace(",", ".")) if each else None for each in fields]
    if len(values) not in (23 * parts, 24 * parts, 25 * parts):
        raise UnreadableError(
            _("The line has %(count)d values after its total, and a day has %(usual)d.")
            % {"count": len(values), "usual": 24 * parts}
        )
    found = Decimal(sum(each or 0 for each in values))
    # The total may be written with fewer decimals than the values.
    if total is not None and abs(total - found) * 2 > Decimal(1).scaleb(int(total.as_tuple().exponent)):
        raise UnreadableError(wrong_total(total, found))
    return values
