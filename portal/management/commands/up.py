import os
import shutil
import sys
import time
from pathlib import Path
from secrets import token_hex
from tempfile import TemporaryDirectory
from typing import Any

from django.conf import settings
from django.core.management.base import CommandError, CommandParser
from django.db import connection
from django.utils.translation import gettext as _

import portal
from portal import processes
from portal.demo.server import HOST, bound
from portal.management.base import KabinetCommand
from portal.supervisor import Group, stop_requests


class Command(KabinetCommand):
    help = "Run the web server, the workers and beat, as in production, until Ctrl+C or until one dies."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--port", type=int, default=8000, metavar="N", help="8000 by default")

    def handle(self, *args: Any, port: int, **options: Any) -> None:
        address = f"{HOST}:{_free(port)}"
        connection.close()
        paths = [str(Path(portal.__file__).parents[1]), os.environ.get("PYTHONPATH")]
        environment = os.environ | {
            "PYTHONUNBUFFERED": "1",
            "PYTHONPATH": os.pathsep.join(filter(None, paths)),
        }
        # They stop in reverse: Redis is there until the last worker has gone.
        with (
            stop_requests() as stop,
            TemporaryDirectory() as folder,
            Group(self._write, environment) as broker,
            Group(self._write, environment) as kabinet,
        ):
            if not settings.REDIS_URL:
                environment["REDIS_URL"] = _start_redis(broker, Path(folder))
            for name, command in processes.commands(bind=address).items():
                kabinet.start(name, [sys.executable, "-m", *command])
            self._write(_("Kabinet is starting at %s") % f"http://{address}/")
            self._write(_("Press Ctrl+C to stop."))
            while not stop:
                for name, code in broker.ended() + kabinet.ended():
                    raise CommandError(
                        _("%(name)s ended with code %(code)d, so the rest was stopped.")
                        % {"name": name, "code": code}
                    )
                time.sleep(0.2)

    def _write(self, line: str) -> None:
        self.stdout.write(line)
        self.stdout.flush()


def _free(port: int) -> int:
    with bound(port) as listener:
        return listener.server_port


def _start_redis(group: Group, folder: Path) -> str:
    """Returns its address. It has a password, since whoever can write to it can run code in Kabinet."""
    if not (program := shutil.which("redis-server") or shutil.which("valkey-server")):
        raise CommandError(_("Install redis-server, or set REDIS_URL to a Redis that is running."))
    port, password, configuration = _free(0), token_hex(), folder / "redis.conf"
    configuration.write_text(
        f'bind {HOST}\nport {port}\nrequirepass {password}\ndir "{folder}"\nsave ""\nloglevel warning\n'
    )
    group.start("redis", [program, str(configuration)])
    return f"redis://:{password}@{HOST}:{port}/0"
