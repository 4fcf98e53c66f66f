"""The admin's home: what is waiting, for whoever has the right to deal with it."""

from collections.abc import Iterator
from datetime import date, datetime, timedelta
from typing import Any, NamedTuple

from django.db.models import Exists, OuterRef, QuerySet
from django.http import HttpRequest
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from billing.bank.queries import waiting
from billing.core import formats
from billing.feeds.queries import open_faults
from billing.notices.queries import needing_staff
from billing.obligations.duties import Duty
from billing.obligations.queries import supplier_summary
from billing.settlements.corrections import touched_months
from billing.settlements.models import Hold
from billing.settlements.readiness import readiness
from billing.signing.models import Upload
from billing.signing.queries import IN_STATE
from offers.hours import Month
from portal.jobs.models import Job
from portal.staff.pages import todo
from portal.staff.pages.close import CloseMonthPage
from portal.staff.pages.corrections import CorrectionsPage
from portal.staff.pages.find import FindForm, FindPage
from portal.staff.pages.takings import TakingsPage
from portal.staff.remembering import remembered

_SECONDS_KEPT = 120
_JOBS_RECALLED = timedelta(days=7)


class Task(NamedTuple):
    title: object
    number: int
    url: str
    due_on: date | None = None
    overdue: int = 0


class _Owed(NamedTuple):
    duty: Duty
    total: int
    overdue: int
    due_on: date
    #: Of the earliest.
    url: str
    is_alone: bool


def context(request: HttpRequest, given: dict[str, Any]) -> dict[str, Any]:
    now, today = timezone.now(), timezone.localdate()
    groups = {
        _("With a deadline"): _duties(request, today),
        _("The month’s work"): _month(request, Month.of(today) - 1),
        _("Needs a look"): _queues(request, now),
    }
    shown = {title: [task for task in tasks if task.number] for title, tasks in groups.items()}
    return given | {
        "title": _("What needs doing"),
        "task_groups": [(title, tasks) for title, tasks in shown.items() if tasks],
        "find_form": FindForm() if FindPage.is_open_to(request) else None,
        "shows_money": TakingsPage.is_open_to(request),
    }


def _duties(request: HttpRequest, today: date) -> Iterator[Task]:
    def summary() -> list[_Owed]:
        return [
            _Owed(duty, total, overdue, owed[0].due_on, todo.url_of(owed[0]), len(owed) == 1)
            for duty, owed, total, overdue in supplier_summary(on=today)
        ]

    own = {duty for duty, permission in todo.PERMISSIONS.items() if request.user.has_perm(permission)}
    for each in remembered(f"duties:{today}", summary, _SECONDS_KEPT) if own else ():
        if each.duty in own:
            is_listed = not each.is_alone and todo.TodoPage.is_open_to(request)
            url = reverse("admin:todo", fragment=each.duty) if is_listed else each.url
            yield Task(each.duty.label, each.total, url, each.due_on, each.overdue)


def _month(request: HttpRequest, month: Month) -> Iterator[Task]:
    if CloseMonthPage.is_open_to(request):
        yield Task(
            _("Data missing for %s") % formats.month_name(month),
            remembered(f"gaps:{month}", lambda: readiness(month).gaps, _SECONDS_KEPT),
            reverse("admin:close_month", query={"month": str(month)}),
        )
    yield from _listed(request, _("Contracts held"), Hold.objects.all())
    if CorrectionsPage.is_open_to(request):
        touched = remembered("touched", touched_months, _SECONDS_KEPT)
        yield Task(_("Months to correct"), len(touched), reverse("admin:corrections"))


def _queues(request: HttpRequest, at: datetime) -> Iterator[Task]:
    review = Upload.State.REVIEW
    signatures = Upload.objects.filter(IN_STATE[review])
    mended = Job.objects.filter(
        kind=OuterRef("kind"), state=Job.State.DONE, created_at__gt=OuterRef("created_at")
    )
    jobs = Job.objects.filter(~Exists(mended), state=Job.State.FAILED, created_at__gt=at - _JOBS_RECALLED)
    yield from _listed(request, _("Unmatched payments"), waiting(), is_heavy=True, outcome="waiting")
    yield from _listed(request, _("Signatures awaiting a decision"), signatures, is_heavy=True, state=review)
    yield from _listed(request, _("Letters and SMS that did not go"), needing_staff(), attention="yes")
    yield from _listed(request, _("Failed background jobs"), jobs, state__exact=Job.State.FAILED)
    yield from _listed(request, _("Faults in fetching prices and rates"), open_faults(at=at))


def _listed(
    request: HttpRequest, title: str, rows: QuerySet[Any], *, is_heavy: bool = False, **query: str
) -> Iterator[Task]:
    """The rows' count with a link to their list, if this member of staff may open it."""
    app, model = rows.model._meta.app_label, rows.model._meta.model_name
    if any(request.user.has_perm(f"{app}.{verb}_{model}") for verb in ("view", "change")):
        number = remembered(f"{app}.{model}", rows.count, _SECONDS_KEPT) if is_heavy else rows.count()
        yield Task(title, number, reverse(f"admin:{app}_{model}_changelist", query=query))
