"""Callers of the API, and one of everything that it can be asked for."""

from datetime import date

from django.contrib.auth.models import Permission
from django.utils import timezone
from rest_framework.test import APIClient

from billing.applications import operations as applications
from billing.contracts.models import Membership
from portal import jobs
from portal.api import tokens
from tests import application_builders, builders, logins, stored_pdfs

TODAY = date(2026, 4, 9)
STAFF_RIGHTS = ("add_settlement", "add_hourlyseries")


class Caller(APIClient):
    """Addresses are relative to /api/v1/, bodies are JSON, and messages come in English."""

    def __init__(self, secret=None):
        super().__init__()
        self.default_format, self.secret = "json", secret
        bearer = {"HTTP_AUTHORIZATION": f"Bearer {secret}"} if secret else {}
        self.credentials(HTTP_ACCEPT_LANGUAGE="en", **bearer)

    def generic(self, method, path, *args, **kwargs):
        return super().generic(method, f"/api/v1/{path}", *args, **kwargs)


def caller(user, scopes=None, **options):
    """With every scope that is open to the login, by default."""
    scopes = scopes or tokens.scopes_open_to(user)
    return Caller(tokens.issue(user=user, name="Облік", scopes=scopes, at=timezone.now(), **options))


def member(contract, role="owner"):
    user = logins.verified(f"{role}-{contract.pk}@example.com")
    return Membership.objects.create(user=user, contract=contract, role=role)


def allow(user, rights=STAFF_RIGHTS):
    user.is_staff = True
    user.save()
    user.user_permissions.set(Permission.objects.filter(codename__in=rights))
    return user


class World:
    """A billed contract that takes forecasts, its owner’s draft, and a close. Needs `unset_pdfs`."""

    def __init__(self):
        self.contract = builders.contract("de-self")
        act = builders.settled(self.contract).act
        stored_pdfs.store_all()
        self.owner = member(self.contract).user
        draft = application_builders.draft(user=self.owner, on=TODAY)
        applications.prepare_pdf(draft, on=TODAY)
        self.ids = {
            "applications": draft.pk,
            "documents": act.pk,
            "closes": jobs.start("close", month=builders.MARCH, on=TODAY, dry_run=True).pk,
        }
        self.values = {
            "account": self.contract.account,
            "eic": self.contract.sites.get().eic,
            "month": str(builders.MARCH),
            "code": "vimk-8",
            "kind": "meter",
            "site_id": draft.sites.get().pk,
            "file_id": draft.files.first().pk,
        }

    def arguments(self, path):
        """For a path as the schema writes it."""
        return self.values | {"id": next((pk for name, pk in self.ids.items() if name in path), None)}
