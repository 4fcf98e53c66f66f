"""A mail server and a TurboSMS gateway on 127.0.0.1. Each is a context manager and has a fixture.

`environment` holds the variables that point another process at one.
"""

import json
import threading
from email import message_from_bytes, policy
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from aiosmtpd.controller import Controller

from tests.ports import HOST, free_port


class MailServer:
    """`letters` are those taken. Each of `refusals`, such as "451 Later", answers one recipient."""

    def __init__(self):
        self.letters, self.refusals = [], []
        self.port = free_port()
        self.environment = {"EMAIL_URL": f"smtp://{HOST}:{self.port}"}
        self._controller = Controller(
            self, hostname=HOST, port=self.port, server_hostname="localhost", ready_timeout=60
        )

    def __enter__(self):
        self._controller.start()
        return self

    def __exit__(self, *error):
        self._controller.stop()

    async def handle_RCPT(self, server, session, envelope, address, options):  # noqa: N802
        if self.refusals:
            return self.refusals.pop(0)
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):  # noqa: N802
        self.letters.append(message_from_bytes(envelope.content, policy=policy.default))
        return "250 OK"


class SmsGateway:
    """`sent` are the bodies of the requests that made an SMS, and `status` is what it reports of them all.

    Each of `faults` answers one send: a response code, a pair of the reply's and the row's, "page" for a
    proxy's error page, or "lost" to make the SMS and hang up.
    """

    TOKEN = "token-for-tests"

    def __init__(self):
        self.sent, self.faults, self.status = [], [], "Delivered"
        self._lock = threading.Lock()
        self._server = ThreadingHTTPServer((HOST, 0), _GatewayHandler)
        self._server.gateway = self
        self.environment = {
            "TURBOSMS_URL": f"http://{HOST}:{self._server.server_port}",
            "TURBOSMS_TOKEN": self.TOKEN,
            "TURBOSMS_SENDER": "Pryklad",
        }

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=[0.01], daemon=True).start()
        return self

    def __exit__(self, *error):
        self._server.shutdown()
        self._server.server_close()

    def answer(self, path, authorization, body):
        if authorization != f"Bearer {self.TOKEN}":
            return _reply(105)
        if path == "/message/status.json":
            rows = [
                {"message_id": each, "response_code": 0, "status": self.status} for each in body["messages"]
            ]
            return _reply(0, rows)
        with self._lock:
            return self._send(body)

    def _send(self, body):
        row = {"phone": body["recipients"][0], "message_id": None}
        match fault := self.faults.pop(0) if self.faults else None:
            case int():
                return _reply(fault)
            case (code, row_code):
                return _reply(code, [{**row, "response_code": row_code}])
            case "page":
                return 502, b"<h1>Bad gateway</h1>"
        if any(each["sequence_id"] == body["sequence_id"] for each in self.sent):
            return _reply(507)
        self.sent.append(body)
        if fault == "lost":
            return None
        return _reply(801, [{**row, "message_id": f"sms-{len(self.sent)}", "response_code": 0}])


def _reply(code, rows=None):
    return 200, json.dumps({"response_code": code, "response_result": rows}).encode()


class _GatewayHandler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        if answer := self.server.gateway.answer(self.path, self.headers["Authorization"], body):
            self.send_response(answer[0])
            self.end_headers()
            self.wfile.write(answer[1])

    def log_message(self, *args):
        pass


@pytest.fixture
def mail_server(settings):
    with MailServer() as server:
        settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
        settings.EMAIL_HOST, settings.EMAIL_PORT, settings.NOTICES_BY_EMAIL = HOST, server.port, True
        yield server


@pytest.fixture
def sms_gateway(settings):
    with SmsGateway() as gateway:
        for name, value in gateway.environment.items():
            setattr(settings, name, value)
        yield gateway
