"""Imported by the tests' workers: small batches, long waits, and a clock that `Rig.set_clock` moves."""

import os
from datetime import UTC, datetime, timedelta
from pathlib import Path

from django.utils import timezone

from billing.documents import files
from billing.settlements import operations
from portal import tasks
from portal.celery import app

CLOCK = Path(os.environ["TEST_CLOCK"])


def now():
    return datetime.now(UTC) + timedelta(seconds=float(CLOCK.read_text()) if CLOCK.exists() else 0)


operations.BATCH_SIZE = 2
timezone.now = now
# There is no beat here to send again what a slow machine has made a worker give up on.
tasks.PING_WAIT = 30
app.conf.broker_transport_options.update(socket_connect_timeout=60, socket_timeout=60)
app.conf.update(CELERY_REDIS_SOCKET_CONNECT_TIMEOUT=60, CELERY_REDIS_SOCKET_TIMEOUT=60)
if os.environ.get("TEST_BLANK_PDFS"):
    files.render = lambda template, context: b"%PDF-"
