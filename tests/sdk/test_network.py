"""Proxies, certificates and servers that are not the service. All are on loopback."""

import os
import ssl
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer

import httpx
import pytest
import trustme

from wedge_client import Client, InvalidInputError, UnavailableError
from wedge_client._transport import proxy_for

NO_TENSORS = b'{"tensors": [], "next_page_token": null}'


@pytest.fixture(autouse=True)
def no_proxies(monkeypatch):
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)


@contextmanager
def answering(body, media_type, context=None):
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response_only(200)
            self.send_header("Content-Type", media_type)
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(body)

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        if context:
            server.socket = context.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield f"{'https' if context else 'http'}://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


@pytest.mark.parametrize(
    ("body", "media_type", "named"),
    [
        (b"<h1>Log in</h1>", "text/html; charset=utf-8", "a web page"),
        (b"OK", "text/plain", "text/plain"),
        (b"", "", "no content type"),
    ],
)
def test_another_servers_success_is_no_answer(body, media_type, named):
    with answering(body, media_type) as url, Client(url) as client, pytest.raises(UnavailableError, match=named):
        list(client.tensors())


def test_loopback_takes_the_authority_but_not_the_proxy(monkeypatch, tmp_path):
    authority, context = trustme.CA(), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    authority.issue_cert("127.0.0.1").configure_cert(context)
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "ca.pem"))
    with answering(NO_TENSORS, "application/json", context) as url, answering(b"", "text/html") as proxy:
        monkeypatch.setenv("ALL_PROXY", proxy)
        with pytest.raises(InvalidInputError, match="SSL_CERT_FILE"):
            Client(url)
        authority.cert_pem.write_to_path(tmp_path / "ca.pem")
        with Client(url) as client:
            assert list(client.tensors()) == []


def test_another_host_is_reached_through_the_proxy(monkeypatch):
    monkeypatch.setenv("NO_PROXY", "fd00::/8")
    with answering(NO_TENSORS, "application/json") as proxy:
        monkeypatch.setenv("HTTP_PROXY", proxy)
        with Client("http://wedge.invalid") as client:
            assert list(client.tensors()) == []


@pytest.mark.parametrize(
    ("exempt", "covered", "other"),
    [
        ("fd00::/8", "[fd00::1]", "[fe00::1]"),
        ("a.invalid, 192.0.2.0/25", "192.0.2.1", "192.0.2.200"),
        (".lab.invalid", "x.lab.invalid", "xlab.invalid"),
        ("lab.invalid:8000", "lab.invalid:8000", "lab.invalid"),
        ("https://*,[::2]", "[::2]", "lab.invalid"),
    ],
)
def test_no_proxy_exempts_only_what_it_names(monkeypatch, exempt, covered, other):
    monkeypatch.setenv("ALL_PROXY", "socks://127.0.0.1:1080")
    monkeypatch.setenv("NO_PROXY", exempt)
    assert proxy_for(httpx.URL(f"http://{covered}")) is None
    assert proxy_for(httpx.URL(f"http://{other}")).url.scheme == "socks5"


def test_an_unusable_proxy_is_named_without_its_password(monkeypatch):
    monkeypatch.setenv("ALL_PROXY", "socks4://me:secret@127.0.0.1:1080")
    with pytest.raises(InvalidInputError, match="ALL_PROXY") as raised:
        Client("http://wedge.invalid")
    assert "secret" not in str(raised.value)
