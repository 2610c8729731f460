"""Headless Chromium, for tests and for the screenshot."""

import shutil
import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import httpx

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
_QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        offline = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=[*_QUIET, offline])
        try:
            yield browser
        finally:
            browser.close()


@contextmanager
def under_a_path(url):
    """A proxy that publishes the service at /wedge/, and nothing elsewhere."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            if not self.path.startswith("/wedge/"):
                return self.send_error(404)
            request = {
                "headers": dict(self.headers),
                "content": self.rfile.read(int(self.headers["Content-Length"] or 0)),
            }
            with suppress(OSError), upstream.stream(self.command, self.path[6:], **request) as reply:
                self.send_response(reply.status_code)
                for name, value in reply.headers.items():
                    if name != "transfer-encoding":
                        self.send_header(name, value)
                self.end_headers()
                for chunk in reply.iter_raw():
                    self.wfile.write(chunk)
            return None

        def do_POST(self):
            self.do_GET()

        def log_message(self, *_):
            pass

    upstream = httpx.Client(base_url=url, timeout=120, trust_env=False)
    with upstream, ThreadingHTTPServer(("127.0.0.1", 0), Handler) as proxy:
        threading.Thread(target=proxy.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{proxy.server_port}/wedge/"
        finally:
            proxy.shutdown()
