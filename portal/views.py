"""The routes that belong to no section."""

import logging

from django.db import Error, connection
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.cache import never_cache

logger = logging.getLogger(__name__)


def start(request: HttpRequest) -> HttpResponse:
    """Sends staff to the admin, consumers to the cabinet and visitors to the offers."""
    if not request.user.is_authenticated:
        return redirect("showcase:list")
    return redirect("admin:index" if request.user.is_staff else "cabinet:index")


@never_cache
def health(request: HttpRequest) -> HttpResponse:
    """200 while the database answers, otherwise 503."""
    try:
        with connection.cursor() as cursor:
            cursor.execute("SELECT 1")
    except Error:
        logger.exception("The database does not answer")
        return HttpResponse("database unavailable\n", content_type="text/plain", status=503)
    return HttpResponse("ok\n", content_type="text/plain")
