"""Whether a column, sheet or setting that is not read looks as if it states a rule."""

import datetime
import re
from collections.abc import Callable, Iterable
from typing import Any

from rmtp.files import headers
from rmtp.files.headers import HOURS, IN_USE, MILK, SERVICE
from rmtp.files.names import whole_key, words_of
from rmtp.files.tables.cells import is_blank

_CLOCK = re.compile(r"(?i)(before|after|from|until|by)?\s*\d{1,2}(:\d\d|(\.\d\d)?\s*[ap]m\b)")


def rule_in(name: object, table: str, cells: Iterable[Any] = ()) -> str | None:
    """What kind of rule it looks like, by its name or else by its cells."""
    words = set(words_of(name))
    filled = [cell for cell in cells if not is_blank(cell)]
    if has_word(words, headers.REMARK_WORDS):
        return None
    if mostly(filled, _is_time_of_day) and table != "settings":
        return HOURS
    names_a_plant = (
        table == "farms" and "name" in words and not words.isdisjoint(headers.PLANT_WORDS)
    )
    if is_record(name) and not names_a_plant:
        return None
    telling = words - set(headers.DESCRIPTIVE_WORDS[table].split())
    topic = next((t for t, known in headers.RULE_WORDS.items() if has_word(telling, known)), None)
    if table == "farms" and topic in (None, HOURS):
        is_milk = has_word(words, headers.QUANTITY_WORDS) and mostly(filled, is_number)
        topic = MILK if is_milk else topic
    if topic in (HOURS, SERVICE) and mostly(filled, lambda cell: isinstance(cell, datetime.date)):
        return None  # Such as when a service is due.
    return topic or _rule_in_values(filled, table)


def _rule_in_values(cells: list[Any], table: str) -> str | None:
    values = {whole_key(cell) for cell in cells}
    if table == "trucks" and {"no", "false"} & values and values <= {"yes", "no", "true", "false"}:
        return IN_USE
    values |= {word for cell in cells if len(words := words_of(cell)) <= 2 for word in words}
    return next((t for t, known in headers.RULE_VALUES.items() if has_word(values, known)), None)


def is_record(name: object) -> bool:
    """Whether the name is of something kept for people to read, such as a phone or a date."""
    words = set(words_of(name))
    is_limit = has_word(words, headers.LIMIT_WORDS)
    return has_word(words, headers.REMARK_WORDS) or (
        has_word(words, headers.RECORD_WORDS) and not is_limit
    )


def has_word(words: Iterable[str], known: str) -> bool:
    return not set(known.split()).isdisjoint(words)


def is_number(cell: Any) -> bool:
    """Loosely: a time or an amount with its unit passes too."""
    if isinstance(cell, str):
        return bool(re.match(r"\s*[-+]?[.,]?\d", cell))
    return isinstance(cell, int | float | datetime.time | datetime.timedelta)


def _is_time_of_day(cell: Any) -> bool:
    if isinstance(cell, str):
        return bool(_CLOCK.match(cell.strip()))
    return isinstance(cell, datetime.time | datetime.timedelta)


def mostly(cells: list[Any], fits: Callable[[Any], bool]) -> bool:
    return 2 * sum(map(fits, cells)) > len(cells)
