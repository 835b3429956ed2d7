"""The columns that each table may have, and the header that names them."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

from rmtp.files import headers
from rmtp.files.names import rank_of, without_ordinal
from rmtp.files.tables.cells import is_blank
from rmtp.files.tables.sheet import Row, Sheet
from rmtp.files.tables.unread import is_number
from rmtp.files.units import is_unit
from rmtp.model.day import CONTACT_KEYS

MAX_COLUMNS = 200
"""A header is looked for among so many cells of a row."""


class Header(NamedTuple):
    row: Row
    """A title for each column, made of two rows if the sheet has two."""
    body: list[Row]


@dataclass(frozen=True, eq=False)
class Columns:
    table: str
    spellings: headers.Spellings
    required: Sequence[str]
    """The first is never empty in a row of data."""
    labels: Collection[str] = ()
    """Columns of text, for which a second candidate does no harm."""

    def matches(self, title: object) -> Mapping[str, int]:
        """The columns that a title may name, each with how far down its spellings."""
        return _matches(self, title) if isinstance(title, str) else {}

    def named(self, meaning: str) -> str | None:
        """The column that a user means, by our name for it or by any of its spellings."""
        return meaning if meaning in self.spellings else next(iter(self.matches(meaning)), None)

    def recognise(self, title: str) -> bool:
        return bool(self.matches(title))

    def required_in(self, row: Row) -> set[str]:
        named = (name for cell in row.cells[:MAX_COLUMNS] for name in self.matches(cell))
        return set(self.required).intersection(named)


@lru_cache(maxsize=4096)
def _matches(columns: Columns, title: str) -> Mapping[str, int]:
    counted, ranks = without_ordinal(title), {}
    for name, spellings in columns.spellings.items():
        if not name.endswith("#"):
            ranks[name] = rank_of(title, spellings, may_have_unit=name not in columns.labels)
        elif counted and rank_of(counted[0], spellings) is not None:
            return {name.replace("#", str(counted[1])): 0}
    return {name: rank for name, rank in ranks.items() if rank is not None}


FARM_COLUMNS = Columns("farms", headers.FARMS, ("id", "supply"), ("id", *CONTACT_KEYS))
TRUCK_COLUMNS = Columns("trucks", headers.TRUCKS, ("id", "cost_per_km", "cleaning_cost"), ("id",))
LEG_COLUMNS = Columns("legs", headers.LEGS, ("from", "to"), ("from", "to"))
PLAN_COLUMNS = Columns("plan", headers.PLAN, ("truck", "round", "farm"), ("truck", "farm"))


def find_header(sheet: Sheet, columns: Columns, translated: Sequence[Row] = ()) -> Header:
    """The first row to name the most required columns, joined with a row above or below it.

    `translated` are the first rows, with our names in place of those that the user has explained.
    """
    scores = []
    for row in translated or sheet.rows[:50]:
        named = columns.required_in(row)
        scores.append((len(named), columns.required[0] in named, _filled(row) > 1))
        if len(named) == len(columns.required):
            break
    index = scores.index(max(scores))
    main, body = sheet.rows[index], sheet.rows[index + 1 :]
    repeats, titles = [main.cells], list(main.cells)
    if index and _groups_columns(sheet.rows[index - 1], main, sheet):
        repeats.append(sheet.rows[index - 1].cells)
        titles = _under_groups(sheet.rows[index - 1], main, columns)
    elif body and _continues_header(main, body[0], columns):
        repeats.append(body[0].cells)
        titles = _over_parts(main, body.pop(0), columns)
    # A printed list repeats its header on every page.
    return Header(Row(main.number, titles), [row for row in body if row.cells not in repeats])


def _filled(row: Row) -> int:
    return sum(not is_blank(cell) for cell in row.cells[:MAX_COLUMNS])


def _groups_columns(upper: Row, lower: Row, sheet: Sheet) -> bool:
    """A title starts at the table's left edge, and the name of a group of columns does not."""
    edge = next(k for k, cell in enumerate(lower.cells) if not is_blank(cell))
    texts = [k for k, cell in enumerate(upper.cells) if isinstance(cell, str) and cell.strip()]
    is_merged = any(span.top == upper.number and span.left > edge for span in sheet.merged)
    is_adjacent = upper.number == lower.number - 1 and len(texts) == _filled(upper)
    return is_adjacent and (texts[0] > edge or is_merged)


def _continues_header(upper: Row, lower: Row, columns: Columns) -> bool:
    """The lower row has no id, and words or 1, 2, 3 where the data would be."""
    keys = [
        k for k, title in enumerate(upper.cells) if columns.required[0] in columns.matches(title)
    ]
    if not keys or any(not is_blank(lower.at(k)) and not is_unit(str(lower.at(k))) for k in keys):
        return False
    filled = [cell for cell in lower.cells if not is_blank(cell)]
    numbers = [str(cell).removesuffix(".0") for cell in filled if is_number(cell)]
    return not numbers or numbers == [str(k) for k in range(1, max(2, len(numbers)) + 1)]


def _spread(upper: Row, lower: Row) -> list[Any]:
    """The upper titles, each carried on to the right as far as its parts go."""
    titles: list[Any] = []
    for k in range(max(len(upper.cells), len(lower.cells))):
        carries_on = k > 0 and not (is_blank(lower.at(k)) or is_blank(lower.at(k - 1)))
        titles.append(titles[-1] if is_blank(upper.at(k)) and carries_on else upper.at(k))
    return titles


def _over_parts(upper: Row, lower: Row, columns: Columns) -> list[Any]:
    groups = _spread(upper, lower)
    titles = []
    for k, group in enumerate(groups):
        part = lower.at(k)
        if is_blank(part) or is_blank(group):
            titles.append(group if is_blank(part) else part)
        elif is_unit(str(part)):
            titles.append(f"{group} ({str(part).strip(' ()[]')})")
        elif groups.count(group) == 1 and columns.recognise(group):
            both = _joined(group, part)
            titles.append(both if columns.recognise(both) else f"{group} ({part})")
        else:
            titles.append(_title_in_group(group, part, columns))
    return titles


def _under_groups(upper: Row, lower: Row, columns: Columns) -> list[Any]:
    titles = []
    for k, group in enumerate(_spread(upper, lower)):
        part = lower.at(k)
        if is_blank(part) or is_blank(group):
            titles.append(group if is_blank(part) else part)
        else:
            titles.append(_title_in_group(group, part, columns))
    return titles


def _title_in_group(group: Any, part: Any, columns: Columns) -> str:
    """`Window` over `from` is one name, but `Location` over `Latitude` is a heading and a name."""
    both = _joined(group, part)
    is_heading = columns.recognise(part) and not columns.recognise(both)
    return f"{part} ({group})" if is_heading else both


def _joined(group: Any, part: Any) -> str:
    return re.sub(r"\.0$", "", f"{str(group).strip()} {str(part).strip()}")
