"""What the operations that store many rows at once have in common."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import TypeVar

T = TypeVar("T")


@dataclass(frozen=True, slots=True)
class Changes:
    """How many things were new, differed from what was stored, or did not. `sum()` adds them up."""

    added: int = 0
    changed: int = 0
    unchanged: int = 0

    @classmethod
    def of_one(cls, *, existed: bool, differs: bool) -> "Changes":
        if not existed:
            return cls(added=1)
        return cls(changed=1) if differs else cls(unchanged=1)

    def __add__(self, other: "Changes") -> "Changes":
        return Changes(
            self.added + other.added, self.changed + other.changed, self.unchanged + other.unchanged
        )

    def __radd__(self, zero: int) -> "Changes":
        return self if zero == 0 else NotImplemented


def chunks(items: Iterable[T], size: int = 900) -> Iterator[list[T]]:
    """`items` in lists that are short enough for one `IN (…)` on any database."""
    rest = iter(items)
    while chunk := list(islice(rest, size)):
        yield chunk
