"""Events, requests and changes of terms in plain words."""

from typing import NamedTuple

from django.utils.translation import get_language
from django.utils.translation import gettext as _

from billing.contracts import plain_words
from billing.core import formats
from billing.lifecycle import requisites
from billing.lifecycle.models import Event, Request
from offers.terms import Terms


class Difference(NamedTuple):
    title: str
    former: list[str]
    coming: list[str]


def differences(former: Terms, coming: Terms) -> list[Difference]:
    """Section by section, the sentences that only one of the two says."""
    old, new = (dict(plain_words.sections(terms)) for terms in (former, coming))
    found = []
    for title in new | old:
        was, will_be = old.get(title, []), new.get(title, [])
        gone, added = [s for s in was if s not in will_be], [s for s in will_be if s not in was]
        if gone or added:
            found.append(Difference(title, gone, added))
    return found


def event_lines(event: Event) -> list[str]:
    """What there is to say beside the event's kind. Select its `version` and `request`."""
    lines = []
    if event.version:
        lines.append(event.version.terms.name.in_language(get_language()))
    elif event.request:
        lines.append(str(event.request))
    if event.effective_on:
        if event.kind in Event.ENDINGS:
            words = _("Last day of supply: %s")
        elif event.kind == Event.Kind.FAILED_SWITCH:
            words = _("Last day of the contract: %s")
        else:
            words = _("From %s")
        lines.append(words % formats.day(event.effective_on))
    if event.due_on:
        is_notice = event.kind == Event.Kind.NOTICE
        words = _("The forecast payment is due by %s") if is_notice else _("Choose another offer by %s")
        lines.append(words % formats.day(event.due_on))
    if event.fine_month:
        lines.append(
            _("The offer sets a fine, valued by the volume of %s") % formats.month_name(event.fine_month)
        )
    if event.kind == Event.Kind.REQUISITES_CHANGED:
        lines += requisites.in_words(event.details)
    return [*lines, event.note] if event.note else lines


def request_lines(request: Request) -> list[str]:
    """What is asked for, beside the consumer's own text."""
    lines = requisites.in_words(request.requisites)
    if request.amount:
        lines.append(_("To be returned: UAH %s") % formats.money(request.amount))
    if request.version:
        lines.append(request.version.terms.name.in_language(get_language()))
    if request.zones:
        lines.append(_("Tariff zones: %d") % request.zones)
    if request.starts_on:
        lines.append(_("From %s") % formats.day(request.starts_on))
    return lines
