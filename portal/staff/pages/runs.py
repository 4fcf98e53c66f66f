from functools import cached_property
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse

from billing.settlements.outcomes import RunReport
from portal import jobs
from portal.jobs import kinds, queries
from portal.jobs.models import Job
from portal.staff.pages.base import JOB_REFRESH, Page


class RunPage(Page):
    """Goes through every contract, which may take longer than a browser will wait.

    So the form starts a job, and the page then follows that by `?job=`. Its template extends `run.html`.
    """

    kind: Job.Kind

    def describe(self, report: RunReport) -> dict[str, Any]:
        """What the template needs besides the `report`."""
        raise NotImplementedError

    def start(self, **arguments: Any) -> HttpResponse:
        same = queries.unfinished(self.kind, kinds.KINDS[self.kind](**arguments))
        job = same or jobs.start(self.kind, **arguments, author=self.request.user)
        return redirect(reverse(f"admin:{self.url_name}", query={"job": job.pk}))

    @cached_property
    def job(self) -> Job | None:
        pk = self.request.GET.get("job", "")
        if self.request.method == "POST" or not pk.isdecimal():
            return None
        return get_object_or_404(Job, kind=self.kind, pk=pk)

    def get_initial(self) -> dict[str, Any]:
        """The form keeps the job's month and date, but always offers a dry run first."""
        if self.job is None:
            return self.request.GET.dict()
        work = kinds.KINDS[self.kind].model_validate(self.job.arguments)
        return {name: str(value) for name, value in work if name in ("month", "on")}

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        response = super().get(request, *args, **kwargs)
        if self.job and not self.job.has_ended:
            response["Refresh"] = str(JOB_REFRESH)
        return response

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        if self.job and (report := queries.result(self.job)):
            kwargs |= {"report": report, **self.describe(report)}
        return super().get_context_data(job=self.job, **kwargs)
