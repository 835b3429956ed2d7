"""Recognise the names of sheets, columns and settings however they are spelt."""

import re
import unicodedata
from pathlib import Path

TABLE_SUFFIXES = (".csv", ".tsv", ".txt")

_NOTE = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_ROLES = {
    "farms": ("farms", "farm"),
    "trucks": ("trucks", "truck", "fleet", "vehicles"),
    "settings": ("settings", "setting", "parameters"),
    "distances": ("distances", "distance", "distancematrix", "matrix"),
}


def key_of(name: object) -> str:
    """`Cost per km (baht)` and `cost_per_km` are both `costperkm`."""
    if not isinstance(name, str):
        return ""
    plain = _NOTE.sub("", unicodedata.normalize("NFKC", name[:200])).replace("/", "per")
    return "".join(filter(str.isalnum, plain.casefold()))


def note_of(name: object) -> str:
    """What a name has in brackets, which is often its unit."""
    return " ".join(_NOTE.findall(unicodedata.normalize("NFKC", str(name)[:200])))


def role_of(name: str) -> str | None:
    """Which of a day's tables a sheet or a file of this name holds."""
    return next((role for role, keys in _ROLES.items() if key_of(name) in keys), None)


def day_files(folder: Path) -> list[Path]:
    """The files of a folder that hold a day's tables."""
    files = (file for file in folder.iterdir() if file.suffix.lower() in TABLE_SUFFIXES)
    return sorted(file for file in files if role_of(file.stem))
