"""Turns files into calls of the books' operations, and keeps each file with its author and report.

`billing.tables` reads them; the apps store what they hold.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from billing.imports.operations import KINDS, import_file
    from billing.imports.reports import Report
    from billing.tables.questions import QuestionsError

__all__ = ["KINDS", "QuestionsError", "Report", "import_file"]

_HOMES = {"QuestionsError": "billing.tables.questions", "Report": "billing.imports.reports"}


def __getattr__(name: str) -> Any:
    # Django imports an app's package before any model may be imported.
    if name not in __all__:
        raise AttributeError(name)
    return getattr(import_module(_HOMES.get(name, "billing.imports.operations")), name)
