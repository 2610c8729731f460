import json
import sys
from types import SimpleNamespace

import pytest

from wedge_cli import main


@pytest.fixture
def run(service_url, monkeypatch, capsys, tmp_path):
    """Runs a command in this process and in a folder of its own. With `--json`, `fields` has what it printed."""
    monkeypatch.setenv("WEDGE_URL", service_url)
    monkeypatch.chdir(tmp_path)

    def command(*arguments, fails=False):
        monkeypatch.setattr(sys, "argv", ["wedge", *map(str, arguments)])
        with pytest.raises(SystemExit) as ended:
            main()
        out, err = capsys.readouterr()
        assert bool(ended.value.code) == fails, out + err
        assert not fails or len(err.splitlines()) == 1
        return SimpleNamespace(out=out, err=err, fields=json.loads(out) if "--json" in arguments else None)

    return command
