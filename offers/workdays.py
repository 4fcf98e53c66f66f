"""Working days. Banking and operating days are the same days."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date

from offers.hours import DAY, Month


@dataclass(frozen=True)
class Calendar:
    """Monday to Friday, but for `exceptions`, which say whether a date is a working day.

    Public holidays are working days under martial law, so none is built in.
    """

    exceptions: Mapping[date, bool] = field(default_factory=dict)

    def is_working(self, day: date) -> bool:
        return self.exceptions.get(day, day.weekday() < 5)

    def forward(self, day: date) -> date:
        """The day itself if it is a working day, else the next one that is."""
        while not self.is_working(day):
            day += DAY
        return day

    def back(self, day: date) -> date:
        """The day itself if it is a working day, else the last one before it."""
        while not self.is_working(day):
            day -= DAY
        return day

    def after(self, day: date, count: int) -> date:
        """The last of `count` working days, counted from the day after `day`."""
        for _ in range(count):
            day = self.forward(day + DAY)
        return day

    def before(self, day: date, count: int) -> date:
        """The last of `count` working days, counted backwards from the day before `day`."""
        for _ in range(count):
            day = self.back(day - DAY)
        return day

    def last_working_day(self, month: Month) -> date:
        return self.back(month.last_day)
