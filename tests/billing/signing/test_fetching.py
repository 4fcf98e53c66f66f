from http.server import BaseHTTPRequestHandler, HTTPServer
from threading import Thread

import pytest

from billing.signing import fetching


class StandIn(BaseHTTPRequestHandler):
    def do_GET(self, answer=b"list"):
        self.server.asked.append(self.path)
        self.send_response(302 if self.path == "/moved" else 200)
        self.send_header("Location", "/crl")
        self.end_headers()
        self.wfile.write(answer)

    def do_POST(self):
        self.do_GET(
            self.headers["Content-Type"].encode() + self.rfile.read(int(self.headers["Content-Length"]))
        )


@pytest.fixture
def server(settings):
    settings.SIGNATURE_FETCH_PRIVATE = True
    with HTTPServer(("127.0.0.1", 0), StandIn) as server:
        server.asked, server.url = [], f"http://127.0.0.1:{server.server_port}"
        Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.shutdown()


def test_a_list_is_fetched_once_and_an_ocsp_request_is_posted(server):
    assert [fetching.fetch(f"{server.url}/crl", None) for _ in range(2)] == [b"list", b"list"]
    assert fetching.fetch(f"{server.url}/ocsp", b"?") == b"application/ocsp-request?"
    assert server.asked == ["/crl", "/ocsp"]


def test_a_redirect_is_not_followed_and_a_large_answer_is_dropped(server, monkeypatch):
    assert fetching.fetch(f"{server.url}/moved", None) is None
    assert server.asked == ["/moved"]
    monkeypatch.setattr(fetching, "MOST_BYTES", 3)
    assert fetching.fetch(f"{server.url}/crl", None) is None


def test_a_silent_server_gives_no_answer(settings, monkeypatch):
    settings.SIGNATURE_FETCH_PRIVATE = True
    monkeypatch.setattr(fetching, "SECONDS", 0.05)
    with HTTPServer(("127.0.0.1", 0), StandIn) as silent:
        assert fetching.fetch(f"http://127.0.0.1:{silent.server_port}/crl", None) is None


def test_loopback_is_not_asked_unless_the_setting_allows_it(server, settings):
    settings.SIGNATURE_FETCH_PRIVATE = False
    assert fetching.fetch(f"{server.url}/crl", None) is None
    assert server.asked == []


@pytest.mark.parametrize(
    "address", ["127.0.0.1", "10.0.0.1", "100.64.0.1", "::1", "::ffff:10.0.0.1", "fd00::1"]
)
def test_one_private_address_rules_a_host_out(address):
    assert fetching.permitted(["1.2.3.4"], allow_private=False) == "1.2.3.4"
    assert fetching.permitted([address], allow_private=True) == address
    with pytest.raises(fetching.FetchError):
        fetching.permitted(["1.2.3.4", address], allow_private=False)


@pytest.mark.parametrize("address", ["169.254.0.1", "fe80::1", "0.0.0.0", "224.0.0.1"])
def test_no_setting_allows_link_local_or_group_addresses(address):
    with pytest.raises(fetching.FetchError):
        fetching.permitted([address], allow_private=True)


@pytest.mark.parametrize("url", ["ldap://ca.example/", "file:///crl", "http://", "http://me:pw@ca.example/"])
def test_only_plain_web_addresses_are_taken(url):
    with pytest.raises(fetching.FetchError):
        fetching.web_address(url)
