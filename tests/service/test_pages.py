"""A campaign from the browser alone."""

import io
import json
from base64 import b64encode
from itertools import product

import httpx
import numpy as np
import polars as pl
import pytest
from playwright.sync_api import expect
from python_calamine import CalamineWorkbook

from tests.browser import CHROMIUM, chromium, under_a_path
from tests.stack import serve, wedge
from wedge_client import Client

pytestmark = pytest.mark.skipif(not CHROMIUM, reason="needs Chromium")
expect.set_options(timeout=60_000)
MARKUP = "<img src=x onerror=alert(1)>"
LIGANDS = {MARKUP: 1, "1,4-dioxane": 2, "XPhos": 3, "SPhos": 4, "RuPhos": 5}
BASES = {"KOH": 1, "NaH": 2, "DBU": 3, "TEA": 4}
SOLVENTS = {"water": 1, "THF": 2, "DMF": 3}
DROP = """([name, content]) => {
  const dataTransfer = new DataTransfer();
  dataTransfer.items.add(new File([Uint8Array.from(atob(content), (letter) => letter.charCodeAt(0))], name));
  document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
}"""


@pytest.fixture(scope="module")
def browser():
    with chromium() as running:
        yield running


@pytest.fixture
def page(browser):
    page, faults = browser.new_page(viewport={"width": 360, "height": 740}), []
    page.set_default_timeout(60_000)
    page.on("pageerror", lambda error: faults.append(error))
    page.on("dialog", lambda dialog: faults.append(dialog.message))
    page.on("console", lambda line: "Content Security Policy" in line.text and faults.append(line.text))
    yield page
    page.close()
    assert not faults


def measured(table):
    rng = np.random.default_rng(len(table))
    rows = table.select("ligand", "base", "solvent").rows()
    values = [LIGANDS[ligand] * BASES[base] * SOLVENTS[solvent] + rng.normal(0, 0.1) for ligand, base, solvent in rows]
    return table.with_columns(pl.Series("yield", values))


def rows_of(download):
    header, *rows = (
        CalamineWorkbook.from_filelike(io.BytesIO(download.path().read_bytes())).get_sheet_by_index(0).to_python()
    )
    return pl.DataFrame(rows, header, orient="row")


def drop(page, name, table):
    table.write_excel(file := io.BytesIO())
    page.wait_for_load_state()
    page.evaluate(DROP, [name, b64encode(file.getvalue()).decode()])


def tab_to(page, target):
    """Reach it as someone without a mouse does."""
    expect(target).to_be_visible()
    page.wait_for_load_state()
    target.evaluate("target => window.wanted = target")
    for _ in range(100):
        if page.evaluate("document.activeElement === wanted"):
            return
        page.keyboard.press("Tab")
    pytest.fail(f"The keyboard does not reach {target}")


def press(page, name, role="button"):
    tab_to(page, page.get_by_role(role, name=name, exact=True))
    page.keyboard.press("Enter")


def type_in(page, field, text):
    tab_to(page, field)
    page.keyboard.press("ControlOrMeta+A")
    page.keyboard.insert_text(text)


def saved(page, name, role="button"):
    with page.expect_download() as download:
        press(page, name, role)
    return download.value


def error_beside(page, name):
    return page.locator(f".field:has([name='{name}'][aria-invalid]) .error")


def assert_whole(page):
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth") and page.locator("img").count() == 0


