"""The size that a Parquet file unpacks to, which Polars does not tell before it has spent the memory.

The footer and the page headers are structs in Thrift's compact protocol, here dicts by field number.
"""

from typing import Any

from wedge_core import InvalidInputError

_MAGIC = b"PAR1"
# Field numbers in parquet.thrift.
_FILE_ROWS, _FILE_GROUPS = 3, 4
_GROUP_CHUNKS, _GROUP_ROWS = 1, 3
_CHUNK_METADATA = 3
_CHUNK_LENGTH, _CHUNK_DATA_START, _CHUNK_DICTIONARY_START = 7, 9, 11
_PAGE_UNPACKED, _PAGE_PACKED = 2, 3
# Type numbers of the protocol.
_TRUE, _FALSE, _BYTE, _I16, _I32, _I64, _DOUBLE, _BINARY, _LIST, _SET, _MAP, _STRUCT = range(1, 13)


def parquet_size(content: bytes) -> tuple[int, int]:
    """The bytes in all pages once they are decompressed, and the number of rows."""
    if not content.startswith(_MAGIC) or not content.endswith(_MAGIC):
        raise InvalidInputError("The file is not a whole Parquet file. Check the format option, or write it again.")
    try:
        footer = _Cursor(content, len(content) - 8 - int.from_bytes(content[-8:-4], "little")).struct()
        groups = footer.get(_FILE_GROUPS, [])
        chunks = [chunk[_CHUNK_METADATA] for group in groups for chunk in group[_GROUP_CHUNKS]]
        if sum(chunk[_CHUNK_LENGTH] for chunk in chunks) > len(content):
            raise ValueError("its columns overlap")
        rows = max(footer[_FILE_ROWS], sum(group[_GROUP_ROWS] for group in groups))
        return sum(_chunk_size(content, chunk) for chunk in chunks), int(rows)
    except (LookupError, TypeError, ValueError, AttributeError, RecursionError):
        raise InvalidInputError(
            "The Parquet file is damaged: its footer does not fit its pages. Write it again."
        ) from None


def _chunk_size(content: bytes, chunk: dict[int, Any]) -> int:
    start = chunk.get(_CHUNK_DICTIONARY_START) or chunk[_CHUNK_DATA_START]
    cursor, size = _Cursor(content, start), 0
    while cursor.position < start + chunk[_CHUNK_LENGTH]:
        page = cursor.struct()
        size += page[_PAGE_UNPACKED]
        cursor.position += page[_PAGE_PACKED]
    return size


class _Cursor:
    """Reads integers by their size alone: no length or offset is negative, and other fields are not used."""

    def __init__(self, content: bytes, position: int) -> None:
        if position < 0:
            raise ValueError("a position before the file")
        self.content, self.position = content, position

    def struct(self) -> dict[int, Any]:
        fields, number = {}, 0
        while byte := self._byte():
            step, kind = divmod(byte, 16)
            number = number + step if step else self._varint() >> 1
            fields[number] = None if kind in (_TRUE, _FALSE) else self._value(kind)
        return fields

    def _value(self, kind: int) -> Any:
        if kind in (_TRUE, _FALSE, _BYTE):
            return self._byte()
        if kind in (_I16, _I32, _I64):
            return self._varint() >> 1
        if kind in (_DOUBLE, _BINARY):
            length = 8 if kind == _DOUBLE else self._varint()
            self.position += length
            return None
        if kind in (_LIST, _SET):
            count, item = divmod(self._byte(), 16)
            count = self._varint() if count == 15 else count
            if count > len(self.content) - self.position:
                raise ValueError("a list longer than the file")
            return [self._value(item) for _ in range(count)]
        if kind == _STRUCT:
            return self.struct()
        raise ValueError("a type that Parquet does not use")

    def _varint(self) -> int:
        number = 0
        for shift in range(0, 70, 7):
            byte = self._byte()
            number |= (byte & 127) << shift
            if byte < 128:
                return number
        raise ValueError("an integer of more than 64 bits")

    def _byte(self) -> int:
        self.position += 1
        return self.content[self.position - 1]
