"""What every kind of job has."""

from abc import abstractmethod
from collections.abc import Sequence
from datetime import timedelta
from typing import Any, ClassVar, NamedTuple

from pydantic import BaseModel, ConfigDict

from billing.core.progress import Progress
from portal.jobs.models import Job


class Ending(NamedTuple):
    #: Of the kind's `returns`.
    result: Any = None
    #: Lines for staff. None when there was nothing to do.
    summary: Sequence[str] = ()
    #: What went wrong while the rest was done. Any of these fails the job.
    faults: Sequence[str] = ()


class Work(BaseModel):
    """Its fields are a job's arguments. `run` must be safe to repeat, and to cut off at any point."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    queue: ClassVar[str] = "jobs"
    #: Must stay below the broker's visibility timeout.
    time_limit: ClassVar[timedelta] = timedelta(minutes=15)
    returns: ClassVar[Any] = None

    @abstractmethod
    def run(self, job: Job, progress: Progress) -> Ending: ...
