"""Back-tests the suggested forecast against "the same as the last known day".

    python -m tests.benchmarks.forecast FOLDER

FOLDER has AEW Energie AG's aew-2019-*.csv: mean kW of 15 minutes, stamped at their end in Swiss time.
"""

import csv
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np

from offers import forecasting
from offers.hours import DAY, MISSING, Month

YEAR = Month(2019, 1).through(Month(2019, 12))
#: January is only history.
TESTED = YEAR[1:]
SCALED = "month ahead, both scaled to the true total"


class Score(NamedTuple):
    site: str
    deadline: str
    channel: str
    #: The hours' absolute errors as a percentage of the actual volume.
    suggested: float
    baseline: float


def read(path):
    """Months of Wh. Swiss clocks change on the same nights as Kyiv's, so the wall clock carries over."""
    with path.open(newline="") as file:
        rows = list(csv.DictReader(file))
    # The first row ends at the year's first midnight, and so belongs to the year before.
    assert rows[0]["Timestamp"] == "2019-01-01 00:00:00"
    kw = np.array([[float(row["Grid_Supply_kW"]), float(row["Grid_Feed-In_kW"])] for row in rows[1:]])
    hours = np.rint(kw[: len(kw) // 4 * 4].reshape(-1, 4, 2).mean(axis=1).T * 1000).astype(np.int64)
    ends = np.cumsum([month.hours for month in YEAR])
    assert 0 <= ends[-1] - hours.shape[1] <= 1, "the rows are not one unbroken year"
    hours = np.pad(hours, [(0, 0), (0, ends[-1] - hours.shape[1])], constant_values=MISSING)
    return dict(zip(YEAR, np.split(hours, ends[:-1], axis=1), strict=True))


def both_forecasts(actual, month, *, on):
    """Ours and the baseline, from the readings through the day before `on`."""
    last = on - DAY
    recent = [each for each in YEAR if Month.of(on) - forecasting.RECENT_MONTHS <= each <= Month.of(last)]
    known = {each: np.where(each.mask(None, last), actual[each], MISSING) for each in recent}
    span = Month.of(last).span(last, last)
    nearest = np.abs(Month.of(last).clock_hours[span] - month.clock_hours[:, None]).argmin(axis=1)
    return np.stack([forecasting.expected(known, month), known[Month.of(last)][:, span][:, nearest]])


def month_ahead(actual, month):
    return both_forecasts(actual, month, on=(month - 1).day(25))


def refined(actual, month):
    days = [both_forecasts(actual, month, on=day - 2 * DAY)[..., month.span(day, day)] for day in month.days]
    return np.concatenate(days, axis=2)


def scaled(actual, month):
    forecasts = month_ahead(actual, month)
    for each in forecasts:
        each[0] = forecasting.spread(int(np.maximum(actual[month][0], 0).sum()), each[0])
    return forecasts


def back_test(folder):
    scores = []
    for path in sorted(folder.glob("aew-2019-*.csv")):
        actual = read(path)
        truth = np.concatenate([actual[month] for month in TESTED], axis=1)
        known = truth[0] != MISSING
        for deadline, method in {
            "month ahead": month_ahead,
            "two days ahead": refined,
            SCALED: scaled,
        }.items():
            forecasts = np.concatenate([method(actual, month) for month in TESTED], axis=2)
            errors = 100 * np.abs(forecasts - truth)[..., known].sum(axis=2) / truth[:, known].sum(axis=1)
            for row, channel in enumerate(["import"] if deadline == SCALED else ["import", "export"]):
                scores.append(Score(path.stem[-1], deadline, channel, *errors[:, row]))
    return scores


if __name__ == "__main__":
    if len(sys.argv) != 2 or not (found := back_test(Path(sys.argv[1]))):
        sys.exit(__doc__)
    lines = ["| Deadline | Channel | Site | Suggested | Last known day |", "|---|---|---|--:|--:|"]
    lines += [
        f"| {each.deadline} | {each.channel} | {each.site} | {each.suggested:.1f}% | {each.baseline:.1f}% |"
        for each in sorted(found, key=lambda each: (each.deadline, each.channel))
    ]
    sys.stdout.write("\n".join(lines) + "\n")
