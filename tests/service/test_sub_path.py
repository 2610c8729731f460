"""Behind a proxy that serves the API under a path of its own."""

import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from tests.browser import CHROMIUM, chromium


@pytest.fixture
def proxy(http):
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            reply = http.get(self.path.removeprefix("/wedge") if self.path.startswith("/wedge/") else "/outside")
            self.send_response_only(reply.status_code)
            self.send_header("Content-Type", reply.headers["content-type"])
            self.end_headers()
            self.wfile.write(reply.content)

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/wedge"
        server.shutdown()


@pytest.mark.skipif(not CHROMIUM, reason="needs Chromium")
def test_the_docs_page_loads_and_sends_its_requests_there(proxy):
    with chromium() as browser:
        page = browser.new_page()
        page.goto(f"{proxy}/docs")
        page.click("#operations-service-get_limits .opblock-summary-control")
        page.click("text=Try it out")
        with page.expect_response("**/v1/limits") as sent:
            page.click("button.execute")
        assert (sent.value.url, sent.value.status) == (f"{proxy}/v1/limits", 200)
