"""From the bytes of a text file, however it was saved, to UTF-8 with plain line ends."""

import codecs
import re
from collections.abc import Callable, Iterable
from itertools import islice

from wedge_core import InvalidInputError

from ._archives import gunzip
from ._reading import Reading
from ._words import quote, tidy

# Windows-1252, in which any runs of valid UTF-8 count as such: files edited on two systems have both.
WESTERN = "cp1252"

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
    b"\xd0\xcf\x11\xe0": "an xls workbook. Save it as xlsx or CSV",
}
# Fields that are tried in each code page. A handful of labels tells the pages apart.
_SAMPLE_FIELDS = 5000
_FIELD_END = re.compile(r'[,;\t"\r\n]')
_STRAY_BYTES = {0xDC00 + byte: bytes([byte]).decode(WESTERN, "ignore") or chr(byte) for byte in range(0x80, 0x100)}


def read_text(content: bytes, reading: Reading, known: Callable[[], Iterable[str]] = tuple) -> bytes:
    """The text as UTF-8, with no lone carriage return. The `known` names and labels reveal a code page."""
    content = gunzip(content, reading)
    for magic, advice in _OTHER_FORMATS.items():
        if content.startswith(magic):
            raise InvalidInputError(f"The file is not text, but {advice}.")
    content = _as_utf8(content, reading, known)
    if b"\r" in content and re.search(rb"\r(?!\n)", content):
        content = re.sub(rb"\r+\n|\r", b"\n", content)
    if (place := content.find(b"\0")) >= 0:
        raise InvalidInputError(
            f"Row {_line(content, place)} holds a NUL character, so the file is not text. "
            "Check the format and encoding options."
        )
    return content.removesuffix(b"\x1a")  # DOS programs end a file with Ctrl-Z


def _as_utf8(content: bytes, reading: Reading, known: Callable[[], Iterable[str]]) -> bytes:
    encoding = _marked_encoding(content) or reading.options.encoding
    if encoding == "utf-8-sig":
        content, encoding = content.removeprefix(codecs.BOM_UTF8), None
    if encoding is not None:
        reading.account.encoding = encoding
        return _transcode(content, encoding)
    if _is_utf8(content):
        reading.account.encoding = "utf-8"
        return content
    reading.account.encoding = page = _code_page(content, known())
    reading.note(f"The file is not UTF-8, and was read as {page}. If that is wrong, give the encoding option.")
    return _decode(content, page).encode()


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero bytes of its digits and separators.
    even, odd = content[0:4096:2].count(0), content[1:4096:2].count(0)
    if max(even, odd) > min(len(content), 4096) / 8 and min(even, odd) < max(even, odd) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _is_utf8(content: bytes) -> bool:
    try:
        return content.isascii() or bool(content.decode())
    except UnicodeDecodeError:
        return False


def _transcode(content: bytes, encoding: str) -> bytes:
    try:
        # These codecs are for host names and string literals, and some take quadratic time.
        if codecs.lookup(encoding).name in ("idna", "punycode", "unicode-escape", "raw-unicode-escape", "undefined"):
            raise LookupError
        return content.decode(encoding).removeprefix("\ufeff").encode()
    except UnicodeError as error:
        row = content[: getattr(error, "start", 0)].decode(encoding, "replace").count("\n") + 1
        raise InvalidInputError(
            f"Row {row} is not {encoding} text. Give the right encoding option, or save the file as UTF-8."
        ) from None
    except (LookupError, ValueError):
        raise InvalidInputError(
            f"encoding: {quote(encoding)} is not a text encoding. Examples are utf-8, cp1251 and shift_jis."
        ) from None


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


def _line(content: bytes, place: int) -> int:
    return content.count(b"\n", 0, place) + 1
