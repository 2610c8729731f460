"""From the bytes of a text file, however it was saved, to UTF-8 with plain line ends."""

import codecs
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice

from wedge_core import InvalidInputError, LimitError

from ._archives import open_stream
from ._reading import Content, Reading
from ._words import quote, tidy

# Windows-1252, in which any runs of valid UTF-8 count as such: files edited on two systems have both.
WESTERN = "cp1252"

# Read at a time. Parsing takes up to 16 times as much.
BLOCK_BYTES = 2**22
# Far more than the widest table needs.
_LONGEST_LINE = 2**26
# Enough to tell the format and the encoding by.
_START_BYTES = 4096

_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What spreadsheet programs save in, on Windows, macOS and DOS.
_CODE_PAGES = (
    *(WESTERN, "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874"),
    *("cp932", "gb18030", "cp949", "cp950", "mac-roman", "cp850", "cp437", "iso8859-2", "iso8859-15", "koi8-r"),
)
_OTHER_FORMATS = {
    b"PK\x03\x04": "a zip archive. Give format=xlsx or format=npz",
    b"PAR1\x15": "a Parquet file. Give format=parquet",
    b"\x93NUMPY": "a NumPy array. Give format=npy",
    b"MATLAB ": "a MATLAB file. Give format=mat",
    b"\x89HDF": "an HDF5 file. If it is NetCDF, give format=nc",
    **dict.fromkeys((b"CDF\x01", b"CDF\x02", b"CDF\x05"), "a NetCDF file. Give format=nc"),
    b"\xd0\xcf\x11\xe0": "an xls workbook. Save it as xlsx or CSV",
}
# Fields that are tried in each code page. A handful of labels tells the pages apart.
_SAMPLE_FIELDS = 5000
_FIELD_END = re.compile(r'[,;\t"\r\n]')
_STRAY_BYTES = {0xDC00 + byte: bytes([byte]).decode(WESTERN, "ignore") or chr(byte) for byte in range(0x80, 0x100)}


def text_blocks(content: Content, reading: Reading, known: Callable[[], Iterable[str]] = tuple) -> Iterator[bytes]:
    """The text as blocks of whole lines in UTF-8, with no lone carriage return.

    The `known` names and labels reveal a code page.
    """
    with open_stream(content, reading) as stream:
        start = stream.read(_START_BYTES)
        for magic, advice in _OTHER_FORMATS.items():
            if start.startswith(magic) and (magic != b"MATLAB " or b"MAT-file" in start[:20]):
                raise InvalidInputError(f"The file is not text, but {advice}.")
        encoding = _marked_encoding(start) or reading.options.encoding
        if encoding == "utf-8-sig":
            start, encoding = start.removeprefix(codecs.BOM_UTF8), None
        reading.account.encoding = encoding or "utf-8"
        pieces: Iterator[bytes] = chain([start + stream.read(BLOCK_BYTES)], iter(lambda: stream.read(BLOCK_BYTES), b""))
        row = 1
        for block in _whole_lines(pieces if encoding is None else _transcoded(pieces, encoding)):
            if encoding is None and not _is_utf8(block):
                block = _from_code_page(block, reading, known)
            if b"\r" in block and re.search(rb"\r(?!\n)", block):
                block = re.sub(rb"\r+\n|\r", b"\n", block)
            if (place := block.find(b"\0")) >= 0:
                row += block.count(b"\n", 0, place)
                raise InvalidInputError(
                    f"Row {row} holds a NUL character, so the file is not text. Check the format and encoding options."
                )
            row += block.count(b"\n")
            yield block.removesuffix(b"\x1a")  # DOS programs end a file with Ctrl-Z


def _whole_lines(pieces: Iterator[bytes]) -> Iterator[bytes]:
    """The same bytes, cut only after a line's end. A file of one piece stays one block."""
    pending = next(pieces, b"")
    for piece in pieces:
        # A carriage return at the very end may be half of a pair.
        if end := pending.rfind(b"\n") + 1 or pending.rstrip(b"\r").rfind(b"\r") + 1:
            yield pending[:end]
        elif len(pending) > _LONGEST_LINE:
            raise LimitError(f"A row is longer than {_LONGEST_LINE:,} bytes. Check the format option.")
        pending = pending[end:] + piece
    yield pending


def _from_code_page(block: bytes, reading: Reading, known: Callable[[], Iterable[str]]) -> bytes:
    if reading.account.encoding in (None, "utf-8"):
        reading.account.encoding = page = _code_page(block, known())
        reading.note(f"The file is not UTF-8, and was read as {page}. If that is wrong, give the encoding option.")
    return _decode(block, reading.account.encoding or WESTERN).encode()


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero bytes of its digits and separators.
    even, odd = content[::2].count(0), content[1::2].count(0)
    if max(even, odd) > len(content) / 8 and min(even, odd) < max(even, odd) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _is_utf8(content: bytes) -> bool:
    try:
        return content.isascii() or bool(content.decode())
    except UnicodeDecodeError:
        return False


def _transcoded(pieces: Iterator[bytes], encoding: str) -> Iterator[bytes]:
    try:
        # These codecs are for host names and string literals, and some take quadratic time.
        if codecs.lookup(encoding).name in ("idna", "punycode", "unicode-escape", "raw-unicode-escape", "undefined"):
            raise LookupError
        "".encode(encoding)  # refuses the codecs that are not for text, such as zlib
        decoder = codecs.getincrementaldecoder(encoding)()
    except (LookupError, ValueError):
        raise InvalidInputError(
            f"encoding: {quote(encoding)} is not a text encoding. Examples are utf-8, cp1251 and shift_jis."
        ) from None
    row = 1
    for piece in chain(pieces, [b""]):
        try:
            text = decoder.decode(piece, final=not piece)
            if converted := (text.removeprefix("\ufeff") if row == 1 else text).encode():
                yield converted
        except UnicodeError as error:
            row += piece[: getattr(error, "start", 0)].decode(encoding, "replace").count("\n")
            raise InvalidInputError(
                f"Row {row} is not {encoding} text. Give the right encoding option, or save the file as UTF-8."
            ) from None
        row += text.count("\n")


def _code_page(content: bytes, known: Iterable[str]) -> str:
    """The code page in which the most known words appear."""
    words = {word for text in known if not text.isascii() for word in _words(text)}
    if not words:
        return WESTERN
    fields = dict.fromkeys(match[0] for match in re.finditer(rb'[^,;\t"\r\n]+', content) if not match[0].isascii())
    sample = b"\n".join(islice(fields, _SAMPLE_FIELDS))
    found = {page: _words(_decode(sample, page)) & words for page in _CODE_PAGES}
    best = max(found, key=lambda page: len(found[page]))
    for page, seen in found.items():
        if len(seen) == len(found[best]) and seen != found[best]:
            raise InvalidInputError(
                f"The file is not UTF-8. It holds {quote(min(found[best] - seen))} if it is {best}, and "
                f"{quote(min(seen - found[best]))} if it is {page}. Give the encoding option."
            )
    return best


def _words(text: str) -> set[str]:
    return {tidy(word).lstrip("'").casefold() for word in _FIELD_END.split(text) if not word.isascii()}


def _decode(content: bytes, page: str) -> str:
    if page == WESTERN:
        return content.decode(errors="surrogateescape").translate(_STRAY_BYTES)
    return content.decode(page, "replace")
