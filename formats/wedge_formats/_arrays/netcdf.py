"""NetCDF files, classic and version 4. xarray applies their conventions: fill values, packing and dates."""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from wedge_core import InvalidInputError

from .._archives import first_bytes, open_file
from .._labels import Axis
from .._reading import Array, Content, Reading
from .._words import quote
from .entries import Entries, choose_variable, dense_entries, label_texts, slabs_of
from .libraries import HDF5_MAGIC, damage, load, open_hdf5

# What the format puts in cells that were never written, unless a variable names its own fill value.
_DEFAULT_FILLS = {"i2": -32767, "i4": -2147483647, "f4": 9.969209968386869e36, "f8": 9.969209968386869e36}


def read(content: Content, axes: Sequence[Axis] | None, reading: Reading) -> Entries:
    """A variable, with its dimensions as axes and their coordinates as labels."""
    xarray, engine = load("xarray", "NetCDF"), "scipy"
    with open_file(content) as file, damage("NetCDF"), warnings.catch_warnings(action="ignore"):
        if first_bytes(content, 4) == HDF5_MAGIC:
            with open_hdf5(file, "NetCDF 4"):
                engine = load("h5netcdf", "NetCDF 4").__name__
            file.seek(0)
        elif not first_bytes(content, 4).startswith(b"CDF"):
            raise ValueError("it begins like neither version")
        options = {"decode_cf": False, "create_default_indexes": False, "cache": False}
        with xarray.open_dataset(file, engine=engine, **options) as raw:
            numeric = {str(name): own for name, own in raw.data_vars.items() if own.dtype.kind in "biuf" and own.ndim}
            bounds = {own.attrs.get("bounds") for own in raw.variables.values()}
            name = choose_variable(
                {name: own.shape for name, own in numeric.items() if name not in bounds}, axes, reading
            )
            variable = numeric[name].variable
            reading.check_bytes(variable.size * variable.dtype.itemsize)
            entries = dense_entries(variable.shape, _decoded(xarray, variable), reading)
            labels = [_labels(xarray, raw, str(dimension), reading) for dimension in variable.dims]
            return replace(entries, names=list(map(str, variable.dims)), labels=labels)


def _decoded(xarray: Any, variable: Any) -> Iterator[Array]:
    attributes = variable.attrs
    low, high = attributes.get(
        "valid_range", (attributes.get("valid_min", -np.inf), attributes.get("valid_max", np.inf))
    )
    fill = None if "_FillValue" in attributes else _DEFAULT_FILLS.get(variable.dtype.str[1:])
    for slab in slabs_of(variable):
        piece = xarray.Dataset({"slab": (variable.dims, slab, attributes)})
        numbers = xarray.decode_cf(piece, decode_times=False, decode_timedelta=False, decode_coords=False)[
            "slab"
        ].to_numpy()
        # A valid range is in the file's own numbers, unless its type shows that it is in the unpacked ones.
        judged = numbers if "scale_factor" in attributes and np.asarray(low).dtype.kind != slab.dtype.kind else slab
        yield np.where((judged < low) | (judged > high) | (fill is not None and slab == fill), np.nan, numbers)


def _labels(xarray: Any, raw: Any, dimension: str, reading: Reading) -> list[str] | None:
    if dimension not in raw.variables or raw[dimension].dims[0] != dimension:
        return None
    reading.check_labels(raw.sizes[dimension])
    own = xarray.Dataset({"labels": raw.variables[dimension]})
    try:
        cells = xarray.decode_cf(own, decode_timedelta=False)["labels"].to_numpy()
    except (ValueError, ImportError, OverflowError):  # a calendar that has no Gregorian dates
        cells = xarray.decode_cf(own, decode_times=False)["labels"].to_numpy()
    labels = label_texts(cells)
    if len(set(labels)) < len(labels):
        raise InvalidInputError(f"The coordinates of {quote(dimension)} repeat, so they cannot be its labels.")
    return labels
