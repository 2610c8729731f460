"""The word on the first run's wait."""

import numba

from wedge_cli._use.compiling import announcing_compilation


def test_compiling_is_announced_once_and_only_when_it_happens(capsys):
    double, halve = numba.njit(lambda x: 2 * x), numba.njit(lambda x: x / 2)
    for expected in (1, 0):
        with announcing_compilation():
            assert halve(double(3)) == 3
        assert capsys.readouterr().err.count("happens once") == expected
