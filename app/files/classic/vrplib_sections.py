"""The layout of a VRPLIB file: its keywords, and the numbers in their sections."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from rmtp.files.classic.numbers import count, plain_number
from rmtp.model.errors import MAX_FAULTS, Fault
from rmtp.model.limits import MAX_FARMS, MAX_JSON_VALUES, check_limit
from rmtp.model.numeric.arrays import Floats

_KEYWORD = re.compile(r"([A-Za-z]\w*)\s*(:?)\s*(.*)")
# Whether a layout runs like the upper triangle's rows, and how far it keeps from the diagonal.
TRIANGLES = {
    **dict.fromkeys(("UPPER_ROW", "LOWER_COL"), (True, 1)),
    **dict.fromkeys(("LOWER_ROW", "UPPER_COL"), (False, 1)),
    **dict.fromkeys(("UPPER_DIAG_ROW", "LOWER_DIAG_COL"), (True, 0)),
    **dict.fromkeys(("LOWER_DIAG_ROW", "UPPER_DIAG_COL"), (False, 0)),
}


@dataclass
class Entry:
    """A keyword: its line, its value, and the numbered lines under it if it opens a section."""

    key: str
    line: int
    value: str
    rows: list[tuple[int, str]] = field(default_factory=list)


def read_entries(text: str, faults: list[Fault]) -> dict[str, Entry]:
    check_limit(text.count("\n"), MAX_JSON_VALUES, "lines")
    if stated := re.search(r"(?im)^[ \t]*DIMENSION[ \t:]*(\d{1,18})", text):
        check_limit(int(stated[1]) - 1, MAX_FARMS, "farms")
    entries: dict[str, Entry] = {}
    section = None
    for number, line in enumerate(map(str.strip, text.split("\n")), start=1):
        if not line or line.startswith("#"):
            continue
        if line.upper() == "EOF":
            entries["EOF"] = Entry("EOF", number, "")
        if "EOF" in entries or len(faults) > MAX_FAULTS:
            break
        match = _KEYWORD.fullmatch(line)
        key = match[1].upper() if match else ""
        if match and (match[2] or key.endswith("_SECTION") or section is None):
            if key in entries and key != "COMMENT":
                faults.append(Fault(f"{key} is given more than once", f"line {number}"))
            entries[key] = Entry(key, number, match[3])
            section = entries[key] if key.endswith("_SECTION") else None
            if section and match[3]:
                section.rows.append((number, match[3]))
        elif section:
            section.rows.append((number, line))
        else:
            faults.append(Fault(f"is in no section (got {line[:40]!r})", f"line {number}"))
    return entries


def numbered_rows(
    section: Entry, noun: str, size: int, faults: list[Fault]
) -> Iterator[tuple[int, int, list[str]]]:
    """The index of each line's node or vehicle, the line's number, and its other words."""
    missing = set(range(1, size + 1))
    for line, row in section.rows[: size + MAX_FAULTS]:
        label, *words = row.split(maxsplit=MAX_FARMS + 2)
        number = count(label, f"a {noun}'s number", line, faults)
        if number in missing:
            missing.remove(number)
            yield number - 1, line, words
        else:
            cause = f"{noun} {number} is given twice, or is past the last, which is {size}"
            faults.append(Fault(cause, f"line {line}"))
    if missing:
        cause = f"lacks {len(missing)} of the {size} {noun}s, the first being {min(missing)}"
        faults.append(Fault(f"{section.key} {cause}", f"line {section.line}"))


def section_values(
    section: Entry, noun: str, shape: tuple[int, int], faults: list[Fault], least: float = 0.0
) -> Floats:
    """A row for each node or vehicle, placed by its number whatever the order of the lines."""
    size, width = shape
    values, what = np.zeros(shape), f"a value in {section.key}"
    for index, line, words in numbered_rows(section, noun, size, faults):
        if len(words) == width:
            values[index] = [plain_number(word, what, line, faults, least) for word in words]
        else:
            cause = f"a line of {section.key} must have {width + 1} numbers, not {len(words) + 1}"
            faults.append(Fault(cause, f"line {line}"))
    return values


def explicit_distances(entries: dict[str, Entry], size: int, faults: list[Fault]) -> Floats:
    section, layout = entries["EDGE_WEIGHT_SECTION"], entries["EDGE_WEIGHT_FORMAT"].value.upper()
    matrix = np.zeros((size, size))
    upper, offset = TRIANGLES.get(layout, (False, 0))
    needed = math.comb(size + 1 - offset, 2) if layout in TRIANGLES else size * size
    values: list[float] = []
    for line, row in section.rows:
        for word in row.split(maxsplit=needed):
            values.append(plain_number(word, "a distance", line, faults, least=0))
            if len(faults) > MAX_FAULTS:
                return matrix
        if len(values) > needed:
            break
    if len(values) != needed:
        found = "more" if len(values) > needed else len(values)
        cause = f"{layout} for {size} nodes needs {needed} distances, but there are {found}"
        faults.append(Fault(cause, f"line {section.line}"))
        return matrix
    if layout not in TRIANGLES:
        return np.reshape(values, (size, size))
    matrix[np.triu_indices(size, offset) if upper else np.tril_indices(size, -offset)] = values
    return np.maximum(matrix, matrix.T)
