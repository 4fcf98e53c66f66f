"""The broker, the workers and the cache. `docs/workers.md` tells how they fit together."""

from celery.schedules import crontab

from portal.settings.core import DATA_FOLDER, TIME_ZONE, env

REDIS_URL = env.str("REDIS_URL", default="")
#: Seconds of silence after which a worker is taken for dead, and its work is done by another.
WORKER_SILENCE = env.int("KABINET_WORKER_SILENCE", default=60)

_TIMEOUTS = {"socket_connect_timeout": 1, "socket_timeout": 2}

CELERY_BROKER_URL = REDIS_URL or "memory://"
CELERY_BROKER_TRANSPORT_OPTIONS = {
    **_TIMEOUTS,
    # A page tries to publish once. Workers and beat have a loop of their own, which never gives up.
    "max_retries": 0,
    # Longer than any task's limit, or Redis would hand a running task to a second worker.
    "visibility_timeout": 5 * 60 * 60,
}
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_TASK_PUBLISH_RETRY = False

# Only the batches of a close have results. A job's is in its row.
CELERY_RESULT_BACKEND = REDIS_URL or None
CELERY_RESULT_BACKEND_TRANSPORT_OPTIONS = {"retry_policy": {"max_retries": 1}}
CELERY_RESULT_EXPIRES = 60 * 60
CELERY_REDIS_SOCKET_CONNECT_TIMEOUT = _TIMEOUTS["socket_connect_timeout"]
CELERY_REDIS_SOCKET_TIMEOUT = _TIMEOUTS["socket_timeout"]
CELERY_TASK_IGNORE_RESULT = True

CELERY_TASK_ALWAYS_EAGER = not REDIS_URL
CELERY_TASK_EAGER_PROPAGATES = True
CELERY_TASK_ACKS_LATE = True
CELERY_TASK_REJECT_ON_WORKER_LOST = True
CELERY_TASK_DEFAULT_QUEUE = "prompt"
CELERY_TASK_ROUTES = {"kabinet.settle_batch": {"queue": "batches"}}
CELERY_TASK_SOFT_TIME_LIMIT = 5 * 60
CELERY_TASK_TIME_LIMIT = 6 * 60

CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_WORKER_CANCEL_LONG_RUNNING_TASKS_ON_CONNECTION_LOSS = False
CELERY_WORKER_HIJACK_ROOT_LOGGER = False
# In KiB. A process that a large import has swollen is replaced when its task ends.
CELERY_WORKER_MAX_MEMORY_PER_CHILD = 600_000

CELERY_TIMEZONE = TIME_ZONE
# The tick reads what is due from the database, so beat has nothing to remember.
CELERY_BEAT_SCHEDULER = "celery.beat:Scheduler"
CELERY_BEAT_SCHEDULE = {"tick": {"task": "kabinet.tick", "schedule": crontab(), "options": {"expires": 55}}}

if REDIS_URL:
    CACHES = {
        "default": {"BACKEND": "portal.cache.ResilientCache", "LOCATION": REDIS_URL, "OPTIONS": _TIMEOUTS},
        # Files, so that the web server's processes count failed logins together.
        "spare": {
            "BACKEND": "django.core.cache.backends.filebased.FileBasedCache",
            "LOCATION": DATA_FOLDER / "cache",
            "OPTIONS": {"MAX_ENTRIES": 10_000},
        },
    }
