"""Take the README's screenshot: `python -m benchmarks.screenshot`, with the group `dev` and Chromium."""

from tests.browser import chromium
from tests.stack import serve
from wedge_client import Client

from .harness import ROOT
from .measured import Measured, kinetic

if __name__ == "__main__":
    data = Measured(kinetic(), 0.01)
    with serve() as service, Client(service.url) as client, chromium() as browser:
        axes = dict(zip(("sample", "emission", "excitation", "time"), data.tensor.shape, strict=True))
        tensor, cells = client.create_tensor(axes, name="Kinetic fluorescence"), data.uniform_cells(0)
        tensor.observe(cells, data(cells))
        page = browser.new_page(viewport={"width": 1140, "height": 1590})
        page.goto(tensor.solve(seed=0).report_url)
        page.wait_for_selector("body[data-drawn]")
        page.screenshot(path=ROOT / "docs" / "figures" / "report.png")
        page.emulate_media(color_scheme="dark")
        page.screenshot(path=ROOT / "build" / "report-dark.png", full_page=True)
