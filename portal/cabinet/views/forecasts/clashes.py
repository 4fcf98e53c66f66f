"""Hours that two people changed differently, put as questions, and the answers to them."""

from itertools import groupby
from typing import NamedTuple

import numpy as np
from django.http import QueryDict

from billing.core import formats
from billing.planning import forecasts
from offers.hours import MISSING, Hourly, Mask, Month
from portal.cabinet.views.forecasts.drafts import Draft, cell_text

#: Beyond this many hours a question is about a day, so that the answers fit in one POST.
_MOST_SINGLE = 48


class Question(NamedTuple):
    field: str
    title: str
    mine: str
    theirs: str
    channel: int
    hours: list[int]


def questions(month: Month, mine: Hourly, theirs: Hourly, clashes: Mask) -> list[Question]:
    by_day = clashes.sum() > _MOST_SINGLE
    found = []
    for channel, name in enumerate(forecasts.CHANNEL_NAMES):
        indices = np.flatnonzero(clashes[channel]).tolist()
        for _key, group in groupby(indices, lambda index: month.locate(index)[0] if by_day else index):
            hours = list(group)
            when = formats.day(month.locate(hours[0])[0]) if by_day else forecasts.hour_name(month, hours[0])
            ours, others = (
                "; ".join(
                    (f"{month.locate(index)[1]}:{formats.NO_BREAK}" if by_day else "")
                    + cell_text(int(values[channel, index]))
                    for index in hours
                )
                for values in (mine, theirs)
            )
            found.append(
                Question(f"keep-{channel}-{hours[0]}", f"{name}, {when}", ours, others, channel, hours)
            )
    return found


def answer(draft: Draft, seen_version: int, answers: QueryDict) -> None:
    """Moves the draft on to the version that the editor saw, unless a question has no answer."""
    site, month = draft.chosen.site, draft.chosen.month
    mine, theirs = draft.channels(), forecasts.channels_of(site, month, seen_version)
    yielded = np.zeros(mine.shape, dtype=np.bool_)
    clashes = (mine != MISSING) & (mine != draft.base) & (theirs != draft.base) & (mine != theirs)
    for question in questions(month, mine, theirs, clashes):
        if (kept := answers.get(question.field)) not in ("mine", "theirs"):
            return
        yielded[question.channel, question.hours] = kept == "theirs"
    draft.rebase(seen_version, yielded=yielded)
