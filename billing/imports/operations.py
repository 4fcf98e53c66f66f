from collections.abc import Callable
from typing import IO

from django.contrib.auth.base_user import AbstractBaseUser
from django.db import transaction
from django.utils.translation import gettext as _

from billing.core.errors import RefusedError
from billing.core.progress import Progress, silent
from billing.imports import bank, contracts, emergencies, meter, prices, rates, supplier, volumes
from billing.imports.reports import Report, Upload
from billing.tables.problems import BadFileError, Problem
from offers.hours import Month

#: Each reads the whole file before it writes, and returns what is left to do in a transaction.
KINDS: dict[str, Callable[[Upload], Callable[[], Report]]] = {
    "supplier": supplier.read,
    "contracts": contracts.read,
    "rates": rates.read,
    "prices": prices.read,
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
    dry_run: bool = False,
    author: AbstractBaseUser | None = None,
    progress: Progress = silent,
) -> Report:
    """Store all of a seekable file, or raise `BadFileError` and store none of it.

    A dry run does the same work and takes it back, so its report is the one that a real run would give.
    """
    if kind not in KINDS:
        raise UnknownKindError(
            _("“%(kind)s” is not a kind of import. The kinds are: %(kinds)s.")
            % {"kind": kind, "kinds": ", ".join(KINDS)}
        )
    # On SQLite a transaction stops every other writer, so the long reading stays outside it.
    store = KINDS[kind](Upload(name, stream, month, author, progress))
    try:
        with transaction.atomic():
            report = store()
            if dry_run:
                transaction.set_rollback(True)
    except BadFileError:
        raise
    except RefusedError as error:
        raise BadFileError(name, [Problem(str(error))]) from error
    return report
