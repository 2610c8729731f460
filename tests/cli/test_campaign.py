"""The commands for a tensor that changes, and for what a user knows."""

import itertools
import subprocess
import sys
import uuid
from pathlib import Path
from types import SimpleNamespace

import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from wedge_cli._use import knowledge
from wedge_cli._use.errors import CommandError
from wedge_cli._use.output import rule_lines
from wedge_cli._use.wording import as_flags
from wedge_formats import Axis

SOLVENTS, TEMPS = {"1,4-dioxane": 1.0, "THF": 2.0, "C=O": 3.0, "water": 1.5}, (20, 40, 60, 80, 100)
CELLS = list(itertools.product(SOLVENTS, TEMPS, "abc"))


def write(path, cells, factor=1.0):
    rows = [(*cell, factor * SOLVENTS.get(cell[0], 4.0) * cell[1] / 10 * (1 + "abc".index(cell[2]))) for cell in cells]
    pl.DataFrame(rows, ["solvent", "temp", "base", "value"], orient="row").write_csv(path)
    return path


@pytest.fixture
def name(run):
    """A tensor of rank 1 with three cells in four measured."""
    name = uuid.uuid4().hex
    measured = [cell for place, cell in enumerate(CELLS) if place % 4]
    run("observe", write("first.csv", measured), "--axes", "solvent,temp,base", "--name", name)
    return name


def test_a_correction_makes_the_result_stale_and_can_be_withdrawn(run, name):
    def stored():
        run("solve", name, "--rank", 1)
        run("export", name, "--fill", "--select", "solvent=1,4-dioxane", "--select", "temp=20.0", "-o", "out.csv")
        return pl.read_csv("out.csv").filter(base="b")["value"].item()

    solved = run("solve", name, "--bounds", "0,", "--json").fields
    assert solved["options"]["bounds"] == [0, None]
    assert "(RMSE)" in (fresh := run("status", solved["id"]).out) and "out of date" not in fresh
    warned = run("observe", name, write("wrong.csv", CELLS[1:2], 100))
    assert "--replace" in warned.out and "out of date" in run("status", solved["id"]).out
    assert "out of date" in run("predict", name, "--cell", "0,0,0", "--json").err
    run("observe", name, write("right.csv", CELLS[1:2], 2), "--replace")
    assert stored() == 8
    right, wrong, _ = run("batches", name, "--json").fields["batches"]
    assert "replaces" in run("batches", name).out.splitlines()[1]
    run("withdraw", right["id"])
    run("delete", wrong["id"])
    assert stored() == 4


def test_best_solves_when_it_must_and_keeps_what_is_known(run, name):
    first = run("best", name, "--count", 2, "--json").fields
    assert first["labels"][0] == ["C=O", "100", "c"] and first["values"][0] == pytest.approx(90, rel=1e-3)
    assert first["proven"] and first["measured"] == [False, True]
    lowest = run("best", name, "--goal", "min", "--select", "base=b", "--json").fields
    assert lowest["job_id"] == first["job_id"] and lowest["labels"][0] == ["1,4-dioxane", "20", "b"]
    assert "C=O" in run("components", name).out.splitlines()[1]
    run("solve", name, "--scale", "log", "--units-axis", "base")
    run("forbid", name, "solvent=C=O,temp=100.0")
    again = run("best", name, "--json").fields
    assert again["labels"][0] == ["C=O", "80", "c"]
    assert run("status", again["job_id"], "--json").fields["options"]["scale"] == "log"


def test_plates_share_a_setting_and_no_cells_until_none_is_left(run, name):
    one = run("plan", name, "--goal", "max", "--budget", 3, "--same", "temp", "-o", "one.csv", "--json").fields
    assert one["design"] == "optimize" and pl.read_csv("one.csv")["temp"].n_unique() == 1
    assert run("plan", name, "--budget", 50, "--avoid-pending", "--json").fields["entry_count"] == 12
    none = run("plan", name, "--budget", 5, "--avoid-pending", "-o", "none.csv").out
    assert "No cell is left" in none and "Fill in" not in none
    run("delete", one["id"])
    assert "(3 cells" in run("plan", name, "--budget", 5, "--avoid-pending").out
    assert "--avoid-pending" in run("plan", name, "--budget", 5).out


