"""The pages, in a real browser."""

import numpy as np
import pytest
from playwright.sync_api import expect

from benchmarks.synthetic import Truth
from tests.browser import CHROMIUM, chromium
from tests.stack import serve, wedge
from wedge_client import Client

pytestmark = pytest.mark.skipif(not CHROMIUM, reason="needs Chromium")
expect.set_options(timeout=60_000)
MARKUP = "<img src=x onerror=alert(1)>"


@pytest.fixture(scope="module")
def browser():
    with chromium() as running:
        yield running


@pytest.fixture
def page(browser):
    page, faults = browser.new_page(), []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("dialog", lambda dialog: faults.append(dialog.message))
    page.on("console", lambda line: line.type == "error" and "401" not in line.text and faults.append(line.text))
    page.on("request", lambda request: request.url.startswith("http://127.0.0.1:") or faults.append(request.url))
    yield page
    page.close()
    assert not faults


def drawn(page):
    expect(page.locator("body")).to_have_attribute("data-drawn", "true")


def picture(page):
    return page.locator("#heat-values canvas").first.evaluate(
        "canvas => [canvas.width, canvas.height, canvas.toDataURL()]"
    )


def test_a_report_from_the_overview(page, client, service_url):
    truth = Truth.draw((3, 3000, 40), 2, 0)
    axes = {MARKUP: [MARKUP, "</script>", "c"], "long": 3000, "hour": 40}
    job = client.complete(axes, measure=truth, rank=2, name=MARKUP + "report", seed=0)
    page.goto(service_url)
    expect(page.locator("#tensors")).to_contain_text(MARKUP)
    page.get_by_role("link", name=job.id).click()
    drawn(page)
    expect(page.locator("#verdict")).to_have_text("exact")
    expect(page.locator("#advice")).to_have_text(job.result.advice)
    assert page.locator("img").count() == 0 and page.locator("#held-out circle").count() > 10
    assert page.locator("#factors path").count() == 6 and page.locator("#coverage rect").count() == 3 + 300 + 40
    assert page.locator("#convergence svg").count() == 1 and page.locator("#heat-widths canvas").count() == 2

    before = picture(page)
    assert before[:2] == [40, 150]
    with page.expect_response("**/slice?at=1,*"):
        page.locator("#slice-controls select").nth(2).select_option(label="</script>")
    page.wait_for_timeout(300)
    assert picture(page) != before
    page.locator("#slice-controls select").nth(1).select_option(index=0)
    expect(page.locator("#heat-values canvas").first).to_have_attribute("width", "3")

    colours = []
    for scheme in ("light", "dark"):
        page.emulate_media(color_scheme=scheme)
        colours.append(page.evaluate("getComputedStyle(document.body).backgroundColor.match(/\\d+/)[0]"))
    assert int(colours[0]) > 200 > 50 > int(colours[1])


@pytest.mark.parametrize("method", ["subspace", "spectral", "auto"])
def test_other_models_and_a_single_observation(page, client, method):
    tensor = client.create_tensor((4, 1))
    tensor.observe(*(([[0, 0]], [0.0]) if method == "auto" else ([[0, 0], [1, 0]], [1.0, 2.0])))
    page.goto(tensor.solve(method=method, rank=1).report_url)
    drawn(page)
    assert "NaN" not in page.content()


def test_live_progress_behind_a_key(page, tmp_path):
    key = wedge("keys", "create", "lab", "--data-dir", tmp_path).stdout.strip()
    with serve(tmp_path, flags=["--require-keys"]) as service, Client(service.url, key=key) as client:
        tensor, rng = client.create_tensor((300,) * 3), np.random.default_rng(0)
        tensor.observe(rng.integers(300, size=(300_000, 3)), rng.random(300_000))
        job = tensor.submit(method="bayes", rank=40)
        page.goto(job.report_url)
        page.locator("#key").fill(key)
        page.get_by_role("button", name="Open").click()
        expect(page.locator("#stage")).to_contain_text("step")
        job.cancel()
        expect(page.locator(".badge")).to_have_text("cancelled")
        page.get_by_role("button", name="Forget key").click()
        expect(page.locator("#key")).to_be_visible()
        assert key not in service.log()
