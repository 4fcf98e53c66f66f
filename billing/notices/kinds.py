"""The kinds of notice. Each app registers its own in its `notices` module, which is loaded at start-up."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from django_stubs_ext import StrOrPromise

from billing.notices.models import Group, Notice


class Wording(NamedTuple):
    """What a notice says, in the active language."""

    title: str
    #: Plain text. Line breaks are kept.
    text: str
    #: For kinds with `by_sms`. The account number is put before it, and all is cut to 134 letters.
    sms: str = ""
    #: The name of the route that it leads to. One in `cabinet:` gets the account number before `args`.
    page: str = "cabinet:home"
    args: tuple[object, ...] = ()
    #: The documents whose PDFs go with the letter.
    attached: tuple[int, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Kind:
    name: str
    label: StrOrPromise
    group: Group
    #: Called for every row of an inbox, so it should need no more than `params`.
    word: Callable[[Notice], Wording]
    #: Goes by e-mail whatever the consumer has chosen.
    contractual: bool = False
    #: Only reminders and warnings are worth an SMS.
    by_sms: bool = False
    #: Asked, with the day, just before each try at sending. If not, the message is dropped.
    is_relevant: Callable[[Notice, date], bool] | None = None


KINDS: dict[str, Kind] = {}


def register(*kinds: Kind) -> None:
    for kind in kinds:
        if KINDS.setdefault(kind.name, kind) is not kind:
            raise ValueError(f"Two kinds of notice are named {kind.name!r}.")


def wording(notice: Notice) -> Wording:
    return KINDS[notice.kind].word(notice)
