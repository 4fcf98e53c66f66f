"""What the sources have in common."""

import csv
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from datetime import date, datetime
from decimal import Decimal
from io import BytesIO, StringIO
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from billing.core.errors import RefusedError
from billing.feeds.models import Fetch
from billing.imports import Report, import_file
from billing.tables.problems import shown

_TOO_LARGE = 10**8


class BadReplyError(RefusedError):
    pass


class Result(NamedTuple):
    outcome: Fetch.Outcome
    message: str = ""
    value: Decimal | None = None


class Source(NamedTuple):
    #: The days worth asking for at an instant, in the order to ask.
    wanted: Callable[[datetime], list[date]]
    #: Asks for one of them, and stores it if it is new. Raises `RefusedError`, having stored nothing.
    fetch: Callable[[date, datetime], Result]


def figure(value: Any) -> Decimal:
    """A JSON number, or text such as `5 600,00`."""
    with suppress(ArithmeticError):
        number = Decimal("".join(str(value).split()).replace(",", "."))
        if abs(number) < _TOO_LARGE and number == round(number, 10):
            return number
    raise BadReplyError(_("The reply has “%s” where a number is expected.") % shown(str(value)))


def unknown_layout() -> BadReplyError:
    return BadReplyError(_("The reply is not laid out as expected. The service may have changed."))


def empty_reply() -> BadReplyError:
    return BadReplyError(_("The reply is empty, though the figure should be published by now."))


def store(kind: str, name: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> Report:
    """Import the rows as a file called `name`, which becomes their source."""
    text = StringIO()
    csv.writer(text).writerows([header, *rows])
    return import_file(kind=kind, name=name, stream=BytesIO(text.getvalue().encode()))


def plain(number: Decimal) -> str:
    """With five decimals or more, so that no reader can take the dot for a mark of thousands."""
    return f"{number:.5f}" if number == round(number, 5) else f"{number:f}"
