"""The pages, in a real browser."""

import subprocess
import sys
from datetime import UTC, datetime

import httpx
import numpy as np
import polars as pl
import pytest
from playwright.sync_api import expect
from polars.testing import assert_frame_equal

import wedge_core
from benchmarks.synthetic import Truth
from tests.browser import CHROMIUM, chromium, under_a_path
from tests.faults.parts import HOLDING, large, under_way
from tests.stack import serve, wedge
from wedge_client import Client
from wedge_formats import Axis
from wedge_formats.report import Subject, render_report

pytestmark = pytest.mark.skipif(not CHROMIUM, reason="needs Chromium")
expect.set_options(timeout=60_000)
_LOCAL = ("http://127.0.0.1:", "file:", "blob:")
MARKUP = "<img src=x onerror=alert(1)>"
LABELS = "rows => rows.map(row => [...row.querySelectorAll('bdi')].map(label => label.textContent))"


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
    page.on("request", lambda request: request.url.startswith(_LOCAL) or faults.append(request.url))
    yield page
    page.close()
    assert not faults


def drawn(page):
    expect(page.locator("body")).to_have_attribute("data-drawn", "true")


def colours(page):
    return page.locator("#heat-values .cell").evaluate_all("cells => cells.map(cell => cell.style.background)")


def downloaded(page, name):
    with page.expect_download() as download:
        page.get_by_text(name, exact=True).click()
    return download.value.path().read_bytes()


def assert_whole(page):
    """Nothing sticks out of the page, and no text out of its box."""
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    cut = "boxes => boxes.filter(box => box.scrollWidth > box.clientWidth + 1).map(box => box.textContent)"
    assert not page.locator("h1, td, .name, figcaption").evaluate_all(cut)


def test_a_report_from_the_overview_under_a_path(page, client, service_url):
    truth = Truth.draw((3, 3000, 40), 2, 0)
    axes = {MARKUP: [MARKUP, "</script>", "c"], "long": 3000, "hour": 40}
    tensor = client.tensor(client.complete(axes, measure=truth, rank=2, name=MARKUP + "report", seed=0).info.tensor_id)
    job = tensor.solve(seed=0)
    with under_a_path(service_url) as url:
        page.goto(url)
        expect(page.locator("#tensors")).to_contain_text(MARKUP)
        page.get_by_role("link", name=job.id).click()
        drawn(page)
        expect(page.locator("#verdict")).to_have_text("exact")
        expect(page.locator("#advice")).to_have_text(job.result.advice)
        assert page.locator("img, #stale").count() == 0 and page.locator("#held-out circle").count() > 10
        assert page.locator("#factors path").count() == 0 and page.locator("#factors .bar").count() == 6
        assert float(page.locator(".ending").inner_text().split()[-1].rstrip(".")) < 1e-6

        assert len(colours(page)) == 150 * 40 == page.locator("#heat-widths .cell").count()
        page.locator("#slice-controls select").nth(1).select_option(index=0)
        expect(page.locator("#heat-values .cell")).to_have_count(150 * 3)
        assert page.locator("#heat-values .head").all_inner_texts() == axes[MARKUP]
        assert b"too many cells" in downloaded(page, "Save this report")
        page.get_by_role("link", name="wedge-completion").click()
        expect(page).to_have_url(url)

    shades = []
    for scheme in ("light", "dark"):
        page.emulate_media(color_scheme=scheme)
        shades.append(page.evaluate("getComputedStyle(document.body).backgroundColor.match(/\\d+/)[0]"))
    assert int(shades[0]) > 200 > 50 > int(shades[1])


