import logging

from celery.exceptions import SoftTimeLimitExceeded
from django.utils.translation import gettext as _

from billing.core.errors import RefusedError

logger = logging.getLogger(__name__)


def explain(error: Exception) -> str:
    """For staff to read. An error that nobody expected is also logged, with its traceback."""
    if isinstance(error, RefusedError):
        return str(error)
    logger.error("A job failed", exc_info=error)
    if isinstance(error, SoftTimeLimitExceeded):
        return _("It ran out of time and was stopped. What was done stands.")
    return _("An unexpected error: %r. The worker’s log has the details.") % error
