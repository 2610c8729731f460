"""The `python` and `bash` blocks of each page run, in order, and print what its `output` blocks show.

An `output` block lists some of the lines that the block before it prints, in order. In them, "…" stands for any text.
"""

import os
import re
import subprocess
import sys
from itertools import groupby
from pathlib import Path

import pytest
import typer

from wedge_cli._app import build_app

ROOT = Path(__file__).parents[1]
PAGES = {page.name: page for page in sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")])}
BLOCK = re.compile(r"^```(python|bash)\n(.*?)^```\n(?:\s*^```output\n(.*?)^```)?", re.DOTALL | re.MULTILINE)
END = "-- end of block --"
COMMANDS = typer.main.get_command(build_app()).commands


def program(blocks):
    """Python that runs the blocks. Shell blocks in a row share one shell."""
    for language, run in groupby(blocks, lambda block: block[0]):
        if language == "python":
            yield from (f"{code}\nprint({END!r})" for _, code, _ in run)
        else:
            script = "".join(f"{code}\necho {END!r}\n" for _, code, _ in run)
            yield f"import subprocess; subprocess.run(['bash', '-eo', 'pipefail', '-c', {script!r}], check=True)"


@pytest.mark.parametrize("name", [name for name, page in PAGES.items() if BLOCK.search(page.read_text())])
def test_examples_run_and_print_what_is_shown(name, service_url, tmp_path):
    blocks = BLOCK.findall(PAGES[name].read_text())
    env = os.environ | {
        "WEDGE_URL": service_url,
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
    }
    done = subprocess.run(
        [sys.executable, "-u", "-c", "\n".join(program(blocks))], cwd=tmp_path, env=env, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    assert name != "README.md" or done.stdout.startswith("exact")
    for (_, _, shown), printed in zip(blocks, done.stdout.split(END)[:-1], strict=True):
        lines = iter(printed.splitlines())
        for claim in shown.splitlines():
            pattern = ".*".join(re.escape(part.strip()) for part in claim.split("…"))
            assert any(re.fullmatch(pattern, line) for line in lines), f"{claim!r} is not in:\n{printed}"


def flags_of(command):
    own = {flag for parameter in command.params for flag in (*parameter.opts, *parameter.secondary_opts)}
    return own.union(*map(flags_of, getattr(command, "commands", {}).values()), {"--help"})


@pytest.mark.parametrize("name", PAGES)
def test_commands_and_flags_exist(name):
    text = PAGES[name].read_text().replace("\\\n", "")
    for command, rest in re.findall(r"(?:`|^|&& )wedge ([a-z][a-z-]*)((?:(?!&&)[^`|#\n])*)", text, re.MULTILINE):
        if command in COMMANDS or "--" in rest:
            assert set(re.findall(r"(?<!\S)--[a-z-]+", rest)) <= flags_of(COMMANDS[command]), f"wedge {command}{rest}"


def test_the_page_on_the_command_line_has_every_command_and_no_other_flags():
    text = PAGES["cli.md"].read_text()
    assert not [name for name in COMMANDS if not re.search(f"`(wedge )?{name}`", text)]
    assert set(re.findall(r"(?<=[` ])--[a-z][a-z-]*", text)) <= set().union(*map(flags_of, COMMANDS.values()))


@pytest.mark.parametrize("name", PAGES)
def test_links_lead_somewhere_and_tables_are_filled(name):
    page = PAGES[name]
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        assert (target := page.parent / path if path else page).exists(), path
        assert not anchor or re.search(rf"(?im)^#+ {anchor.replace('-', '.')}$", target.read_text()), anchor
    assert not re.search(r"<!-- table: .* -->\n<!-- end", page.read_text())
