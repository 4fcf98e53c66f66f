"""What all of Kabinet's commands share: arguments, progress bars, and errors without tracebacks."""

import sys
from argparse import ArgumentTypeError
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from typing import Any, NoReturn

from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.db import DatabaseError, connection
from django.db.migrations.executor import MigrationExecutor
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from rich import progress as bars
from rich.console import Console

from billing.core import formats
from billing.core.errors import RefusedError
from billing.core.progress import Progress
from offers.hours import Month

_FILE_FAULTS = {
    FileNotFoundError: gettext_lazy("there is no such file or folder."),
    FileExistsError: gettext_lazy("this is a file, and a folder is needed."),
    NotADirectoryError: gettext_lazy("this is a file, and a folder is needed."),
    IsADirectoryError: gettext_lazy("this is a folder, and a file is needed."),
    PermissionError: gettext_lazy("there is no permission to use it."),
}


def file_fault(error: OSError) -> str:
    cause = _FILE_FAULTS.get(type(error)) or error.strerror
    return f"{error.filename}: {cause}" if error.filename else str(error)


def month_argument(text: str) -> Month:
    try:
        return Month.parse(text)
    except ValueError:
        raise ArgumentTypeError(
            _("“%s” is not a month. Write it as YYYY-MM, such as 2026-03.") % text
        ) from None


def date_argument(text: str) -> date:
    try:
        day = date.fromisoformat(text)
        Month.of(day)
    except ValueError:
        raise ArgumentTypeError(
            _("“%s” is not a date. Write it as YYYY-MM-DD, such as 2026-04-08.") % text
        ) from None
    return day


class KabinetCommand(BaseCommand):
    """Exits with 1 and the cause on standard error when an operation refuses, or an argument is wrong."""

    requires_system_checks: list[str] = []
    #: False for a command that sets the database up itself, or needs none.
    needs_setup = True

    def create_parser(self, prog_name: str, subcommand: str, **kwargs: Any) -> CommandParser:
        parser = super().create_parser(prog_name, subcommand, **kwargs)

        def fail(message: str) -> NoReturn:
            if not parser.called_from_command_line:
                raise CommandError(message)
            parser.exit(1, f"{subcommand}: {message}\n")

        parser.error = fail  # type: ignore[method-assign]
        return parser

    def add_business_date(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--on",
            type=date_argument,
            default=timezone.localdate(),
            metavar="DATE",
            help="the business date, as YYYY-MM-DD; today by default",
        )

    def execute(self, *args: Any, **options: Any) -> Any:
        if (on := options.get("on")) and on > timezone.localdate():
            self.stderr.write(_("Note: %s is in the future.") % formats.day(on))
        try:
            if self.needs_setup:
                executor = MigrationExecutor(connection)
                if executor.migration_plan(executor.loader.graph.leaf_nodes()):
                    raise CommandError(_("The database is not set up for this release. Run “setup” first."))
            return super().execute(*args, **options)
        except RefusedError as error:
            raise CommandError(str(error)) from error
        except DatabaseError as error:
            raise CommandError(_("The database reported an error: %s") % error) from error
        except BrokenPipeError:
            sys.exit(1)
        except OSError as error:
            raise CommandError(file_fault(error)) from error

    @contextmanager
    def progress(self, title: str) -> Iterator[Progress]:
        """A bar on standard error, shown only in a terminal."""
        console = Console(stderr=True)
        columns = (bars.TextColumn(title, markup=False), bars.BarColumn(), bars.TaskProgressColumn())
        with bars.Progress(
            *columns,
            bars.TimeRemainingColumn(),
            console=console,
            transient=True,
            disable=not console.is_terminal,
        ) as display:
            task = display.add_task(title, total=None)
            yield lambda done, total: display.update(task, completed=done, total=total)
