"""A statement between its upload and its import. The file waits in the session, one at a time."""

import base64
import hashlib
import io
import zlib
from collections import Counter
from collections.abc import Iterator
from functools import cached_property
from typing import IO, Any

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from billing.bank.models import Outcome
from billing.bank.operations import preview_statement
from billing.core.errors import RefusedError
from billing.imports import bank, import_file
from billing.tables.statements import read_statement
from portal.cabinet.guard import user_of
from portal.staff import audit
from portal.staff.pages.base import Page

_SESSION_KEY = "bank statement"
_ROWS_A_PAGE = 200


def start_preview(request: HttpRequest, *, name: str, stream: IO[bytes]) -> HttpResponse:
    """Raises `BadFileError` for a file that cannot be read."""
    read_statement(name, stream)
    stream.seek(0)
    data = stream.read()
    digest = hashlib.sha256(data).hexdigest()[:16]
    request.session[_SESSION_KEY] = {digest: [name, base64.b64encode(zlib.compress(data)).decode()]}
    return redirect(reverse("admin:bank_preview", query={"file": digest}))


class PreviewPage(Page):
    template_name = "staff/bank_preview.html"
    form_class = forms.Form
    title = _("Check the statement")
    introduction = _("Nothing is stored yet. Sure payments will be posted, and the rest will wait for you.")
    button = _("Import the statement")
    route = "bank-statement/"
    url_name = "bank_preview"
    permission = "bank.add_statementrow"
    is_imported = False

    @cached_property
    def file(self) -> tuple[str, IO[bytes]]:
        """The address names the file, so an older tab cannot confirm one that it has not shown."""
        kept = self.request.session.get(_SESSION_KEY, {}).get(self.request.GET.get("file"))
        if kept is None:
            raise RefusedError(_("This statement no longer waits to be imported. Upload it again."))
        return kept[0], io.BytesIO(zlib.decompress(base64.b64decode(kept[1])))

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        try:
            name, stream = self.file
            statement = read_statement(name, stream)
            lines = preview_statement(statement, name=name)
        except RefusedError as error:
            return self._start_again(error)
        fresh = [line for line in lines if line.is_decided_now]
        sums: Counter[tuple[str, str]] = Counter()
        for line in fresh:
            sums[line.decision.outcome, line.row.currency] += line.row.amount
        counts = Counter((line.decision.outcome, line.row.currency) for line in fresh)
        context = self.get_context_data(
            name=name,
            statement=statement,
            report=bank.report(statement, lines),
            totals=[(Outcome(key[0]).label, key[1], count, sums[key]) for key, count in counts.items()],
            lines=Paginator(lines, _ROWS_A_PAGE).get_page(request.GET.get("page")),
        )
        return self.render_to_response(context)

    def act(self, **cleaned: Any) -> HttpResponse:
        try:
            name, stream = self.file
            report = import_file(kind="bank", name=name, stream=stream, author=user_of(self.request))
        except RefusedError as error:
            return self._start_again(error)
        del self.request.session[_SESSION_KEY]
        self.is_imported = True
        messages.success(self.request, _("The statement is imported. New rows: %d.") % report.changes.added)
        for warning in report.warnings:
            messages.warning(self.request, warning)
        can_look = self.request.user.has_perm("bank.view_statementrow")
        return redirect("admin:bank_statementrow_changelist" if can_look else "admin:upload")

    def particulars(self) -> Iterator[str]:
        yield audit.line(_("file"), self.file[0]) if self.is_imported else str(_("Nothing was imported"))

    def _start_again(self, error: RefusedError) -> HttpResponse:
        messages.error(self.request, str(error))
        return redirect(reverse("admin:upload", query={"kind": "bank"}))