def test_late_labels_and_their_features(run, name):
    late = write("late.csv", [("DMSO", 20, "a")])
    assert "--add-labels" in run("observe", name, late, fails=True).err
    assert "(5 × 5 × 3)" in run("observe", name, late, "--add-labels").out
    sizes = SOLVENTS | {"DMSO": 4.0, "N,N-DMF": 2.5, "unused": 9.0}
    pl.DataFrame({"note": "x", "Solvent": list(sizes), "size": list(sizes.values())}).reverse().write_csv("sizes.csv")
    assert "'note'" in run("describe", name, "--features", "solvent=sizes.csv", "--coordinates", "base=c:3,a:1,b:2").err
    assert "features" in run("add-labels", name, 'solvent="N,N-DMF"', fails=True).err
    axes = run("add-labels", name, 'solvent="N,N-DMF"', "--features", "solvent=sizes.csv", "--json").fields["axes"]
    assert axes[0]["features"] == [[sizes[label]] for label in axes[0]["labels"]] and axes[0]["size"] == 6
    run("solve", name, "--method", "process", "--seed", 0)
    assert axes[2]["coordinates"] == [1 + "abc".index(label) for label in axes[2]["labels"]]
    chosen = "--select", "solvent=N,N-DMF", "--select", "temp=100", "--select", "base=c"
    [cell] = run("predict", name, *chosen, "--level", 0.9, "--json").fields["predictions"]
    assert cell["lower"] < 75 < cell["upper"]


def test_deleting_measurements_needs_a_yes_and_a_name_that_is_unique(run, name):
    assert "--yes" in run("delete", name, fails=True).err
    twin = run("plan", "--shape", "3,3", "--name", name, "--budget", 2, "--json").fields["tensor_id"]
    assert twin in run("delete", name, "--yes", fails=True).err
    run("delete", twin)
    job = run("solve", name, "--no-wait", "--json").fields["id"]
    assert run("cancel", job, "--json").fields["jobs"][0]["state"] in ("cancelled", "succeeded")
    run("delete", name, "--yes")
    assert "no job" in run("status", job, fails=True).err


def test_a_name_may_look_like_an_id(run):
    file = write(f"plan_{uuid.uuid4().hex}.csv", CELLS)
    run("observe", file, "--axes", "solvent,temp,base")
    assert run("status", file, "--json").fields["observed"] == len(CELLS)


def test_messages_say_how_to_quote_a_comma(run):
    name, quoted, others = uuid.uuid4().hex, '"1,4-dioxane"', ("--axis", "temp=20,40", "--axis", "base=a,b")
    cut = run("plan", "--name", name, "--axis", "solvent=1,4-dioxane,THF", *others, "--budget", 2)
    assert quoted in cut.out and quoted in run("observe", name, write("a.csv", CELLS[:1]), fails=True).err
    twice = run("plan", "--axis", "solvent=1,4-dioxane,1,2-dichloroethane", *others, "--budget", 2, fails=True)
    assert quoted in twice.err and quoted in run("plan", "--help").out
    assert "quotes" not in run("plan", "--axis", f"solvent={quoted},THF", *others, "--budget", 2).out


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--forbid", "bsae=a"], "The nearest is 'base'"),
        (["--forbid", "base=z"], "'z' is not a label"),
        (["--coordinates", "base=1"], "needs 2 numbers"),
        (["--same", "bsae"], "'base'"),
        (["--goal", "best"], "max or min"),
    ],
)
def test_a_refused_plan_leaves_no_tensor(run, flags, words):
    name = uuid.uuid4().hex
    new = "--name", name, "--axis", "base=a,b", "--axis", "hour=9", "--budget", 3
    assert words in run("plan", *new, *flags, fails=True).err
    run("status", name, fails=True)


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("l,x\na,1\n", "no row for 'b'"),
        ("l,x\na,1\nb,\n", "column 'x': '' for 'b'"),
        ("l,x\na,1\nb,2\na,3\n", "two rows for 'a'"),
        ("l,x\na,y\nb,z\n", "no column of numbers"),
    ],
)
def test_a_bad_table_of_features(tmp_path, table, words):
    Path(file := tmp_path / "features.csv").write_text(table)
    with pytest.raises(CommandError, match=words):
        knowledge.descriptions([Axis("ligand", 2, ("a", "b"))], None, [f"ligand={file}"])


@given(st.lists(st.text('ab,="', min_size=1, max_size=5), min_size=1, max_size=4, unique=True), st.booleans())
def test_a_rule_is_read_as_it_is_shown(labels, first):
    axes = [Axis("a", len(labels), tuple(labels)), Axis("hour", 5)]
    rule = dict([("a", labels), ("hour", [1, 3])][:: 1 if first else -1])
    [line] = rule_lines(SimpleNamespace(forbidden=[rule]))
    assert knowledge.rules(axes, [line.removeprefix("Forbidden: ")]) == [{0: list(range(len(labels))), 1: [1, 3]}]


def test_messages_name_flags_and_keep_a_users_text():
    assert as_flags("The job's 'job_id' needs replace=true.") == "The job's 'job_id' needs --replace."
    assert as_flags('Try the scale "log", or units_axis.') == "Try --scale log, or --units-axis."


def test_a_command_loads_no_numerics_to_start():
    code = "import sys; from wedge_cli._app import build_app; build_app(); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert not {"numba", "scipy", "fastapi", "sqlalchemy", "celery"} & set(loaded)
