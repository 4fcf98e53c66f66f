"""The Celery application. `portal.processes` lists its workers."""

import os

from celery import Celery
from kombu.exceptions import OperationalError
from redis import RedisError

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings")

app = Celery("kabinet", include=["portal.tasks", "portal.jobs.tasks", "portal.signature_tasks"])
app.config_from_object("django.conf:settings", namespace="CELERY")

#: What publishing a task, or asking for its result, raises while Redis is down.
BROKER_ERRORS = (OperationalError, RedisError)
