"""Recognise the names of sheets, columns and settings however they are spelt."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path

from rmtp.files.headers import ORDINALS, TABLES
from rmtp.files.units import is_unit

TABLE_SUFFIXES = (".csv", ".tsv", ".txt")

MATRICES = ("distances", "travel_minutes")

_NOTE = re.compile(r"[(\[]([^()\[\]]*)[)\]]")


def key_of(name: object) -> str:
    """`Cost per km (baht)` and `cost_per_km` are both `costperkm`."""
    if not isinstance(name, str):
        return ""
    return whole_key(_without_notes(name).replace("/", "per"))


def whole_key(name: object) -> str:
    """As `key_of`, but `Milk (am)` and `Milk (pm)` stay apart."""
    plain = unicodedata.normalize("NFKC", str(name)[:200]).casefold()
    return "".join(filter(str.isalnum, plain))


def note_of(name: object) -> str:
    """What a name has in brackets, which is often its unit."""
    return " ".join(_NOTE.findall(unicodedata.normalize("NFKC", str(name)[:200])))


def words_of(name: object) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", str(name)[:200]))
    return re.findall(r"[^\W\d_]+", spaced.casefold())


def rank_of(name: object, spellings: Sequence[str], *, may_have_unit: bool = True) -> int | None:
    """Which of the spellings a name has. It may end in a unit, as `Milk in litres` does."""
    if not isinstance(name, str):
        return None
    keys = _keys_without_units(name) if may_have_unit else (key_of(name),)
    fits = (
        k for k, spelling in enumerate(spellings) for key in keys if re.fullmatch(spelling, key)
    )
    return next(fits, None)


@lru_cache(maxsize=256)
def _keys_without_units(name: str) -> tuple[str, ...]:
    keys, words = [key_of(name)], re.split(r"[\s_]+", _without_notes(name).strip())
    while len(words) > 1 and (is_unit(words[-1]) or words[-1].lower() == "in"):
        words.pop()
        keys.append(key_of(" ".join(words)))
    return tuple(keys)


def without_ordinal(name: str) -> tuple[str, int] | None:
    """`Window 2 start` is the second `Window start`, and so is `PM window start`."""
    plain = re.sub(r"[(\[]\s*(\d{1,3})\s*[)\]]", r" \1 ", name[:200]).replace("_", " ")
    if found := re.search(rf"(?i)\b({'|'.join(ORDINALS)})\b", plain):
        return plain.replace(found[0], " ", 1), ORDINALS[found[0].lower()]
    plain = _without_notes(plain)
    found = re.search(r"\d{1,3}", plain)
    return (plain.replace(found[0], " ", 1), int(found[0])) if found else None


@lru_cache(maxsize=256)
def role_of(name: str) -> tuple[str, int] | None:
    """Which of a day's tables a sheet or a file of this name holds, and by which spelling."""
    ranks = ((role, rank_of(name, TABLES[role], may_have_unit=role in MATRICES)) for role in TABLES)
    return next(((role, rank) for role, rank in ranks if rank is not None), None)


def table_files(folder: Path) -> list[Path]:
    files = (file for file in folder.iterdir() if file.suffix.lower() in TABLE_SUFFIXES)
    return sorted(file for file in files if not file.name.startswith((".", "~$")))


def day_files(folder: Path) -> list[Path]:
    """The files of a folder that are named like a day's tables."""
    return [file for file in table_files(folder) if role_of(file.stem)]


def _without_notes(name: str) -> str:
    return _NOTE.sub("", unicodedata.normalize("NFKC", name[:200]))
