from django import template
from django.db.models import prefetch_related_objects
from django.utils import timezone

from billing.contracts.models import Contract
from billing.lifecycle import wording
from billing.lifecycle.queries import Standing

register = template.Library()

register.filter(wording.event_lines)
register.filter(wording.request_lines)


@register.simple_tag
def standing_today(contract: Contract) -> Standing:
    prefetch_related_objects([contract], "offers")
    return Standing(contract, timezone.localdate())
