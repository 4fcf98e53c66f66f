"""Declared volumes. Each page has a route that shows it to any member, and routes that save its forms."""

from django.urls import path
from django.views.decorators.http import require_POST, require_safe

from billing.contracts.access import Role
from portal.cabinet.guard import View, member_required
from portal.cabinet.views.volumes.pages import month_page, year_page


def _reads(page: View) -> View:
    return member_required()(require_safe(page))


def _saves(page: View) -> View:
    return member_required(Role.ACCOUNTANT)(require_POST(page))


urlpatterns = [
    path("volumes/", _reads(year_page), name="volumes"),
    path("volumes/save/", _saves(year_page), {"saving": True}, name="volumes_save"),
    path("volumes/<month:month>/", _reads(month_page), name="volumes_month"),
    path("volumes/<month:month>/change/", _saves(month_page), {"saving": "month"}, name="volumes_change"),
    path("volumes/<month:month>/days/", _saves(month_page), {"saving": "days"}, name="volumes_days"),
    path("volumes/<month:month>/report/", _saves(month_page), {"saving": "report"}, name="volumes_report"),
]
