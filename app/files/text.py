"""From a file to text. This is the one place where bytes are decoded."""

import codecs
import re
from pathlib import Path

from rmtp.files.code_pages import decode_code_page
from rmtp.model.errors import Fault, InputError
from rmtp.model.limits import MAX_FILE_BYTES, check_limit

# UTF-32 comes first, because its mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


def read_bytes(path: Path) -> bytes:
    try:
        check_limit(path.stat().st_size, MAX_FILE_BYTES, "bytes")
        with path.open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)  # A pipe has no size until it is read.
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    check_limit(len(data), MAX_FILE_BYTES, "bytes or more")
    if not data:
        raise InputError("is empty")
    return data


def read_text(path: Path, encoding: str | None = None) -> str:
    return decode(read_bytes(path), encoding)


def decode(data: bytes, encoding: str | None = None) -> str:
    """`encoding` is for bytes that are not Unicode, so a folder may mix the two kinds."""
    if encoding is not None:
        _check_encoding(encoding)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b")):
        raise InputError(
            "is a workbook or an archive, not text; a workbook must end in .xlsx, .ods or .xls"
        )
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if certain := marked or _unmarked_utf_16(data):
        text = _strictly(data, certain)
    else:
        try:
            text = data.decode()
        except UnicodeDecodeError:
            text = _strictly(data, encoding) if encoding else decode_code_page(data)
    if "\0" in text:
        raise InputError("is not a text file")
    # Old Windows programs end a file with Ctrl-Z, and old Macs end a line with a return.
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _check_encoding(encoding: str) -> None:
    try:
        "a".encode(encoding)
    except (LookupError, ValueError):
        raise InputError(f"unknown encoding {encoding!r}; try cp874 or cp1252") from None


def _unmarked_utf_16(data: bytes) -> str | None:
    """Digits and separators leave a zero in every other byte."""
    even, odd = data[0:2000:2].count(0), data[1:2000:2].count(0)
    if max(even, odd) <= len(data[:2000]) / 10:
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _strictly(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError([Fault(f"is not in the encoding {encoding}", f"line {line}")]) from None


def start_of(text: str) -> str:
    """Enough to tell its form by, without lines of comment."""
    return re.sub(r"(?m)^[ \t]*#.*", "", text[:20_000]).lstrip()


def number_text(value: float) -> str:
    """The shortest text that reads back as the same number."""
    return repr(value).removesuffix(".0")
