"""A second process compiles the sampler after an installation."""

import os
import subprocess
import sys

import numpy as np

import wedge_core
from wedge_core._kernels.ahead import _signature, compiling_ahead, sweep_chain

SCRIPT = """
from wedge_core._kernels.ahead import _signature, compiling_ahead, sweep_chain
with compiling_ahead():
    sweep_chain.compile(_signature())
print(len(sweep_chain.stats.cache_hits), len(sweep_chain.stats.cache_misses))
"""


def test_the_sampler_comes_from_the_second_process(tmp_path):
    (tmp_path / "numba.py").write_text("raise SystemExit('a file in the folder of the user was run')")
    env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "kernels"), "NUMBA_NUM_THREADS": "2"}
    output = subprocess.check_output([sys.executable, "-P", "-c", SCRIPT], cwd=tmp_path, env=env, text=True)
    assert output.split() == ["1", "0"]


def test_it_compiles_what_a_fit_calls_and_only_on_the_first_use():
    cells = np.argwhere(np.ones((4, 3, 3)))
    wedge_core.complete((4, 3, 3), cells, np.random.default_rng(0).random(len(cells)), method="bayes", rank=1, seed=0)
    assert _signature() in sweep_chain.signatures
    with compiling_ahead():
        assert sweep_chain.compiled_by is None
