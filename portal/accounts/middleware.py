from django.http import HttpRequest, HttpResponse, HttpResponseBase, HttpResponseNotAllowed
from django.shortcuts import render
from django.template.loader import render_to_string
from django.utils.deprecation import MiddlewareMixin

from portal.accounts.letters import MailError


class MailErrorMiddleware(MiddlewareMixin):
    """Says that a letter could not be sent, for views that do not expect it: allauth's do not."""

    def process_exception(self, request: HttpRequest, exception: Exception) -> HttpResponse | None:
        if not isinstance(exception, MailError):
            return None
        return render(request, "account/mail_unavailable.html", {"problem": exception}, status=503)


class LostFormMiddleware(MiddlewareMixin):
    """One whose session ended before a form was sent logs in, and is led to the form's address by GET."""

    def process_response(self, request: HttpRequest, response: HttpResponseBase) -> HttpResponseBase:
        if request.method == "GET" and isinstance(response, HttpResponseNotAllowed):
            response.content = render_to_string("405.html", request=request)
        return response
