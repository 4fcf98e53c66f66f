from billing.bank.operations.deciding import AlreadyDecidedError, Part, assign, dismiss, undo
from billing.bank.operations.importing import Line, preview_statement, store_statement

__all__ = [
    "AlreadyDecidedError",
    "Line",
    "Part",
    "assign",
    "dismiss",
    "preview_statement",
    "store_statement",
    "undo",
]