def test_a_stale_report_on_a_phone_and_its_saved_copy(page, client, service_url, tmp_path):
    ligands = [MARKUP, "=1+1", "C(C)" * 30, "2-Dicyclohexylphosphino-2',6'-bis(N,N-dimethylamino)biphenyl", "</script>"]
    tensor = client.create_tensor({"ligand": ligands, "temp": [80, 20, 40, 60], "base": list("abc")}, name="W" * 90)
    rng, truth = np.random.default_rng(0), np.einsum("i,j,k", [1, 2, 9, 3, 4], [4, 1, 2, 3], [1, 2, 3])
    cells = np.argwhere(rng.random(truth.shape) < 0.7)
    tensor.observe(cells, truth[tuple(cells.T)] + 0.1 * rng.standard_normal(len(cells)))
    job = tensor.solve(seed=0)
    tensor.observe(cells[:1], [1000.0])
    tensor.add_labels("base", ["late"])
    tensor.forbid([{"ligand": [ligands[2]], "base": ["c"]}])
    page.set_viewport_size({"width": 360, "height": 740})
    page.goto(service_url)
    expect(page.locator("#jobs tr", has_text=job.id)).to_contain_text("out of date")
    assert_whole(page)

    found = []
    for url in (job.report_url, job.save_report(tmp_path / "saved.html").as_uri()):
        page.context.set_offline(url.startswith("file:"))
        page.goto(url)
        drawn(page)
        assert_whole(page)
        assert page.locator("#stale").is_visible() and page.locator("img").count() == 0
        assert float(page.locator("#rmse").inner_text()[1:]) == pytest.approx(job.result.rmse, rel=0.01)
        assert page.locator("#best tbody tr").first.locator("bdi").all_inner_texts() == [ligands[2], "80", "b"]
        assert page.locator("#heat-values .name").all_inner_texts() == ligands
        ligand, temp, _ = page.locator("#factors figure").all()
        assert ligand.locator(".name").all_inner_texts() == ligands and ligand.locator("path").count() == 0
        assert temp.locator("path").count() == page.locator("#components .term-0").count() == 1
        high = page.locator("#heat-values .ramp span").last
        before = high.inner_text()
        page.locator("#slice-controls select").last.select_option(label="a")
        expect(high).not_to_have_text(before)
        assert float(high.inner_text()) == pytest.approx(36, abs=1)
        sheet, table = downloaded(page, "Download the next worksheet"), downloaded(page, "Download the predictions")
        found.append((colours(page), sheet, pl.read_csv(table)))
    assert found[0][:2] == found[1][:2] and b",late," in sheet and b"\n=1+1" not in table
    assert_frame_equal(found[0][2], found[1][2])
    assert tensor.upload(sheet.replace(b",\n", b",1\n").replace(b",\r", b",1\r"), format="csv").count > 0


def test_a_report_needs_no_service():
    code = "import sys, wedge_formats.report; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert not {"fastapi", "wedge_store", "wedge_client"} & set(loaded)


@pytest.mark.parametrize("method", ["subspace", "spectral", "auto"])
def test_other_models_and_a_single_observation(page, client, method):
    tensor = client.create_tensor((4, 1))
    tensor.observe(*(([[0, 0]], [0.0]) if method == "auto" else ([[0, 0], [1, 0]], [1.0, 2.0])))
    page.goto(tensor.solve(method=method, rank=1).report_url)
    drawn(page)
    assert "NaN" not in page.locator("main").evaluate(
        "main => [...main.querySelectorAll('section')].map(s => s.innerHTML).join()"
    )


def test_live_progress_behind_a_key_and_a_path(page, tmp_path):
    key = wedge("keys", "create", "lab", "--data-dir", tmp_path).stdout.strip()
    with (
        serve(tmp_path, flags=["--require-keys"], **HOLDING) as service,
        Client(service.url, key=key) as client,
        under_a_path(service.url) as url,
    ):
        job = under_way(large(client), service)
        page.goto(f"{url}jobs/{job.id}")
        page.set_viewport_size({"width": 360, "height": 740})
        assert_whole(page)
        page.locator("#key").fill(key)
        page.get_by_role("button", name="Open").click()
        expect(page.locator("#stage")).to_contain_text("step")
        assert page.context.cookies()[0]["path"] == "/wedge/"
        page.route("**/events", lambda route: route.fulfill(content_type="text/event-stream", body="retry: 100\n\n"))
        page.reload()
        expect(page.get_by_role("alert")).to_contain_text("cannot be reached")
        page.unroute("**/events")
        expect(page.locator("#stage")).to_be_visible()
        page.get_by_role("button", name="Cancel").click()
        expect(page.locator(".badge")).to_have_text("cancelled")
        expect(page.get_by_role("link", name="solve again")).to_be_visible()
        page.get_by_role("button", name="Forget key").click()
        expect(page.locator("#key")).to_be_visible()
        assert key not in service.log()


def screen():
    """The yield and the cost of a full screen. The ligand matters most, and the cheap one gives the least."""
    ligand, base, temp = np.indices((6, 4, 3))
    return 10 + 9 * ligand + 2 * base + temp, 30 + 5 * ligand - 3 * base + 2 * temp


def post(url, route, **body):
    return httpx.post(f"{url}/v1/{route}", json=body, timeout=120, trust_env=False).raise_for_status().json()


def solved(client, url, axes, observations, **fields):
    tensor = post(url, "tensors", axes=axes, **fields)
    post(url, f"tensors/{tensor['id']}/observations", **observations)
    return client.tensor(tensor["id"])


SCREEN_AXES = [
    {"name": MARKUP, "labels": [*"abcde", MARKUP]},
    {"name": "base", "labels": list("wxyz")},
    {"name": "temp", "labels": ["20", "40", "60"]},
]


