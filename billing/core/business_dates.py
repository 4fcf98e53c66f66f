from datetime import date, timedelta

from django.utils.translation import gettext as _

from billing.core import formats
from billing.core.errors import RefusedError


def refuse_far_ahead(on: date, *, of: date) -> None:
    """Catches a mistyped year: a document cannot be dated anew, nor can a later one be dated before it."""
    if on > of + timedelta(days=366):
        raise RefusedError(_("%s is more than a year ahead. Check the year.") % formats.day(on))