def test_from_a_dropped_workbook_through_two_rounds_by_keyboard(page, service_url, tmp_path):
    cells = pl.DataFrame(product(list(LIGANDS)[:4], BASES, SOLVENTS), ["ligand", "base", "solvent"], orient="row")
    with under_a_path(service_url) as url:
        page.goto(url)
        press(page, "Start", "link")
        page.wait_for_url("**/start")
        drop(page, "Suzuki screen.xlsx", measured(cells.sample(30, seed=0)))
        expect(page.locator("#corner td.value").first).to_be_visible()
        axes = page.locator("[name=axis_columns]")
        type_in(page, axes, "ligand\nbase\nsolvant")
        page.keyboard.press("Tab")
        expect(page.locator("#from-file .field .error")).to_contain_text("solvant")
        expect(axes).to_have_value("ligand\nbase\nsolvant")
        type_in(page, axes, "ligand\nbase\nsolvent")
        type_in(page, page.locator("[name=value_column]"), "yield")
        page.keyboard.press("Enter")
        expect(page.locator("#summary")).to_contain_text("4 × 4 × 3: 30 cells")
        expect(page.locator("#corner td.label", has_text=MARKUP).first).to_be_visible()
        assert_whole(page)
        press(page, "Store and solve")
        page.keyboard.press("Enter")
        expect(page.locator("#when")).to_contain_text("Round 1")
        first_report = page.url

        press(page, "Go on with this tensor", "link")
        type_in(page, page.locator("textarea[name=labels]"), "RuPhos")
        press(page, "Add")
        expect(page.locator("h1")).to_contain_text("5 × 4 × 3")
        type_in(page, page.locator("[name='bounds[1]']"), "lots")
        press(page, "Solve")
        expect(error_beside(page, "bounds[1]")).to_contain_text("lots")
        type_in(page, page.locator("[name='bounds[1]']"), "100")
        tab_to(page, page.locator("[name=goal]"))
        page.keyboard.press("ArrowDown")
        type_in(page, page.locator("[name=budget]"), "8")
        worksheet = saved(page, "Get the worksheet")
        sheet = rows_of(worksheet)
        assert worksheet.suggested_filename == "Suzuki screen-worksheet-1.xlsx" and len(sheet) == 8
        drop(page, "filled.xlsx", measured(sheet))
        press(page, "Send")
        expect(page.locator("#batches tbody tr")).to_have_count(2)
        assert_whole(page)
        press(page, "Solve")
        expect(page.locator("#when")).to_contain_text("Round 2")
        second_report, report = page.url, saved(page, "Save this report", "link")
        assert report.suggested_filename == "Suzuki-screen-round-2-report.html"
        report.save_as(tmp_path / "report.html")

        page.goto(f"{first_report}/")
        page.locator("#newer").click()
        expect(page).to_have_url(second_report)
        page.goto(url)
        type_in(page, page.get_by_role("searchbox"), "suzuki SOLVENT")
        page.keyboard.press("Enter")
        page.wait_for_url("**search=*")
        assert page.locator("#tensors a").all_inner_texts() == ["Suzuki screen"]

    page.goto((tmp_path / "report.html").as_uri())
    expect(page.locator("#used")).to_have_text("38")
    job = httpx.get(f"{service_url}/v1/jobs/{second_report.rpartition('/')[2]}", trust_env=False).json()
    [plan] = httpx.get(f"{service_url}/v1/tensors/{job['tensor_id']}/plans", trust_env=False).json()["plans"]
    assert job["options"]["bounds"] == [None, 100] and plan["goal"] == "max"


def test_from_named_axes_with_keys(page, tmp_path):
    key, other = (wedge("keys", "create", name, "--data-dir", tmp_path).stdout.strip() for name in "ab")
    with serve(tmp_path, flags=["--require-keys"]) as service, Client(service.url, key=key) as client:
        page.goto(f"{service.url}/start")
        assert_whole(page)
        page.locator("#key").fill(key)
        page.keyboard.press("Enter")
        for number, (name, labels) in enumerate({"ligand": "a\nb\nc", MARKUP: "x\ny"}.items()):
            page.locator(f"[name='axes[{number}].name']").fill(name)
            page.locator(f"[name='axes[{number}].labels']").fill(labels)
        page.get_by_label("Name of the campaign").fill(MARKUP)
        page.locator("[name=budget]").fill("0")
        page.get_by_role("button", name="Get the first worksheet").click()
        expect(error_beside(page, "budget")).to_contain_text("budget: ")

        # The answer is lost on its way, so the user tries again.
        page.locator("[name=budget]").fill("4")
        page.route("**/plans?*", lambda route: (route.fetch(), route.abort()), times=1)
        page.get_by_role("button", name="Get the first worksheet").click()
        expect(page.get_by_role("alert")).to_contain_text("cannot be reached")
        with page.expect_download() as download:
            page.get_by_role("button", name="Get the first worksheet").dblclick()
        assert len(rows_of(download.value)) == 4
        [tensor] = (client.tensor(own.id) for own in client.tensors())
        assert page.locator("#worksheets p").count() == 1
        assert_whole(page)

        tensor.observe([[0, 0]], [1.0])
        page.reload()
        page.get_by_text("Withdraw").click()
        page.get_by_role("button", name="Delete these values").click()
        expect(page.locator("#batches")).to_have_text("None yet.")

        with httpx.Client(base_url=service.url, trust_env=False, cookies={"wedge_key": other}) as stranger:
            assert stranger.get(f"/tensors/{tensor.id}").status_code == 404
            assert tensor.id not in stranger.get("/", params={"search": "ligand"}).text

        [listed] = json.loads(wedge("keys", "list", "a", "--json", "--data-dir", tmp_path).stdout)
        wedge("keys", "revoke", listed["id"], "--data-dir", tmp_path)
        link = page.get_by_role("link", name="csv")
        link.click()
        expect(page.locator("#worksheets .error")).to_contain_text("revoked")
        page.goto(link.evaluate("link => link.href"))
        expect(page.get_by_role("alert")).to_contain_text("revoked")
