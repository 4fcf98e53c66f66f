"""The Celery application. Start a worker with `celery -A portal.celery worker`."""

import os

from celery import Celery

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings")

app = Celery("kabinet", include=["portal.tasks", "portal.signature_tasks"])
app.config_from_object("django.conf:settings", namespace="CELERY")
