"""Turns files into calls of the books' operations. `billing.tables` reads them; the apps store them."""

from billing.imports.operations import KINDS, import_file
from billing.imports.reports import Report

__all__ = ["KINDS", "Report", "import_file"]
