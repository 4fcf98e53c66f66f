from collections.abc import Iterator
from contextlib import contextmanager

from django.core.servers.basehttp import ThreadedWSGIServer, WSGIRequestHandler
from django.utils.translation import gettext as _

from billing.core.errors import RefusedError

HOST = "127.0.0.1"


class PortError(RefusedError):
    pass


class _Server(ThreadedWSGIServer):
    # A browser opens many connections at once.
    request_queue_size = 128


@contextmanager
def bound(port: int) -> Iterator[ThreadedWSGIServer]:
    """A server that has its port, and answers nobody until `server_activate`. Port 0 is any free one."""
    with _Server((HOST, port), WSGIRequestHandler, bind_and_activate=False) as server:
        try:
            server.server_bind()
        except (OSError, OverflowError) as error:
            raise PortError(
                _("Cannot serve on port %(port)d (%(cause)s). Choose another with --port.")
                % {"port": port, "cause": getattr(error, "strerror", None) or error}
            ) from error
        yield server
