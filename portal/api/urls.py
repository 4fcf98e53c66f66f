from typing import Any

from django.http import Http404
from django.urls import include, path, re_path
from rest_framework.request import Request

from portal.api import pages
from portal.api.base import Endpoint
from portal.api.endpoints import applications, bills, contracts, hours, offers, staff, volumes


class Nowhere(Endpoint):
    """Answers an unknown address in the API's own shape."""

    schema = None
    reads = writes = None

    def http_method_not_allowed(self, request: Request, *args: Any, **kwargs: Any) -> Any:  # type: ignore[override]
        raise Http404


_v1 = [
    *offers.urlpatterns,
    *applications.urlpatterns,
    *contracts.urlpatterns,
    *volumes.urlpatterns,
    *hours.urlpatterns,
    *bills.urlpatterns,
    *staff.urlpatterns,
    re_path("", Nowhere.as_view()),
]

urlpatterns = [
    path("accounts/tokens/", pages.token_list, name="api_tokens"),
    path("accounts/tokens/new/", pages.new_token, name="api_token_new"),
    path("accounts/tokens/<int:pk>/revoke/", pages.revoke_token, name="api_token_revoke"),
    path("api/schema/", pages.schema, name="api_schema"),
    path("api/docs/", pages.docs, name="api_docs"),
    path("api/v1/", include(_v1)),
]
