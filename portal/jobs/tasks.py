from contextlib import suppress
from typing import Any

from celery.signals import beat_init
from django.utils import timezone

from portal.celery import BROKER_ERRORS, app
from portal.jobs import operations, schedule


@app.task(name="kabinet.run_job")
def run_job(job_id: int) -> None:
    operations.run(job_id)


@app.task(name="kabinet.tick")
def tick() -> None:
    schedule.tick(at=timezone.now())


@beat_init.connect
def _tick_at_once(**details: Any) -> None:
    with suppress(*BROKER_ERRORS):
        tick.delay()
