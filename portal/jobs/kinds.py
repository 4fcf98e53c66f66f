"""The things that a job can do. Each calls the same operation as its command or page."""

import time
from collections import Counter
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

from django.db.models import Exists, OuterRef
from django.utils import timezone
from django.utils.translation import gettext as _
from pydantic import Json

from billing.charges.late import charge_late
from billing.core.progress import Progress, silent
from billing.documents import files
from billing.documents.models import Document, DocumentFile
from billing.documents.rendering import RendererMissingError
from billing.imports import QuestionsError, Report, import_file, waiting
from billing.notices.models import Message
from billing.settlements.advances import issue_advances
from billing.settlements.outcomes import RunReport
from billing.signing.verdicts import verify_pending
from billing.tables.questions import Question
from offers.hours import Month
from portal import daily
from portal.delivery import deliver
from portal.fetching import fetch_due
from portal.jobs.faults import explain
from portal.jobs.models import Job
from portal.jobs.work import Ending, Work
from portal.management import reports
from portal.tasks import run_close

_LONG = timedelta(hours=4)
#: Seconds after which a backlog is left to the next run. Just short of a tick, so that it follows at once.
_TURN = 110


class Daily(Work):
    time_limit = _LONG

    on: date

    def run(self, job: Job, progress: Progress) -> Ending:
        steps = []
        for step in daily.run(on=self.on):
            steps.append(step)
            progress(len(steps), len(daily.STEPS))
        return Ending(
            summary=[f"{step.title}: {step.number}" for step in steps if not step.fault],
            faults=[f"{step.title}: {step.fault}" for step in steps if step.fault],
        )


class Close(Work):
    time_limit = _LONG
    returns = RunReport

    month: Month
    on: date
    dry_run: bool = False
    accounts: list[str] | None = None
    reread_contracts: bool = False
    review: bool = False

    def run(self, job: Job, progress: Progress) -> Ending:
        report = run_close(**dict(self), progress=progress)
        return Ending(report, list(reports.close(report)))


class Advances(Work):
    time_limit = _LONG
    returns = RunReport

    month: Month
    on: date

    def run(self, job: Job, progress: Progress) -> Ending:
        report = issue_advances(self.month, on=self.on, progress=progress)
        return Ending(report, list(reports.advances(report)))


class LateCharges(Work):
    time_limit = _LONG
    returns = RunReport

    on: date
    dry_run: bool = False

    def run(self, job: Job, progress: Progress) -> Ending:
        report = charge_late(on=self.on, dry_run=self.dry_run, progress=progress)
        return Ending(report, list(reports.late_charges(report)))


@dataclass(frozen=True)
class Reading:
    """A file's report, or the questions that must be answered first."""

    report: Report | None = None
    questions: tuple[Question, ...] = ()


class Import(Work):
    time_limit = _LONG
    #: As text: PostgreSQL would put the keys of the report and of the choices in an order of its own.
    returns = Json[Reading]

    #: Of a file in `billing.imports.waiting`, which is dropped once it is stored.
    token: str
    kind: str
    #: The file's, as its sender knows it.
    name: str
    month: Month | None = None
    answers: dict[str, str] = {}
    dry_run: bool = False

    def read(self, *, author: Any, progress: Progress = silent) -> Reading:
        options = {name: value for name, value in self if name != "token"}
        try:
            with waiting.open_held(self.token) as stream:
                report = import_file(**options, stream=stream, author=author, progress=progress)
        except QuestionsError as error:
            return Reading(questions=tuple(error.questions))
        if not self.dry_run:
            waiting.drop(self.token)
        return Reading(report)

    def run(self, job: Job, progress: Progress) -> Ending:
        reading = self.read(author=job.author, progress=progress)
        if reading.report is None:
            return Ending(reading, [QuestionsError(self.name, reading.questions).heading])
        return Ending(reading, list(reports.imported(self.name, reading.report, dry_run=self.dry_run)))


class Outbox(Work):
    queue = "outbox"

    #: Messages between looks at the clock.
    limit: int = 50

    def run(self, job: Job, progress: Progress) -> Ending:
        counts: Counter[str] = Counter()
        ends = time.monotonic() + _TURN
        while True:
            reached = deliver(at=timezone.now(), limit=self.limit)
            counts += reached
            if reached.total() < self.limit or time.monotonic() > ends:
                return Ending(summary=[f"{Message.Status(each).label}: {counts[each]}" for each in counts])


class Fetch(Work):
    def run(self, job: Job, progress: Progress) -> Ending:
        stored = fetch_due(at=timezone.now())
        return Ending(summary=[_("Days and months stored: %d") % stored] if stored else [])


class Signatures(Work):
    """For uploads whose own task was lost."""

    def run(self, job: Job, progress: Progress) -> Ending:
        checked = verify_pending(at=timezone.now())
        return Ending(summary=[f"{_('Signatures checked')}: {checked}"] if checked else [])


class Pdfs(Work):
    """The newest documents first. Its result is those that failed, which are then left alone for a day."""

    queue = "pdfs"
    returns = list[int]

    limit: int = 500

    def run(self, job: Job, progress: Progress) -> Ending:
        lately = Job.objects.filter(
            kind=job.kind, state=Job.State.FAILED, created_at__gt=job.created_at - timedelta(days=1)
        )
        skipped = [pk for failed in lately.values_list("result", flat=True) for pk in failed or ()]
        stored = DocumentFile.objects.filter(document=OuterRef("pk"), part=files.Part.MAIN)
        unprinted = Document.objects.exclude(Exists(stored)).exclude(pk__in=skipped).order_by("-pk")
        documents, ends = list(unprinted[: self.limit]), time.monotonic() + _TURN
        made, faults = 0, {}
        for document in documents:
            try:
                files.pdf(document)
                made += 1
            except RendererMissingError:
                raise
            except Exception as error:
                faults[document.pk] = f"{document.number}: {explain(error)}"
            progress(made + len(faults), len(documents))
            if time.monotonic() > ends:
                break
        return Ending(list(faults), [_("PDFs made: %d") % made] if made else [], list(faults.values()))


KINDS: dict[str, type[Work]] = {
    Job.Kind.DAILY: Daily,
    Job.Kind.CLOSE: Close,
    Job.Kind.ADVANCES: Advances,
    Job.Kind.LATE_CHARGES: LateCharges,
    Job.Kind.IMPORT: Import,
    Job.Kind.OUTBOX: Outbox,
    Job.Kind.FETCH: Fetch,
    Job.Kind.PDFS: Pdfs,
    Job.Kind.SIGNATURES: Signatures,
}
