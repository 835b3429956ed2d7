"""Open a workbook of any kind."""

import io
import zipfile
from pathlib import Path
from typing import Protocol

from rmtp.files.tables.damage import reading
from rmtp.files.tables.sheet import Sheet
from rmtp.files.text import read_bytes
from rmtp.model.errors import InputError

_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
"""The start of an .xls file, and of an .xlsx file with a password."""


class Workbook(Protocol):
    names: list[str]
    hidden_names: set[str]

    def sheet(self, name: str, limit: int | None) -> Sheet: ...


def open_workbook(path: Path) -> Workbook:
    """The content tells the kind, since programs export any of them as .xls."""
    data = read_bytes(path)
    if data.startswith(_COMPOUND_FILE) and "EncryptedPackage".encode("utf-16-le") in data:
        raise InputError("has a password; save it without one")
    if data.startswith(_COMPOUND_FILE) or _is_ods(data):
        from rmtp.files.tables.other_workbooks import OtherWorkbook

        return OtherWorkbook(path, data)
    from rmtp.files.tables.xlsx import XlsxWorkbook

    return XlsxWorkbook(data)


def _is_ods(data: bytes) -> bool:
    with reading(), zipfile.ZipFile(io.BytesIO(data)) as archive:
        return "content.xml" in archive.namelist()
