"""An owner who reads the cabinet's pages."""

from datetime import time

from django.utils.html import strip_tags

from offers.hours import instant
from tests import builders, logins

OWNER = "owner@example.com"


def contract(offer="vimk-8", account="1", **fields):
    return builders.contract(offer, account=account, email=OWNER, **fields)


def visit(client, time_machine, today):
    """Logs the owner in on that day, and returns a function that gives the words of a page."""
    time_machine.move_to(instant(today, time(12)))
    client.force_login(logins.verified(OWNER))

    def read(url):
        response = client.get(url)
        assert response.status_code == 200
        return " ".join(strip_tags(response.text.replace("<", " <")).split())

    return read
