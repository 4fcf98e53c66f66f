"""Days of meter data, written in a random layout and form, read back as the same values."""

import csv
import io
from datetime import date, datetime, timedelta
from decimal import Decimal
from random import Random
from zoneinfo import ZoneInfo

from django.db import transaction
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from billing.imports import import_file
from billing.imports.models import MeterCode
from billing.metering.queries import hourly_series
from offers.hours import HOUR, KYIV, MISSING, Month, hours_in_day, instant
from tests import builders
from tests.file_builders import workbook

EIC = builders.eic(1)


def hours(days):
    """Each hour's day, number from 0, and start."""
    return [(day, at, instant(day) + at * HOUR) for day in days for at in range(hours_in_day(day))]


def kwh(wh):
    return Decimal(wh).scaleb(-3)


def split(wh, parts):
    return [wh // parts + (at < wh % parts) for at in range(parts)]


def long_table(random, days, values):
    label = random.choice(
        [
            lambda at, clock: at + 1,
            lambda at, clock: at,
            lambda at, clock: clock,
            lambda at, clock: f"{clock:02}:00-{clock + 1:02}:00",
            lambda at, clock: f"{clock:02}:00 – {(clock + 1) % 24:02}:00",
            lambda at, clock: f"{at + 1:02}:00",
        ]
    )
    rows = [["EIC-код", "Дата", "Година", *random.choice([("Відбір", "Відпуск"), ("A+", "А-, кВт·год")])]]
    for (day, at, start), pair in zip(hours(days), values, strict=True):
        rows.append([EIC, day, label(at, start.astimezone(KYIV).hour), *map(kwh, pair)])
    order = random.sample(range(5), 5)
    return {"Дані": [[row[at] for at in order] for row in rows]}, {}


def timestamps(random, days, values):
    parts, is_power = random.choice([1, 2, 4]), random.random() < 0.5
    zone, step = ZoneInfo(random.choice(["Europe/Kyiv", "UTC", "Europe/Zurich"])), HOUR / parts
    stamp, write = random.choice(
        [
            ("start", lambda start: start.astimezone(zone).replace(tzinfo=None)),
            ("start", lambda start: start.astimezone(zone).isoformat()),
            ("end", lambda start: start.astimezone(zone).replace(tzinfo=None) + step),
            ("end", lambda start: (start + step).astimezone(zone).replace(tzinfo=None)),
        ]
    )
    rows = [
        [write(start + at * step), *(kwh(split(wh, parts)[at]) * (parts if is_power else 1) for wh in pair)]
        for (_day, _at, start), pair in zip(hours(days), values, strict=True)
        for at in range(parts)
    ]
    answers = {"site": EIC, "import": "In", "export": "Out", "stamp": stamp, "zone": zone.key}
    rows = [["Дата і час", "In", "Out"], *rows[:: random.choice([1, -1])]]
    return {"Дані": rows}, answers | {"unit": "kw" if is_power else "kwh"}


def by_day(days, values, channel):
    rest = iter(values)
    return [(day, [next(rest)[channel] for _hour in range(hours_in_day(day))]) for day in days]


def day_sheets(random, days, values):
    sheets = {}
    for channel, name in enumerate(["Відбір", "Відпуск"]):
        rows = [
            [day, *map(kwh, row), *[""] * (25 - len(row)), kwh(sum(row))]
            for day, row in by_day(days, values, channel)
        ]
        total = ["Разом", *(sum(row[at] or 0 for row in rows) for at in range(1, 27))]
        sheets[name] = [[f"{EIC}, кВт·год"], ["Дата", *range(1, 26), "Всього"], *rows, total]
    if random.random() < 0.5:
        return sheets, {}
    rows = [[name, *row] for name, sheet in sheets.items() for row in sheet[2:-1]]
    return {"Дані": [sheets["Відбір"][0], ["Канал", *sheets["Відбір"][1]], *rows]}, {}


def maket(random, days, values):
    form, parts = random.choice([(30817, 1), (30917, 2)])
    mark, lines = random.choice(".,"), []
    for channel in (0, 1):
        MeterCode.objects.create(
            sender="7", code=f"5{channel}", eic=EIC, channel=["import", "export"][channel]
        )
        for day, row in by_day(days, values, channel):
            figures = [sum(row), *(part for wh in row for part in split(wh, parts))]
            body = "".join(f"{kwh(each)}:".replace(".", mark) for each in figures)
            lines += [f"((//{form}:{day:%y%m%d}:7:++", f"(5{channel}):{body}", "==))"]
    return "\r\n".join(["Доброго дня!", *lines]).encode(random.choice(["cp1251", "utf-8"]))


def saved(random, sheets):
    form = random.choice(["xlsx", "xls", *["text"] * 3 * (len(sheets) == 1)])
    if form != "text":
        return workbook(sheets, form)
    mark, pattern = random.choice(".,"), random.choice(["%Y-%m-%d", "%d.%m.%Y"])

    def text(cell):
        if isinstance(cell, date):
            return cell.strftime(pattern + " %H:%M" * isinstance(cell, datetime))
        return f"{cell:,}".replace(",", "\u00a0").replace(".", mark) if isinstance(cell, Decimal) else cell

    file = io.StringIO()
    rows = [["Звіт"], [], *next(iter(sheets.values()))][random.choice([0, 2]) :]
    csv.writer(file, delimiter=random.choice(",;\t")).writerows(map(text, row) for row in rows)
    return file.getvalue().encode(random.choice(["utf-8", "utf-8-sig", "utf-16", "cp1251"]))


@settings(max_examples=40, deadline=None, suppress_health_check=list(HealthCheck))
@given(
    st.sampled_from([long_table, timestamps, day_sheets, maket]),
    st.sampled_from(
        [date(2026, 3, 28), date(2026, 3, 29), date(2026, 10, 24), date(2026, 10, 25), date(2025, 12, 31)]
    ),
    st.integers(0, 2**32),
)
def test_any_layout_in_any_form_reads_back_the_same(db, layout, first_day, seed):
    random, days = Random(seed), [first_day, first_day + timedelta(1)]
    values = [[random.randrange(10 ** random.randrange(8)) for _channel in (0, 1)] for _hour in hours(days)]
    with transaction.atomic():
        if layout is maket:
            data, answers = maket(random, days, values), {}
        else:
            sheets, answers = layout(random, days, values)
            data = saved(random, sheets)
        import_file(kind="meter", name="file", stream=io.BytesIO(data), answers=answers)
        stored = {row.month: row.channels for row in hourly_series()}
        transaction.set_rollback(True)
    assert [
        stored[Month.of(day)][:, Month.of(day).index(day, at + 1)].tolist() for day, at, _start in hours(days)
    ] == values
    assert sum((each != MISSING).sum() for each in stored.values()) == 2 * len(values)
