"""How long work tells its caller how far it has come."""

from collections.abc import Callable

#: Called with the units done and the units in all.
Progress = Callable[[int, int], None]


def silent(done: int, total: int) -> None:
    """For a caller that shows no progress."""
