"""Ports for servers that a test starts, stops and starts again."""

import atexit
import socket
from contextlib import suppress

HOST = "127.0.0.1"
#: Below those that the system gives to outgoing connections and to servers that ask for any port.
_PORTS = range(21_000, 22_000)


def free_port():
    """It stays this process's own: the UDP port of the same number is held as a claim that other runs see."""
    claim = socket.socket(type=socket.SOCK_DGRAM)
    atexit.register(claim.close)
    for port in _PORTS:
        with suppress(OSError), socket.socket() as probe:
            probe.bind((HOST, port))
            claim.bind((HOST, port))
            return port
    raise OSError(f"No port is free in {_PORTS}.")
