"""Eight floats as one value in a kernel, which LLVM maps to the vector registers that the processor has.

Factor rows are padded to a multiple of eight columns. One compiled kernel then serves every rank at the speed of one
written for that rank. `load` and `store` take a flat position in a C-contiguous float64 array and check no bounds.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from .._types import Floats

LANES = 8
# How many cells ahead rows are fetched, to hide the wait for memory on long axes.
AHEAD = 24

_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_INT32 = ir.IntType(32)
_FLAGS = ("contract", "nsz")


class _LanesType(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__(name="WedgeLanes")


class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


_lanes = _LanesType()
register_model(_LanesType)(_LanesModel)


def padded(rank: int) -> int:
    """The number of columns that holds `rank` in whole vectors."""
    return max(1, -(-rank // LANES)) * LANES


def aligned_zeros(*shape: int) -> Floats:
    """Zeros that start on a cache line, so that no vector straddles two."""
    size = math.prod(shape)
    spare = np.zeros(size + LANES)
    start = -spare.ctypes.data // 8 % LANES
    return spare[start : start + size].reshape(shape)


def _operation(typer: Callable[..., Any]) -> Callable[..., Any]:
    compiled: Callable[..., Any] = intrinsic(typer)
    return compiled


def _address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, args[0]).data
    return builder.bitcast(builder.gep(data, [args[1]]), _VECTOR.as_pointer())


def _is_flat(array: Any) -> bool:
    return bool(array.dtype == types.float64 and array.layout == "C")


def _call(builder: Any, name: str, result: Any, *args: Any, **options: Any) -> Any:
    kind = ir.FunctionType(result, [arg.type for arg in args])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), args, **options)


@_operation
def load(_: Any, array: Any, position: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, signature, args), align=8)

    return (_lanes(array, types.intp), emit) if _is_flat(array) else None


@_operation
def store(_: Any, array: Any, position: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store(args[2], _address(context, builder, signature, args), align=8)

    return (types.void(array, types.intp, _lanes), emit) if _is_flat(array) else None


@_operation
def prefetch(_: Any, array: Any, position: Any) -> Any:
    """Ask for a cache line that will soon be loaded."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        address = builder.bitcast(_address(context, builder, signature, args), cgutils.voidptr_t)
        _call(builder, "llvm.prefetch.p0", ir.VoidType(), address, _INT32(0), _INT32(3), _INT32(1))

    return types.void(array, types.intp), emit


@_operation
def splat(_: Any, value: Any) -> Any:
    """One number in all lanes."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        first = builder.insert_element(_VECTOR(ir.Undefined), args[0], _INT32(0))
        return builder.shuffle_vector(first, first, ir.VectorType(_INT32, LANES)([0] * LANES))

    return _lanes(types.float64), emit


@_operation
def total(_: Any, value: Any) -> Any:
    """The sum of the lanes."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        double = ir.DoubleType()
        return _call(builder, "llvm.vector.reduce.fadd.v8f64", double, double(-0.0), args[0], fastmath=("reassoc",))

    return types.float64(_lanes), emit


@_operation
def root(_: Any, value: Any) -> Any:
    """The square root of each lane."""
    return _lanes(_lanes), lambda context, builder, signature, args: _call(builder, "llvm.sqrt.v8f64", _VECTOR, *args)


@_operation
def larger(_: Any, first: Any, second: Any) -> Any:
    """The larger of each pair of lanes."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.select(builder.fcmp_ordered(">", *args), *args)

    return _lanes(_lanes, _lanes), emit


def _define(symbol: Any, instruction: str) -> None:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return getattr(builder, instruction)(*args, flags=_FLAGS)

    type_callable(symbol)(lambda _: lambda first, second: _lanes if first == second == _lanes else None)
    lower_builtin(symbol, _lanes, _lanes)(emit)


for _name, _instruction in (("add", "fadd"), ("sub", "fsub"), ("mul", "fmul"), ("truediv", "fdiv")):
    _define(getattr(operator, _name), _instruction)
    _define(getattr(operator, f"i{_name}"), _instruction)
