from calendar import Calendar
from datetime import date
from typing import NamedTuple

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import path, reverse
from django.utils import timezone, translation
from django.utils.dates import WEEKDAYS_ABBR
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST, require_safe

from billing.contracts.models import Contract, Membership
from billing.contracts.queries import supplier
from billing.obligations import feeds, queries, targets
from billing.obligations.duties import Duty, Obligation, State
from offers.hours import Month
from portal.cabinet import ical
from portal.cabinet.guard import member_required

NEXT_SHOWN = 6
_ICONS = {
    Duty.PAY: "wallet",
    Duty.DECLARE: "chart",
    Duty.FORECAST: "clock",
    Duty.SIGN: "pen",
    Duty.REPORT: "chart",
    Duty.RENEW: "document",
    Duty.CHOOSE: "switch",
    Duty.PAY_OUT: "sun",
    Duty.REFUND: "wallet",
}


class Entry(NamedTuple):
    obligation: Obligation
    state: State
    url: str
    icon: str
    days_left: int


class Cell(NamedTuple):
    day: date
    entries: list[Entry]

    @property
    def state(self) -> State | None:
        """The most pressing of its entries'."""
        return min((entry.state for entry in self.entries), key=list(State).index, default=None)


@member_required()
@require_safe
def page(request: HttpRequest, membership: Membership) -> HttpResponse:
    return _page(request, membership)


@member_required()
@require_POST
def make_feed(request: HttpRequest, membership: Membership) -> HttpResponse:
    """Answers with the page itself, so that the token is kept nowhere, not even in the session."""
    token = feeds.make(membership, language=translation.get_language(), on=timezone.localdate())
    return _page(request, membership, request.build_absolute_uri(reverse("calendar_feed", args=[token])))


@member_required()
@require_POST
def revoke_feed(request: HttpRequest, membership: Membership) -> HttpResponse:
    feeds.revoke(membership)
    messages.success(request, _("The link to your calendar no longer works."))
    return redirect("cabinet:deadlines", membership.contract.account)


@never_cache
@require_safe
def feed(request: HttpRequest, token: str) -> HttpResponse:
    if (found := feeds.opened_by(token)) is None:
        raise Http404
    contract = found.membership.contract
    with translation.override(found.language):
        entries = _entries(contract, timezone.localdate())
        linked = [(entry.obligation, request.build_absolute_uri(entry.url)) for entry in entries]
        content = ical.written(contract, supplier(), linked, at=timezone.now())
    return HttpResponse(content, "text/calendar; charset=utf-8", headers={"X-Robots-Tag": "noindex"})


def _page(request: HttpRequest, membership: Membership, feed_url: str = "") -> HttpResponse:
    contract, today = membership.contract, timezone.localdate()
    entries, months = _entries(contract, today), queries.months_shown(today)
    month = next((each for each in months if str(each) == request.GET.get("month")), Month.of(today))
    weeks = [
        [
            Cell(day, [each for each in entries if each.obligation.due_on == day])
            if Month.of(day) == month
            else None
            for day in week
        ]
        for week in Calendar().monthdatescalendar(month.year, month.number)
    ]
    context = {
        "contract": contract,
        "today": today,
        "overdue": [each for each in entries if each.state == State.OVERDUE],
        "coming": [each for each in entries if each.state == State.OPEN][:NEXT_SHOWN],
        "months": months,
        "month": month,
        "weekdays": WEEKDAYS_ABBR.values(),
        "weeks": weeks,
        "busy_days": [cell for week in weeks for cell in week if cell and cell.entries],
        "feed": feeds.of_member(membership),
        "feed_url": feed_url,
        "webcal_url": f"webcal:{feed_url.partition(':')[2]}",
    }
    return render(request, "cabinet/deadlines.html", context)


def _entries(contract: Contract, on: date) -> list[Entry]:
    entries = []
    for each in queries.calendar(contract, on=on):
        target = targets.in_cabinet(each)
        url = reverse(target.page, args=[contract.account, *target.args], query=target.query)
        entries.append(Entry(each, each.state(on), url, _ICONS[each.duty], (each.due_on - on).days))
    return entries


urlpatterns = [
    path("calendar/", page, name="deadlines"),
    path("calendar/link/", make_feed, name="feed_make"),
    path("calendar/link/revoke/", revoke_feed, name="feed_revoke"),
]
