"""Imported by the tests' workers: small batches, and a clock that `Rig.set_clock` moves."""

import os
from datetime import UTC, datetime, timedelta
from pathlib import Path

from django.utils import timezone

from billing.documents import files
from billing.settlements import operations

CLOCK = Path(os.environ["TEST_CLOCK"])


def now():
    return datetime.now(UTC) + timedelta(seconds=float(CLOCK.read_text()) if CLOCK.exists() else 0)


operations.BATCH_SIZE = 2
timezone.now = now
if os.environ.get("TEST_BLANK_PDFS"):
    files.render = lambda template, context: b"%PDF-"
