"""A private service in a subprocess."""

import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec

from ._errors import UnavailableError
from ._files import PathLike

_ANNOUNCEMENT = "Listening on "
# The service stops at once, but may have a large folder to remove.
_STOP_SECONDS = 60


@contextmanager
def local_service(data_dir: PathLike | None) -> Iterator[str]:
    """Yield the address of a service that ends with the block, or with this process."""
    command = [*_wedge_command(), "serve", f"--private-to={os.getpid()}"]
    if data_dir is not None:
        command.append(f"--data-dir={os.fspath(data_dir)}")
    with (
        tempfile.TemporaryFile("w+", errors="replace") as messages,
        # In a session of its own, it is still there to take the last values after Ctrl-C.
        subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=messages,
            text=True,
            start_new_session=True,
        ) as process,
    ):
        try:
            announced = next((line for line in process.stdout or () if line.startswith(_ANNOUNCEMENT)), None)
            if announced is None:
                messages.seek(0)
                raise UnavailableError(f"The local service did not start. {messages.read().strip()}")
            yield announced.removeprefix(_ANNOUNCEMENT).strip()
        finally:
            process.terminate()
            try:
                process.wait(_STOP_SECONDS)
            except subprocess.TimeoutExpired:
                process.kill()


def _wedge_command() -> list[str]:
    """That of this environment, which a notebook's PATH often lacks, or else one that is installed apart."""
    if find_spec("wedge_cli"):
        return [sys.executable, "-P", "-m", "wedge_cli"]
    if installed := shutil.which("wedge"):
        return [installed]
    raise UnavailableError(
        "Client.local() needs the service, and only the client is installed. In a checkout of wedge-completion, which "
        "is not on PyPI, run `pip install .` Or connect to a service that runs elsewhere, with Client(url)."
    )
