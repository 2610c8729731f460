"""The `python` and `bash` blocks of each page run, in order, and its links lead somewhere."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = {page.name: page for page in sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")])}
BLOCK = re.compile(r"^```(python|bash)\n(.*?)^```", re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize("name", [name for name, page in PAGES.items() if BLOCK.search(page.read_text())])
def test_examples_run(name, service_url, tmp_path):
    steps = [
        code
        if language == "python"
        else f"import subprocess; subprocess.run(['bash', '-eo', 'pipefail', '-c', {code!r}], check=True)"
        for language, code in BLOCK.findall(PAGES[name].read_text())
    ]
    env = os.environ | {
        "WEDGE_URL": service_url,
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
    }
    done = subprocess.run(
        [sys.executable, "-c", "\n".join(steps)], cwd=tmp_path, env=env, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    assert name != "README.md" or done.stdout.startswith("exact")


@pytest.mark.parametrize("name", PAGES)
def test_links_lead_somewhere_and_tables_are_filled(name):
    page = PAGES[name]
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        assert (target := page.parent / path if path else page).exists(), path
        assert not anchor or re.search(rf"(?im)^#+ {anchor.replace('-', '.')}$", target.read_text()), anchor
    assert not re.search(r"<!-- table: .* -->\n<!-- end", page.read_text())
