"""Checking uploaded signatures away from the request. With no broker it is done in the calling process."""

import logging
from collections.abc import Sequence
from functools import partial

from celery.exceptions import SoftTimeLimitExceeded
from django.db import transaction
from django.utils import timezone

from billing.signing import verdicts
from portal.celery import BROKER_ERRORS, app

logger = logging.getLogger(__name__)

#: With room to make the PDF and to wait for a few silent authorities.
SECONDS = 90


@app.task(name="kabinet.verify_signature", soft_time_limit=SECONDS, time_limit=SECONDS + 30)
def verify_signature(upload_id: int) -> None:
    try:
        verdicts.verify(upload_id, at=timezone.now())
    except SoftTimeLimitExceeded:
        verdicts.give_up(upload_id, at=timezone.now())
    except Exception:
        logger.exception("Uploaded signature %s is left for the next round of checks", upload_id)


def queue(upload_ids: Sequence[int]) -> None:
    """On commit. If the broker is down, the uploads wait for the scheduled round of checks."""
    transaction.on_commit(partial(_send, upload_ids))


def _send(upload_ids: Sequence[int]) -> None:
    try:
        for upload_id in upload_ids:
            verify_signature.apply_async((upload_id,), retry=False)
    except BROKER_ERRORS as error:
        logger.warning("The broker cannot be reached, so signatures wait for the next round: %s", error)
