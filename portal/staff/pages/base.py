from typing import Any

from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.urls import URLPattern, path
from django.views.generic import FormView
from django_stubs_ext import StrOrPromise

from billing.core.errors import RefusedError


class Page(FormView[Any]):
    """A form in the admin's frame. If `act` is refused, the form comes back with the cause."""

    template_name = "staff/page.html"
    title: StrOrPromise
    introduction: StrOrPromise
    button: StrOrPromise
    #: Under /admin/.
    route: str
    #: In the `admin` namespace.
    url_name: str
    permission: str

    @classmethod
    def url(cls) -> URLPattern:
        return path(cls.route, admin.site.admin_view(cls.as_view()), name=cls.url_name)

    @classmethod
    def is_open_to(cls, request: HttpRequest) -> bool:
        return request.user.has_perm(cls.permission)

    def act(self, **cleaned: Any) -> HttpResponse:
        raise NotImplementedError

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        if not self.is_open_to(request):
            raise PermissionDenied
        return super().dispatch(request, *args, **kwargs)

    def form_valid(self, form: Any) -> HttpResponse:
        try:
            return self.act(**form.cleaned_data)
        except RefusedError as error:
            form.add_error(None, str(error))
            return self.form_invalid(form)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        frame = {**admin.site.each_context(self.request), "title": self.title, "content_title": self.title}
        return super().get_context_data(**frame, **kwargs)
