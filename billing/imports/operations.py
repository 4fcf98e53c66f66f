from collections.abc import Callable, Mapping
from contextlib import nullcontext
from dataclasses import replace
from typing import IO

from django.contrib.auth.base_user import AbstractBaseUser
from django.db import transaction
from django.utils.translation import gettext as _

from billing.core.errors import RefusedError
from billing.core.progress import Progress, silent
from billing.imports import (
    bank,
    contracts,
    emergencies,
    imbalance,
    meter,
    prices,
    rates,
    records,
    supplier,
    volumes,
)
from billing.imports.reports import Report, Upload
from billing.tables.problems import shown
from billing.tables.questions import Interview
from offers.hours import Month

#: Each reads the whole file before it writes, and returns what is left to do in a transaction.
KINDS: dict[str, Callable[[Upload], Callable[[], Report]]] = {
    "supplier": supplier.read,
    "contracts": contracts.read,
    "rates": rates.read,
    "prices": prices.read,
    "imbalance": imbalance.read,
    "meter": meter.read_meter,
    "forecast": meter.read_forecast,
    "volumes": volumes.read_actual,
    "declared": volumes.read_declared,
    "emergencies": emergencies.read,
    "bank": bank.read,
}


class UnknownKindError(RefusedError):
    pass


def import_file(
    *,
    kind: str,
    name: str,
    stream: IO[bytes],
    month: Month | None = None,
    answers: Mapping[str, str] | None = None,
    dry_run: bool = False,
    author: AbstractBaseUser | None = None,
    progress: Progress = silent,
) -> Report:
    """Store all of a seekable file, or raise `BadFileError` and store none of it.

    Raises `QuestionsError` for a file that can be read in several ways: call again with `answers` by key.
    A dry run does the same work and takes it back, so its report is the one that a real run would give.
    """
    if kind not in KINDS:
        raise UnknownKindError(
            _("“%(kind)s” is not a kind of import. The kinds are: %(kinds)s.")
            % {"kind": kind, "kinds": ", ".join(KINDS)}
        )
    upload = Upload(name, stream, month, author, progress, Interview(name, answers or {}))
    with upload.being_read():
        # On SQLite a transaction stops every other writer, so the long reading and copying stay outside it.
        store = KINDS[kind](upload)
        upload.interview.settle()
        with nullcontext() if dry_run else records.keeping(stream) as original, transaction.atomic():
            report = store()
            if unused := upload.interview.unused:
                report.warnings.append(_("Answers that were not needed: %s.") % shown(", ".join(unused)))
            if original is None:
                transaction.set_rollback(True)
                return report
            return replace(report, record_id=records.record(kind, upload, original, report).pk)
