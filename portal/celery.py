"""The Celery application. `portal.processes` lists its workers."""

import os

from celery import Celery
from kombu.exceptions import OperationalError
from kombu.transport.redis import QoS
from redis import RedisError

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings")

app = Celery("kabinet", include=["portal.tasks", "portal.jobs.tasks", "portal.signature_tasks"])
app.config_from_object("django.conf:settings", namespace="CELERY")

#: What publishing a task, or asking for its result, raises while Redis is down.
BROKER_ERRORS = (OperationalError, RedisError)

# When Redis goes away under a busy worker, kombu 5.7 tries to hand its messages back over the connection that
# it has just torn down, and the worker dies of an AttributeError. The tick sends what matters again anyway.
QoS.restore_at_shutdown = False
