"""The public names, which are imported on first use."""

import subprocess
import sys

import wedge_core


def test_every_public_name_is_there():
    assert all(getattr(wedge_core, name).__name__ == name for name in wedge_core.__all__)
    assert set(wedge_core.__all__) <= set(dir(wedge_core))
    assert not hasattr(wedge_core, "solve")


def test_checking_input_loads_no_heavy_library():
    names = "Axis, Forbidden, InvalidInputError, check_axes, check_indices, check_shape, distinct_cells"
    code = f"import sys; from wedge_core import {names}; print(*{{'numba', 'scipy'}} & set(sys.modules))"
    assert not subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout.strip()
