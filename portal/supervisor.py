"""Several programs run as one: a shared log, and none outlives another."""

import os
import signal
import subprocess
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress

#: Seconds in which a program may finish what it is doing. A job that is cut off is taken up again.
GRACE = 20
_STOPPING = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


class Group:
    """Programs that start and stop together. `write` gets each line that they print, after their name."""

    def __init__(self, write: Callable[[str], None], environment: Mapping[str, str]) -> None:
        self._write, self._environment = write, environment
        self._readers: list[threading.Thread] = []
        self.processes: dict[str, subprocess.Popen[str]] = {}

    def __enter__(self) -> "Group":
        return self

    def start(self, name: str, command: Sequence[str]) -> None:
        # In a session of its own, so that Ctrl+C reaches only us, and its children can be found.
        self.processes[name] = process = subprocess.Popen(
            command,
            env=self._environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            errors="replace",
            start_new_session=True,
        )
        self._say(name, f"pid {process.pid}")
        self._readers.append(threading.Thread(target=self._relay, args=(name,), daemon=True))
        self._readers[-1].start()

    def ended(self) -> list[tuple[str, int]]:
        """Names, with exit codes."""
        return [(name, code) for name, each in self.processes.items() if (code := each.poll()) is not None]

    def __exit__(self, *error: object) -> None:
        for process in self.processes.values():
            process.terminate()
        deadline = time.monotonic() + GRACE
        for process in self.processes.values():
            with suppress(subprocess.TimeoutExpired):
                process.wait(max(0, deadline - time.monotonic()))
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()
        for reader in self._readers:
            reader.join(1)

    def _relay(self, name: str) -> None:
        if output := self.processes[name].stdout:
            with output:
                for line in output:
                    self._say(name, line.rstrip())

    def _say(self, name: str, text: str) -> None:
        # With the terminal gone, the pipes must still be drained for the programs to stop.
        with suppress(OSError):
            self._write(f"{name:<13} | {text}")


@contextmanager
def stop_requests() -> Iterator[list[int]]:
    """Collects Ctrl+C and its like, which meanwhile interrupt nothing."""
    received: list[int] = []
    before = {each: signal.signal(each, lambda number, frame: received.append(number)) for each in _STOPPING}
    try:
        yield received
    finally:
        for each, handler in before.items():
            signal.signal(each, handler)
