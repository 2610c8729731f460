import itertools

import pandas as pd
import pytest


def test_continuous_axes_from_a_table_to_points(run):
    rows = [(x, y, (1 + x) * (2 + y)) for x, y in itertools.product([0, 0.5, 1, 1.5, 2], range(6))]
    pd.DataFrame(rows[:7] + rows[8:], columns=["x", "y", "value"]).to_csv("runs.csv", index=False)
    tensor = run("observe", "runs.csv", "--axes", "x,y", "--continuous", "x", "--json").fields["tensor_id"]
    assert "Continuous: x, y" in run("describe", tensor, "--continuous", "y").out
    run("solve", tensor, "--method", "als", "--rank", 1, "--seed", 0)
    (found,) = run("predict", tensor, "--point", "0.25,1.5", "--level", 0.9, "--json").fields["predictions"]
    assert (found["x"], found["y"], found["value"]) == pytest.approx((0.25, 1.5, 4.375), rel=1e-3)
    assert "outside the range" in run("predict", tensor, "--point", "3,1", fails=True).err
    assert "no coordinates" in run("plan", "--axis", "a=3", "--axis", "b=3", "--continuous", "a", fails=True).err
    run("complete", "runs.csv", "--axes", "x,y", "--continuous", "x,y", "--method", "als", "--rank", 1, "-o", "all.csv")
    assert pd.read_csv("all.csv")["value"][7] == pytest.approx(rows[7][2], rel=1e-3)
