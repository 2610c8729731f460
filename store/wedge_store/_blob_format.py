"""Named arrays as bytes.

    magic (8) | version (u32) | header length (u32) | JSON header | arrays | XXH3-64 of all that came before (8)

The header lists ``[name, dtype, shape]`` for each array. Arrays are in C order, and the header and each array are
padded to a multiple of 64 bytes from the start, so they can be used in place. Numbers are little-endian.
"""

import json
import math
import struct
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import xxhash
from numpy.typing import ArrayLike, NDArray

from wedge_store._errors import CorruptBlobError
from wedge_store._records import Arrays

_MAGIC = b"WEDGEBLB"
_VERSION = 1
_START = struct.Struct("<8sII")
_ALIGNMENT = 64
_DIGEST_BYTES = 8


def encode(arrays: Mapping[str, ArrayLike]) -> Iterator[bytes | memoryview]:
    """The pieces of a blob, in order. Contiguous arrays are not copied."""
    plain = {name: _plain(array) for name, array in arrays.items()}
    header = json.dumps([[name, array.dtype.str, array.shape] for name, array in plain.items()]).encode()
    pieces: list[bytes | memoryview] = [_START.pack(_MAGIC, _VERSION, len(header)) + header]
    pieces += [array.reshape(-1).view(np.uint8).data for array in plain.values()]
    digest = xxhash.xxh3_64()
    for piece in pieces:
        for part in (piece, bytes(-len(piece) % _ALIGNMENT)):
            digest.update(part)
            yield part
    yield digest.digest()


def decode(content: NDArray[np.uint8], name: str) -> Arrays:
    """The arrays of a blob, as views of ``content``."""
    body = content[:-_DIGEST_BYTES]
    damaged = CorruptBlobError(f"The stored file {name} is damaged: its checksum is wrong. Restore it from a backup.")
    if len(body) < _START.size:
        raise damaged
    magic, version, length = _START.unpack_from(body.data)
    if magic == _MAGIC and version > _VERSION:
        raise CorruptBlobError(f"The stored file {name} has format {version}, which needs a later release.")
    if xxhash.xxh3_64_digest(body.data) != content[-_DIGEST_BYTES:].tobytes():
        raise damaged
    end = _START.size + length
    arrays = {}
    for key, dtype, shape in json.loads(body[_START.size : end].tobytes()):
        start = end + -end % _ALIGNMENT
        end = start + np.dtype(dtype).itemsize * math.prod(shape)
        arrays[key] = body[start:end].view(dtype).reshape(shape)
    return arrays


def _plain(array: ArrayLike) -> NDArray[Any]:
    plain = np.asarray(array, order="C")
    if plain.dtype.kind not in "biufcSU":
        raise TypeError(f"Only arrays of numbers or text can be stored, not {plain.dtype}.")
    return plain
