from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.template.defaultfilters import linebreaksbr, truncatechars
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy
from unfold.decorators import display

from portal.jobs import queries
from portal.jobs.models import Job
from portal.staff.base import ReadOnlyAdmin

_COLOURS = {"running": "info", "done": "success", "failed": "danger", "lost": "warning"}


@admin.register(Job)
class JobAdmin(ReadOnlyAdmin):
    deferred = ("result",)
    list_display = ("kind", "created_at", "standing", "progress", "in_short", "started_by")
    list_select_related = ("author",)
    list_filter = ("kind", "state")
    ordering = ("-pk",)
    fields = (
        *("kind", "state_in_words", "progress", "outcome", "started_by", "attempts"),
        *("created_at", "started_at", "ended_at"),
    )

    def get_queryset(self, request: HttpRequest) -> QuerySet[Job]:
        return super().get_queryset(request).annotate(is_lost=queries.lost(at=timezone.now()))

    @display(description=_("state"), label=_COLOURS)
    def standing(self, job: Any) -> tuple[str, object]:
        if job.is_lost:
            return "lost", _("Its worker has stopped; it will be taken up again")
        return job.state, job.get_state_display()

    @display(description=_("state"))
    def state_in_words(self, job: Job) -> object:
        return self.standing(job)[1]

    @display(description=pgettext_lazy("job", "progress"))
    def progress(self, job: Job) -> str:
        return "—" if job.percent is None else f"{job.percent} %"

    @display(description=pgettext_lazy("job", "result"))
    def in_short(self, job: Job) -> str:
        return truncatechars(" · ".join(_lines(job)), 90)

    @display(description=pgettext_lazy("job", "result"))
    def outcome(self, job: Job) -> str:
        return linebreaksbr("\n".join(_lines(job)))

    @display(description=pgettext_lazy("job", "started by"))
    def started_by(self, job: Job) -> object:
        return job.author or _("The schedule")


def _lines(job: Job) -> list[str]:
    lines = [*job.failure.splitlines(), *job.summary.splitlines()]
    return lines or [str(_("There was nothing to do")) if job.has_ended else "—"]
