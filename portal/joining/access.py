"""Who reaches an application's pages, and how its files are given out."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.cache import never_cache

from billing.applications import files
from billing.applications.models import Application
from billing.core.errors import RefusedError
from portal.cabinet.downloads import attachment, unavailable
from portal.cabinet.guard import View


def applicant_only(*, editable: bool = False) -> Callable[[View], View]:
    """Gives the view the login's own application. Anyone else's is not found."""

    def decorate(view: View) -> View:
        @wraps(view)
        def guarded(request: HttpRequest, pk: int, **kwargs: Any) -> HttpResponseBase:
            application = get_object_or_404(Application, pk=pk, applicant=request.user.pk)
            if editable and not application.is_editable:
                return redirect("joining:detail", pk)
            try:
                return view(request, application, **kwargs)
            except RefusedError as error:
                messages.error(request, str(error))
                return redirect("joining:detail", pk)

        return never_cache(login_required(guarded))

    return decorate


def download(request: HttpRequest, path: str, digest: str, name: str) -> HttpResponseBase:
    try:
        data = files.read(path, digest)
    except RefusedError:
        return unavailable(request, path)
    return attachment(name, data)
