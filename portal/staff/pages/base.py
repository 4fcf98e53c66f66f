from collections.abc import Iterator
from typing import Any

from django import forms
from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.db.models import Model
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.urls import URLPattern, path
from django.utils.text import format_lazy
from django.views.generic import FormView
from django_stubs_ext import StrOrPromise

from billing.core.errors import RefusedError
from portal.staff import audit

#: Seconds between looks at a running job.
JOB_REFRESH = 3


class Page(FormView[Any]):
    """A form in the admin's frame. If `act` is refused, the form comes back with the cause.

    Every post that is not refused goes into the audit trail. `?account=…` fills in the account's field.
    """

    template_name = "staff/page.html"
    title: StrOrPromise
    introduction: StrOrPromise
    button: StrOrPromise
    #: Under /admin/.
    route: str
    #: In the `admin` namespace.
    url_name: str
    permission: str
    _form: forms.BaseForm | None = None

    @classmethod
    def url(cls) -> URLPattern:
        return path(cls.route, admin.site.admin_view(cls.as_view()), name=cls.url_name)

    @classmethod
    def is_open_to(cls, request: HttpRequest) -> bool:
        return request.user.has_perm(cls.permission)

    def act(self, **cleaned: Any) -> HttpResponse:
        raise NotImplementedError

    def audited(self) -> Model | None:
        """The row that the page acts on, for the audit trail, unless the form or `audit` knows it."""
        return None

    def particulars(self) -> Iterator[str]:
        """Lines for the audit trail. A generator, so that they come out in the installation's language."""
        if self._form is not None and self._form.is_valid():
            yield from audit.entered(self._form)

    def get_initial(self) -> dict[str, Any]:
        account = self.request.GET.get("account")
        return super().get_initial() | ({"account": account, "contract": account} if account else {})

    def get_form(self, form_class: Any = None) -> Any:
        self._form = super().get_form(form_class)
        return self._form

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        if not self.is_open_to(request):
            raise PermissionDenied
        row = self.audited()
        response = super().dispatch(request, *args, **kwargs)
        shown = getattr(response, "context_data", None) or {}
        is_refused = shown.get("refusal") or any(
            isinstance(each, forms.BaseForm) and each.errors for each in shown.values()
        )
        if request.method == "POST" and response.status_code < 400 and not is_refused:
            self._record(row)
        return response

    def _record(self, row: Model | None) -> None:
        subject = format_lazy("{}: {}", self.title, row) if row else self.title
        about = [row, *getattr(self._form, "cleaned_data", {}).values()]
        audit.record(self.request, audit.Kind.ACTION, subject, about=about, lines=self.particulars())

    def form_valid(self, form: Any) -> HttpResponse:
        try:
            return self.act(**form.cleaned_data)
        except RefusedError as error:
            form.add_error(None, str(error))
            return self.form_invalid(form)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        frame = {**admin.site.each_context(self.request), "title": self.title, "content_title": self.title}
        if self._form is not None:
            # A form bound again after `act` would be checked against what `act` has just changed.
            kwargs.setdefault("form", self._form)
        return super().get_context_data(**frame, **kwargs)
