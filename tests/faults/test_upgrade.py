"""Compiled kernels are kept between starts, but not across an upgrade or after damage."""

import os
import shutil
import subprocess
import sys

import numba
import pytest

from wedge_core._kernels import compiling

STEP = "from .compiling import inlined\n@inlined\ndef step(x):\n    return {} * x\n"
KERNEL = "from .compiling import kernel\nfrom .step import step\n@kernel\ndef run(x):\n    return step(x)\n"


def test_a_change_in_an_inlined_file_is_compiled(tmp_path):
    (folder := tmp_path / "kernels").mkdir()
    shutil.copy(compiling.__file__, folder)
    (folder / "loop.py").write_text(KERNEL)

    def start(factor):
        (folder / "step.py").write_text(STEP.format(factor))
        script = "from kernels.loop import run; print(run(5), len(run.stats.cache_hits))"
        env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "volume")}
        return subprocess.check_output([sys.executable, "-B", "-c", script], cwd=tmp_path, env=env, text=True).split()

    assert [start(2), start(2), start(3)] == [["10", "0"], ["10", "1"], ["15", "0"]]
    assert len(list((tmp_path / "volume").rglob("*.nbi"))) == 1


def double(x):
    return 2 * x


def change_one_byte(content):
    at = content.index(b"double", len(content) // 2)
    return content[:at] + b"D" + content[at + 1 :]


@pytest.mark.parametrize(
    ("ending", "damage"),
    [
        ("nbi", lambda _: b""),
        ("nbi", lambda content: content[:-20]),
        ("nbc", lambda _: b""),
        ("nbc", lambda content: bytes(len(content))),
        ("nbc", change_one_byte),
    ],
)
def test_a_damaged_kernel_is_compiled_and_cached_again(tmp_path, monkeypatch, ending, damage):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))

    def start():
        run = compiling.kernel(double)
        return run(5), len(run.stats.cache_hits)

    start()
    (path,) = tmp_path.rglob(f"*.{ending}")
    path.write_bytes(damage(path.read_bytes()))
    assert [start(), start()] == [(10, 0), (10, 1)]
