import shlex
import shutil
import tempfile
from argparse import ArgumentTypeError
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from django.core.management.base import CommandError, CommandParser
from django.utils.translation import gettext as _

from billing.core.errors import RefusedError
from billing.imports import KINDS, QuestionsError, import_file
from portal.management import reports
from portal.management.base import KabinetCommand, file_fault, month_argument


class Command(KabinetCommand):
    help = "Import files of one kind, in order. Each is stored whole or not at all; a bad one stops the rest."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("kind", choices=list(KINDS), metavar="KIND", help=", ".join(KINDS))
        parser.add_argument("files", nargs="+", type=Path, metavar="FILE", help="CSV, TSV, xlsx or xls")
        parser.add_argument(
            "--month",
            type=month_argument,
            metavar="YYYY-MM",
            help="the files' month; for contracts, the month from which a changed offer applies",
        )
        parser.add_argument(
            "--answer",
            action="append",
            type=_answer,
            default=[],
            metavar="KEY=VALUE",
            help="answers a question about the files; may be repeated",
        )
        parser.add_argument("--dry-run", action="store_true", help="check and report, and store nothing")

    def handle(self, *args: Any, **options: Any) -> None:
        paths: list[Path] = options["files"]
        dry_run: bool = options["dry_run"]
        for done, path in enumerate(paths):
            try:
                with _seekable(path) as stream, self.progress(path.name) as progress:
                    report = import_file(
                        kind=options["kind"],
                        name=_name(path),
                        stream=stream,
                        month=options["month"],
                        answers=dict(options["answer"]),
                        dry_run=dry_run,
                        progress=progress,
                    )
            except (RefusedError, OSError) as error:
                lines = list(_explained(error))
                if done and not dry_run:
                    lines.append(_("Stored before it: %s.") % ", ".join(map(_name, paths[:done])))
                if rest := paths[done + 1 :]:
                    lines.append(_("Not read: %s.") % ", ".join(map(_name, rest)))
                raise CommandError("\n".join(lines)) from error
            self.stdout.write("\n".join(reports.imported(_name(path), report, dry_run=dry_run)))


def _answer(text: str) -> tuple[str, str]:
    key, _equals, value = text.partition("=")
    if not (key.strip() and value.strip()):
        raise ArgumentTypeError(_("Write an answer as KEY=VALUE, such as unit=kwh."))
    return key, value


def _explained(error: RefusedError | OSError) -> Iterator[str]:
    if not isinstance(error, QuestionsError):
        yield file_fault(error) if isinstance(error, OSError) else str(error)
        return
    yield error.heading
    for question in error.questions:
        yield f"  {question.text} {question.fault}".rstrip()
        choices = question.choices or {question.pattern: ""}
        flags = {shlex.quote(f"{question.key}={value}"): meaning for value, meaning in choices.items()}
        width = max(map(len, flags))
        yield from (f"    --answer {flag:{width}}  {meaning}".rstrip() for flag, meaning in flags.items())
    yield _("Run the command again, adding one --answer for each question.")


def _name(path: Path) -> str:
    """Fit to store, also where an old archive left the name in another encoding."""
    return path.name.encode(errors="replace").decode()


@contextmanager
def _seekable(path: Path) -> Iterator[IO[bytes]]:
    """The file, or a copy of what a pipe gives."""
    with path.open("rb") as stream:
        if stream.seekable():
            yield stream
        else:
            with tempfile.TemporaryFile() as copy:
                shutil.copyfileobj(stream, copy)
                yield copy
