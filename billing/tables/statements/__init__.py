"""Bank statements, recognised by content. Whose money a row is, is for `billing.bank` to say."""

from billing.tables.statements.entries import Entry, Format, Statement
from billing.tables.statements.reading import read_statement

__all__ = ["Entry", "Format", "Statement", "read_statement"]
