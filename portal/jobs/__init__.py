"""Background work and its record. The database says what is to be done, and Redis only wakes workers.

`kinds` are the things that can be done, `operations` start and run them, and `schedule` knows when.
"""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from portal.jobs.models import Job


def start(kind: str, /, **arguments: Any) -> "Job":
    """Record a job for a worker, or with no broker run it now. A refusal becomes the job's `failure`.

    `arguments` are the fields of the kind's class in `kinds`, with the `author`. Poll the row until
    `has_ended`; `queries.result` then gives what the operation returned.
    """
    # Django imports this package before models can be.
    from portal.jobs import operations

    return operations.start(kind, **arguments)
