"""The routes that belong to no section."""

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect
from django.views.decorators.cache import never_cache

from portal.health import report


def start(request: HttpRequest) -> HttpResponse:
    """Sends staff to the admin, consumers to the cabinet and visitors to the offers."""
    if not request.user.is_authenticated:
        return redirect("showcase:list")
    return redirect("admin:index" if request.user.is_staff else "cabinet:index")


@never_cache
def health(request: HttpRequest) -> HttpResponse:
    """200 while the database answers, otherwise 503."""
    state = report()
    return JsonResponse(state, status=503 if state["status"] == "down" else 200)
