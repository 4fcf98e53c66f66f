from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.deprecation import MiddlewareMixin

from portal.accounts.letters import MailError


class MailErrorMiddleware(MiddlewareMixin):
    """Says that a letter could not be sent, for views that do not expect it: allauth's do not."""

    def process_exception(self, request: HttpRequest, exception: Exception) -> HttpResponse | None:
        if not isinstance(exception, MailError):
            return None
        return render(request, "account/mail_unavailable.html", {"problem": exception}, status=503)