def test_effects_the_best_by_axis_groups_and_rules(page, client, service_url, tmp_path):
    truth, rng = screen()[0], np.random.default_rng(0)
    cells = np.tile(np.argwhere(truth)[1:], (2, 1))
    plates = rng.permutation(len(cells)) % 4
    values = truth[tuple(cells.T)] * np.where(plates == 2, 0.6, 1) + 0.2 * rng.standard_normal(len(cells))
    groups = np.array(["P1", "P2", MARKUP, "P4"])[plates].tolist()
    observations = {"indices": cells.tolist(), "values": values.tolist(), "groups": groups}
    tensor = solved(client, service_url, SCREEN_AXES, observations, value_name="yield")
    tensor.forbid([{MARKUP: ["a"], "base": ["z"]}])
    job = tensor.solve(seed=0)
    page.set_viewport_size({"width": 360, "height": 740})
    for url in (job.report_url, job.save_report(tmp_path / "saved.html").as_uri()):
        page.goto(url)
        drawn(page)
        assert_whole(page)
        assert page.locator("img").count() == 0 and page.locator("#effects h2").inner_text() == "What matters for yield"
        name, main, *_ = page.locator("#axis-effects tbody tr").first.locator("td").all_inner_texts()
        assert name == MARKUP and int(main.rstrip("%")) > 90
        means = page.locator("#means figure").first.locator(".quiet").all_inner_texts()
        assert list(map(float, means[1:])) == pytest.approx(truth.mean(axis=(1, 2))[1:], rel=0.15)
        firsts = page.locator("#by-axis .per:visible tbody tr").evaluate_all(LABELS)
        assert firsts == [["a", "y", "60"], *([ligand, "z", "60"] for ligand in SCREEN_AXES[0]["labels"][1:])]
        page.locator("#by-axis label", has_text="temp").click()
        assert page.locator("#by-axis .across:visible tbody tr").evaluate_all(LABELS)[0] == [MARKUP, "z"]
        assert page.locator("#groups tbody tr").count() == 4
        assert page.locator("#groups tr:has(.badge) bdi").all_inner_texts() == [MARKUP]
        assert page.locator("#forbidden-values").inner_text() == "6" and page.locator("#used").inner_text() == "136"
        for download in ("Download the predictions", "Download the next worksheet"):
            assert pl.read_csv(downloaded(page, download)).columns[3] == "yield"


def test_targets_and_their_trade_off(page, client, service_url, tmp_path):
    truth, rng = np.stack(screen(), axis=-1), np.random.default_rng(0)
    cells = np.argwhere(np.repeat(rng.random((6, 4, 3, 1)) < 0.7, 2, axis=-1))
    values = truth[tuple(cells.T)] + 0.05 * rng.standard_normal(len(cells))
    axes = [*SCREEN_AXES, {"name": "outcome", "labels": ["yield", MARKUP], "targets": True}]
    tensor = solved(client, service_url, axes, {"indices": cells.tolist(), "values": values.tolist()})
    job = tensor.solve(seed=0)

    def front():
        return page.locator("#front-table tbody tr").evaluate_all(LABELS)

    page.goto(job.report_url)
    drawn(page)
    page.locator("#front-controls select").last.select_option(label="low")
    chosen, goals = front(), {"yield": "max", MARKUP: "min"}
    cores = post(service_url, f"jobs/{job.id}/front", goals=goals)["indices"]
    labels = [[axis["labels"][index] for axis, index in zip(SCREEN_AXES, row, strict=True)] for row in cores]
    assert sorted(chosen) == sorted(labels) and page.locator("#front-chart .front").count() == len(chosen) > 5

    search = {"design": "optimize", "budget": 2, "job_id": job.id, "goals": goals, "require": {"yield": [40, None]}}
    post(service_url, f"tensors/{tensor.id}/plans", **search)
    page.set_viewport_size({"width": 360, "height": 740})
    for url in (job.report_url, job.save_report(tmp_path / "saved.html").as_uri()):
        page.goto(url)
        drawn(page)
        assert front() == [row for row in chosen if row[0] not in "abc"]
        expect(page.locator("#goals")).to_contain_text("yield at least 40")
        expect(page.locator("#advice")).not_to_contain_text("Target '")
        assert page.locator("#target-advice").text_content().removeprefix("approximate ") in job.result.advice
        assert page.locator("#targets .badge").all_inner_texts() == ["approximate"] * 2
        assert page.locator("#best tbody tr").evaluate_all(LABELS)[0] == [MARKUP, "z", "60"]
        assert float(page.locator("#heat-values .ramp span").last.inner_text()) == pytest.approx(63, abs=1)
        page.locator("#view-tabs label").last.click()
        drawn(page)
        assert_whole(page)
        assert page.locator("img").count() == 0 and page.locator("#held-out circle").count() > 10
        assert page.locator("#best tbody tr").evaluate_all(LABELS)[0] == ["a", "z", "20"]
        assert float(page.locator("#heat-values .ramp span").first.inner_text()) == pytest.approx(21, abs=1)
        sheet = pl.read_csv(downloaded(page, "Download the next worksheet"))
        assert sheet.columns[1:4] == ["base", "temp", "yield"] and sheet.shape == (8, 5)


