"""The processes of a running installation. `up` starts these, and a container each does the same."""

#: Each worker's queues. Work waits only behind its own worker's, so PDFs delay neither a message nor a job.
WORKERS = {
    "worker-prompt": ("prompt", "outbox"),
    "worker-jobs": ("jobs",),
    "worker-bulk": ("batches", "pdfs"),
}


def commands(*, bind: str) -> dict[str, list[str]]:
    """By name. Each begins with a program that is also a module, to be run with `python -m`."""
    celery = "celery --app portal.celery --quiet"
    lines = {
        "web": f"gunicorn portal.wsgi --bind {bind} --workers 2 --threads 4 --no-control-socket",
        **{
            name: f"{celery} worker --hostname {name}@%h --queues {','.join(queues)} --concurrency 2"
            for name, queues in WORKERS.items()
        },
        "beat": f"{celery} beat",
    }
    return {name: line.split() for name, line in lines.items()}
