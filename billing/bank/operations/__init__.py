from billing.bank.operations.deciding import AlreadyDecidedError, assign, dismiss, undo
from billing.bank.operations.importing import Line, preview_statement, store_statement
from billing.bank.splitting import Part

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