def test_a_large_tensor_is_ranked_by_an_axis_on_request(page, client):
    truth = Truth.draw((4, 400, 400), 1, 0)
    job = client.complete({"site": list("abcd"), "x": 400, "y": 400}, measure=truth, rank=1, seed=0)
    page.goto(job.report_url)
    drawn(page)
    assert page.locator("#by-axis table").count() == 0
    page.locator("#by-axis").get_by_role("link", name="site").click()
    expect(page.locator("#by-axis .per:visible tbody tr")).to_have_count(4)
    assert [row[0] for row in page.locator("#by-axis .per:visible tbody tr").evaluate_all(LABELS)] == list("abcd")


def test_many_labels_and_doses_on_a_log_scale(page, client, service_url, tmp_path):
    names, doses = [f"c{number}" for number in range(199)] + [""], [0, *10.0 ** np.arange(-3, 5)]
    rng, truth = np.random.default_rng(0), np.outer(1.03 ** np.arange(200), 4.0 ** np.arange(9))
    cells = np.argwhere(truth)
    values = [*(truth.ravel() * np.exp(0.1 * rng.standard_normal(truth.size)))[:-1], None]
    axes = [{"name": "compound", "labels": names}, {"name": "dose", "labels": [f"{dose:g}" for dose in doses]}]
    tensor = solved(client, service_url, axes, {"indices": cells.tolist(), "values": values})
    job = tensor.solve(scale="log", method="als", rank=2, seed=0)
    page.set_viewport_size({"width": 360, "height": 640})
    rows, widths = page.locator("#heat-values .name"), []
    for url in (job.report_url, job.save_report(tmp_path / "saved.html").as_uri()):
        page.goto(url)
        drawn(page)
        assert_whole(page)
        assert 1.09 < float(page.locator("#rmse").inner_text().removeprefix("a factor of ")) < 1.2
        widths.append(page.locator("#heat-widths .ramp span").all_inner_texts())
        best = page.locator("#best tbody tr:visible", has_text="unmeasurable")
        assert best.evaluate_all(LABELS) == [["(empty)", "10000"]]
        places = page.locator("#means svg circle").evaluate_all("dots => dots.map(dot => dot.cx.baseVal.value)")
        gaps = np.diff(places)
        assert gaps[0] > 0 and gaps[1:] == pytest.approx([gaps[1]] * 7, rel=1e-3)

        expect(rows).to_have_text([*names[100:199], "(empty)"])
        page.get_by_role("button", name="Next part").click()
        expect(rows).to_have_text(names[:100])
        page.locator("#heat-values .cell").nth(20).hover()
        expect(page.locator("#heat-values .readout")).to_contain_text("c2, 0.01: ")
        expect(page.locator("#heat-values .readout")).to_be_in_viewport(ratio=0.9)
        best.get_by_role("button").click()
        expect(rows.last).to_have_text("(empty)")
        expect(page.locator("#heat-values .chosen")).to_be_in_viewport()
    assert widths[0] == widths[1] and 1 < float(widths[0][1]) < 2


def test_a_saved_grid_keeps_all_labels_and_tells_its_round(page, tmp_path):
    axes = [Axis("compound", 200, tuple(f"c{number}" for number in range(200))), Axis("x", 40), Axis("y", 40)]
    truth, shape = Truth.draw((200, 40, 40), 1, 0), (200, 40, 40)
    cells = wedge_core.plan(shape, rank=1, seed=0).indices
    result = wedge_core.complete(shape, cells, truth(cells), rank=1, seed=0)
    fields = {"tensor_name": "my screen/2", "round": 3, "stale": True, "solved_at": datetime(2020, 1, 2, tzinfo=UTC)}
    subject = Subject(result=result, axes=axes, indices=cells, values=truth(cells), **fields)
    (path := tmp_path / "saved.html").write_text(render_report(subject), encoding="utf-8")
    page.goto(path.as_uri())
    drawn(page)
    assert subject.file_prefix == "my-screen-2-round-3-"
    expect(page.locator("#when")).to_have_text("Round 3 · 2020-01-02 00:00 UTC")
    expect(page.locator("#stale code")).to_have_text("wedge solve 'my screen/2'")
    assert page.locator("#slice-controls select").nth(2).locator("option").count() == 200
    assert page.locator("#best tbody tr").first.get_by_role("button").count() == 1
