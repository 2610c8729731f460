"""NetCDF files, classic and version 4. xarray applies their conventions: fill values, packing and dates."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import PurePosixPath
from typing import IO, Any

import numpy as np

from wedge_core import InvalidInputError

from .._archives import first_bytes, open_file
from .._labels import Axis
from .._reading import Array, Content, Reading
from .._words import quote
from .entries import Entries, choose_variable, dense_entries, label_texts, leave_out_arrays, slabs_of
from .libraries import HDF5_MAGIC, check_compression, damage, load, open_hdf5

# What the format puts in cells that were never written, unless a variable names its own fill value. Bytes have none.
_DEFAULT_FILLS = {
    "i2": -32767,
    "u2": 65535,
    "i4": -2147483647,
    "u4": 4294967295,
    "i8": -9223372036854775806,
    "u8": 18446744073709551614,
    "f4": 9.969209968386869e36,
    "f8": 9.969209968386869e36,
}


def read(content: Content, axes: Sequence[Axis] | None, reading: Reading) -> Entries:
    """A variable, with its dimensions as axes and their coordinates as labels. In a group, it is `group/variable`."""
    xarray, magic = load("xarray", "NetCDF"), first_bytes(content, 4)
    if magic == b"CDF\x05":
        raise InvalidInputError(
            "The file is in NetCDF's variant CDF-5, which cannot be read here. Convert it: nccopy -k nc4 old.nc new.nc."
        )
    with open_file(content) as file, damage("NetCDF"), warnings.catch_warnings(action="ignore"), ExitStack() as stack:
        if magic != HDF5_MAGIC and not magic.startswith(b"CDF"):
            raise ValueError("it begins like neither version")
        root = None
        if magic == HDF5_MAGIC:
            root = stack.enter_context(open_hdf5(stack.enter_context(open_file(content)), "NetCDF 4"))
        variables, data = _variables(xarray, file, root, stack)
        name = choose_variable(_candidates(variables, data, reading), axes, reading)
        variable, dimensions = variables[name], list(map(str, variables[name].dims))
        coordinates = [_coordinates_of(name, dimension, variables) for dimension in dimensions]
        used = [name, *filter(None, coordinates)]
        for own in used:
            if root is not None and own in root:
                check_compression(own, root[own])
        numeric = {other: own.size for other, own in variables.items() if own.dtype.kind in "biuf"}
        leave_out_arrays({other: size for other, size in numeric.items() if other not in used}, reading)
        reading.check_bytes(variable.size * variable.dtype.itemsize)
        entries = dense_entries(variable.shape, _decoded(xarray, name, variable, reading), reading)
        labels = [None if own is None else _labels(xarray, own, variables[own], reading) for own in coordinates]
        return replace(entries, names=dimensions, labels=labels)


def _variables(xarray: Any, file: IO[bytes], root: Any, stack: ExitStack) -> tuple[dict[str, Any], list[str]]:
    """All variables by their paths, and the paths of those that are no coordinates."""
    options = {"decode_cf": False, "create_default_indexes": False, "cache": False}
    engine, paths = "scipy" if root is None else load("h5netcdf", "NetCDF 4").__name__, [""]
    if root is not None:
        root.visititems(lambda path, item: paths.append(path) if hasattr(item, "keys") else None)
    variables: dict[str, Any] = {}
    data = []
    for path in paths:
        file.seek(0)
        group = stack.enter_context(xarray.open_dataset(file, engine=engine, group=path or None, **options))
        prefix = f"{path}/".lstrip("/")
        variables |= {f"{prefix}{name}": own for name, own in group.variables.items()}
        bounds = {own.attrs.get("bounds") for own in group.variables.values()}
        data += [f"{prefix}{name}" for name in group.data_vars if name not in bounds]
    return variables, data


def _candidates(variables: Mapping[str, Any], data: Sequence[str], reading: Reading) -> dict[str, tuple[int, ...]]:
    """The shapes of the variables that may be the tensor. Groups are searched if the top has none, or on request."""
    shapes = {name: variables[name].shape for name in data if variables[name].dtype.kind in "biuf"}
    shapes = {name: shape for name, shape in shapes.items() if shape}
    top = {name: shape for name, shape in shapes.items() if "/" not in name}
    is_open = reading.options.value_column in (None, "value")
    return top if is_open and any(len(shape) > 1 for shape in top.values()) else shapes


def _coordinates_of(name: str, dimension: str, variables: Mapping[str, Any]) -> str | None:
    """The variable that is named like the dimension, in the same group or the nearest one above."""
    paths = (str(group / dimension) for group in PurePosixPath(name).parents)
    return next((path for path in paths if path in variables and variables[path].dims[:1] == (dimension,)), None)


def _decoded(xarray: Any, name: str, variable: Any, reading: Reading) -> Iterator[Array]:
    attributes, stored = variable.attrs, variable.dtype
    is_unsigned = stored.kind == "i" and str(attributes.get("_Unsigned")).lower() == "true"

    def as_meant(numbers: Any) -> Any:
        is_signed = np.asarray(numbers).dtype.kind == "i"
        return np.asarray(numbers).astype(f"u{stored.itemsize}") if is_unsigned and is_signed else numbers

    limits = attributes.get("valid_range", (attributes.get("valid_min", -np.inf), attributes.get("valid_max", np.inf)))
    # A valid range is in the file's own numbers, unless its type shows that it is in the unpacked ones.
    is_unpacked = (
        "scale_factor" in attributes
        and stored.kind != "f"
        and any(np.asarray(limit).dtype.kind == "f" and np.isfinite(limit) for limit in limits)
    )
    low, high = map(as_meant, limits)
    fill = None if "_FillValue" in attributes or is_unsigned else _DEFAULT_FILLS.get(stored.str[1:])
    invalid_count = 0
    for slab in slabs_of(variable):
        piece = xarray.Dataset({"slab": (variable.dims, slab, attributes)})
        decoded = xarray.decode_cf(piece, decode_times=False, decode_timedelta=False, decode_coords=False)
        numbers = np.where(fill is not None and slab == fill, np.nan, decoded["slab"].to_numpy())
        judged = numbers if is_unpacked else as_meant(slab)
        invalid = ((judged < low) | (judged > high)) & ~np.isnan(numbers)
        invalid_count += int(invalid.sum())
        yield np.where(invalid, np.nan, numbers)
    reading.leave_out(f"array {quote(name)}", invalid_count, "they lie outside its valid range")


def _labels(xarray: Any, name: str, variable: Any, reading: Reading) -> list[str]:
    reading.check_labels(variable.shape[0])
    own, units = xarray.Dataset({"labels": variable}), str(variable.attrs.get("units", ""))
    if " since " in units and "calendar" in variable.attrs:
        load("cftime", "NetCDF's calendars")
    try:
        cells = xarray.decode_cf(own, decode_timedelta=False)["labels"].to_numpy()
    except (ValueError, ImportError, OverflowError):  # such as months, which have no fixed length
        cells = xarray.decode_cf(own, decode_times=False)["labels"].to_numpy()
        reading.note(
            f"The coordinates of {quote(name)} name no dates, and were read as numbers of {quote(units)}. "
            "Further files must count from the same start."
        )
    if len(cells) and hasattr(cells[0], "calendar"):
        labels = [str(cell).removesuffix(" 00:00:00") for cell in cells]
    else:
        labels = label_texts(cells)
    if len(set(labels)) < len(labels):
        raise InvalidInputError(f"The coordinates of {quote(name)} repeat, so they cannot be its labels.")
    return labels
