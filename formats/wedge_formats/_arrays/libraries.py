"""Using the libraries that read MATLAB, NetCDF and HDF5 files."""

import importlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

from wedge_core import InvalidInputError

from .._words import quote

HDF5_MAGIC = b"\x89HDF"
# The compression plugins that NetCDF offers, by their registered numbers.
_FILTERS = {307: "bzip2", 32001: "blosc", 32004: "lz4", 32015: "zstd"}


def load(module: str, purpose: str) -> Any:
    """A library of the extra `arrays`."""
    try:
        return importlib.import_module(module)
    except ImportError:
        raise InvalidInputError(
            f"Reading {purpose} needs the package {module}. Install the extra wedge-completion[arrays] where the file "
            "is read. In the source folder, run: pip install '.[arrays]'"
        ) from None


@contextmanager
def damage(kind: str) -> Iterator[None]:
    """These libraries raise errors of every class for a damaged file."""
    try:
        yield
    except (InvalidInputError, MemoryError):
        raise
    except Exception as error:
        cause = str(error).strip().partition("\n")[0][:200] or type(error).__name__
        raise InvalidInputError(
            f"The file is not a whole {kind} file ({cause}). Check the format option, or save it again."
        ) from None


def check_compression(name: str, dataset: Any) -> None:
    """Refuse an HDF5 dataset that needs a plugin."""
    settings, h5py = dataset.id.get_create_plist(), load("h5py", "HDF5")
    for number, *_ in map(settings.get_filter, range(settings.get_nfilters())):
        if not h5py.h5z.filter_avail(number):
            method = _FILTERS.get(number, f"the HDF5 filter {number}")
            raise InvalidInputError(
                f"{quote(name)} is compressed with {method}, which cannot be unpacked here. "
                "Save it with zlib, or without compression."
            )


@contextmanager
def open_hdf5(file: IO[bytes], purpose: str) -> Iterator[Any]:
    """An HDF5 file that is known to point at no other file, which would be one on the machine that reads it."""
    h5py = load("h5py", purpose)
    with h5py.File(file, "r") as root:

        def points_outside(name: str, link: object) -> str | None:
            item = root[name] if isinstance(link, h5py.HardLink) else None
            outside = isinstance(item, h5py.Dataset) and (item.external or item.is_virtual)
            return name if outside or isinstance(link, h5py.ExternalLink) else None

        if name := root.visititems_links(points_outside):
            raise InvalidInputError(f"{quote(name)} is kept in another file. Save the data in one file.")
        yield root
