"""A forecast being edited. It travels in one form field, as a month has more cells than a POST has fields."""

import json
from dataclasses import dataclass
from decimal import ROUND_HALF_UP
from typing import Self

import numpy as np
from django.core.exceptions import BadRequest
from django.http import QueryDict
from django.utils.translation import gettext as _

from billing.core import formats, packing
from billing.planning import forecasts
from billing.tables.numbers import Numbers
from billing.tables.problems import UnreadableError, shown
from offers import units
from offers.hours import MISSING, Hourly, Mask
from portal.cabinet.views.forecasts.choosing import Chosen

_DAMAGE = (KeyError, ValueError, TypeError, AttributeError, RecursionError)


def cell_text(wh: int) -> str:
    """kWh with no mark between thousands, which could be taken for a decimal one."""
    if wh == MISSING:
        return ""
    mark = formats.number(0, 1)[1]
    return f"{units.kilo(wh).normalize():f}".replace(".", mark)


def _wh(text: str) -> int:
    """In a cell, a lone comma or dot marks decimals."""
    kwh = Numbers(lambda: iter(["0,5", "0.5"]))(text)
    wh = int(kwh.scaleb(3).to_integral_value(ROUND_HALF_UP))
    return max(-packing.LARGEST, min(wh, packing.LARGEST))


@dataclass
class Draft:
    chosen: Chosen
    #: The version that the editor started from, and its values.
    version: int
    base: Hourly
    #: As typed: a list for each channel, with a text for each hour.
    cells: list[list[str]]

    @classmethod
    def of_version(cls, chosen: Chosen, version: int) -> Self:
        base = forecasts.channels_of(chosen.site, chosen.month, version)
        return cls(chosen, version, base, [list(map(cell_text, row)) for row in base.tolist()])

    @classmethod
    def posted(cls, chosen: Chosen, data: QueryDict) -> Self:
        """Raises `BadRequest` for what no page of ours sends."""
        try:
            draft, cells = cls.of_version(chosen, int(data["version"])), json.loads(data["cells"])  # type: ignore[arg-type]
            if [len(row) for row in cells] != [chosen.month.hours] * 2:
                raise ValueError
            draft.cells = [[text.strip() for text in row] for row in cells]
        except (*_DAMAGE, forecasts.NoSuchVersionError) as error:
            raise BadRequest("the forecast's form is damaged") from error
        return draft

    @property
    def packed(self) -> str:
        return json.dumps(self.cells, separators=(",", ":"))

    def channels(self) -> Hourly:
        """An emptied cell is zero, since a value once given cannot be unsaid.

        Raises `ForecastRefusedError` if a cell holds no number.
        """
        values = np.where(self.base == MISSING, MISSING, 0)
        unread, reasons = np.zeros(values.shape, dtype=np.bool_), []
        for channel, row in enumerate(self.cells):
            for index, text in enumerate(row):
                try:
                    if text:
                        values[channel, index] = _wh(text)
                except UnreadableError:
                    unread[channel, index] = True
                    reasons.append(
                        _("%(channel)s, %(hour)s: “%(text)s” is not a number.")
                        % {
                            "channel": forecasts.CHANNEL_NAMES[channel],
                            "hour": forecasts.hour_name(self.chosen.month, index),
                            "text": shown(text),
                        }
                    )
        if reasons:
            raise forecasts.ForecastRefusedError(reasons, unread)
        return values

    def fill(self, values: Hourly, where: Mask) -> None:
        for channel, index in np.argwhere(np.broadcast_to(where, values.shape)).tolist():
            self.cells[channel][index] = cell_text(int(values[channel, index]))

    def rebase(self, version: int, *, yielded: Mask) -> None:
        """Starts from a later version, whose values come into the `yielded` hours and those not edited."""
        later = forecasts.channels_of(self.chosen.site, self.chosen.month, version)
        self.fill(later, yielded | (self.channels() == self.base))
        self.version, self.base = version, later
