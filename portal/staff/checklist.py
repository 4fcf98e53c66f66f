"""The steps of a month's close, as the page shows them."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any, NamedTuple

from django.db.models import Count, Exists, OuterRef, Q
from django.utils.translation import gettext as _

from billing.contracts.models import SystemOperator
from billing.core import formats
from billing.documents.models import Answer, Document, DocumentFile
from billing.documents.queries import month_documents
from billing.imports.models import KIND_NAMES
from billing.market.models import RATE_KINDS, TRADE_ZONES
from billing.notices.models import Message, Notice
from billing.notices.queries import needing_staff
from billing.settlements import totals
from billing.settlements.models import Settlement
from billing.settlements.outcomes import Status
from billing.settlements.readiness import readiness
from billing.signing.models import Upload
from billing.signing.queries import IN_STATE
from offers.hours import Month
from portal.jobs import kinds, queries
from portal.jobs.models import Job
from portal.staff import cures, outcomes

CHANGES_SHOWN = 10
_JOBS_SEARCHED = 200


class Check(NamedTuple):
    title: object
    state: str
    is_done: bool
    link: cures.Link


class Run(NamedTuple):
    is_dry: bool
    counts: dict[str, int]
    held: outcomes.Table
    corrected: outcomes.Table
    #: The rest is for a dry run.
    compared: tuple[totals.Totals, totals.Totals] | None = None
    changes: list[totals.Change] | None = None


def data(month: Month) -> Iterator[Check]:
    found, prices, rates = readiness(month), KIND_NAMES["prices"], KIND_NAMES["rates"]
    for gapped, hours in found.prices.items():
        state = _("Hours missing: %s") % formats.number(hours)
        yield Check(f"{prices}, {formats.month_name(gapped)}", state, False, cures.upload("prices", gapped))
    if not found.prices:
        yield Check(prices, _("Nothing is missing"), True, cures.upload("prices", month))

    operators = dict(SystemOperator.objects.values_list("code", "name"))
    for key, day in found.rates.items():
        title = str(RATE_KINDS[key.kind])
        if key.kind.is_per_operator:
            scope = {"dso": operators.get(key.dso, key.dso), "class": key.voltage_class}
            title += ", " + _("operator %(dso)s, voltage class %(class)s") % scope
        elif key.kind.is_per_trade_zone:
            title += f", {TRADE_ZONES[key.trade_zone]}"
        yield Check(title, _("Missing from %s") % formats.day(day), False, cures.rate(day, **key._asdict()))
    if not found.rates:
        yield Check(rates, _("Nothing is missing"), True, cures.upload("rates", month))

    for kind, (needed, missing) in found.sites.items():
        if needed:
            state = _("Sites with data: %s") % _share(needed - missing, needed)
            yield Check(KIND_NAMES[kind], state, not missing, cures.upload(kind, month))


def last_job(month: Month, *, at: datetime) -> Job | None:
    """The latest close of the whole month, dry or not, unless it has lost its worker."""
    jobs = Job.objects.filter(kind=Job.Kind.CLOSE).exclude(queries.lost(at=at)).defer("result")
    for job in jobs.order_by("-pk")[:_JOBS_SEARCHED]:
        asked = kinds.Close.model_validate(job.arguments)
        if asked.month == month and asked.accounts is None:
            return job
    return None


def run_of(job: Job) -> Run | None:
    """`None` if it has no report, or if bills issued since have put that out of date."""
    report = queries.result(job)
    if not report or Settlement.objects.filter(month=report.month, created_at__gt=job.ended_at).exists():
        return None
    month, counts = report.month, report.counts
    run = Run(
        report.dry_run,
        {status.value: counts[status] for status in Status},
        outcomes.table(report.having(Status.HELD), month),
        outcomes.table(report.having(Status.CORRECTED), month),
    )
    if not report.dry_run:
        return run
    return run._replace(
        compared=(totals.billed(month - 1), totals.after(report)),
        changes=totals.largest_changes(report, limit=CHANGES_SHOWN),
    )


def delivery(month: Month) -> Iterator[Check]:
    def check(title: str, done: int, total: int, page: str, label: str, **query: Any) -> Check:
        return Check(title, _share(done, total), done >= total, cures.link(page, label, **query))

    own, listed = {"document": OuterRef("pk")}, "documents_document_changelist"
    signed = Upload.objects.filter(IN_STATE[Upload.State.SIGNED], **own, batch__isnull=False)
    printed = DocumentFile.objects.filter(**own, part=DocumentFile.Part.MAIN)
    acts = Q(kind__in=(*Document.ACTS, Document.Kind.RECONCILIATION))
    documents = month_documents(month).aggregate(
        issued=Count("pk"),
        printed=Count("pk", filter=Q(Exists(printed))),
        signed=Count("pk", filter=Q(Exists(signed))),
        acts=Count("pk", filter=acts),
        answered=Count("answer", filter=acts),
        refused=Count("pk", filter=Q(answer__outcome=Answer.Outcome.REFUSED)),
    )
    issued, show = documents["issued"], _("Show")
    yield check(_("PDFs made"), documents["printed"], issued, listed, _("The month’s documents"), month=month)
    yield check(
        _("Documents that the supplier has signed"),
        *(documents["signed"], issued, "supplier_signing", _("Sign as the supplier")),
        month=month,
    )
    yield check(
        _("Acts answered, or deemed signed"),
        *(documents["answered"], documents["acts"], listed, _("Acts with no answer recorded")),
        month=month,
        signing="none",
    )
    if refused := documents["refused"]:
        link = cures.link(listed, show, month=month, signing=Answer.Outcome.REFUSED)
        yield Check(Answer.Outcome.REFUSED.label, formats.number(refused), False, link)

    messages = Message.objects.filter(notice__document__month=month).exclude(status=Message.Status.DROPPED)
    sent = messages.filter(status__in=(Message.Status.SENT, Message.Status.DELIVERED)).count()
    unrouted = Notice.objects.filter(document__month=month, is_routed=False).count()
    yield check(
        _("Letters and SMS sent"), sent, messages.count() + unrouted, "notices_message_changelist", show
    )
    if failed := needing_staff().filter(notice__document__month=month).count():
        link = cures.link("notices_message_changelist", show, attention="yes")
        yield Check(_("Letters and SMS that did not go"), formats.number(failed), False, link)


def _share(part: int, whole: int) -> str:
    return _("%(part)s out of %(whole)s") % {"part": formats.number(part), "whole": formats.number(whole)}
