"""A farm's own rules in its row: windows, time on the farm, and the trucks that may call."""

import json
import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

from rmtp.files.names import key_of, note_of, words_of
from rmtp.files.tables.cells import CellError, Ids, guard, is_blank, is_dash
from rmtp.files.tables.draft import Draft
from rmtp.files.tables.numbers import Numbers
from rmtp.files.tables.sheet import Row, show
from rmtp.files.tables.table import Table
from rmtp.files.tables.times import duration, is_range, time_of_day, windows_in
from rmtp.files.units import unit_in
from rmtp.model.faults import did_you_mean

Window = tuple[float, float]
Fleet = Mapping[str, Sequence[str]]
"""The trucks that each label of the trucks sheet stands for: one, several, or none today."""

_NO_LIMIT = ("any", "anytime", "all", "allday", "alltrucks", "anytruck", "nolimit", "24h")
_BETWEEN_TRUCKS = re.compile(r"[,;/|+&\n]|\s(?:and|or)\s")
_NOON = 720


class FarmRules:
    def __init__(
        self, table: Table, numbers: Numbers, draft: Draft, fleet: Fleet, day_ends: float | None
    ) -> None:
        """`day_ends` closes a window that has only a start."""
        self._table, self._numbers, self._draft = table, numbers, draft
        self._fleet, self._labels, self._day_ends = fleet, Ids(fleet), day_ends
        windows = [name for name in table.columns if name.startswith("window")]
        self._ordinals = sorted({name.partition(" ")[2] for name in windows})
        self.columns = [*windows, "service_minutes", "trucks"]
        where = table.fault("", table.header, "service_minutes")
        draft.check_unit(table.title("service_minutes"), where, time="minutes")

    def read(self, row: Row, path: str) -> dict[str, Any]:
        rules: dict[str, Any] = {"windows": self._windows(row, path) or None}
        readers: dict[str, Callable[[Any], Any]] = {
            "service_minutes": partial(duration, numbers=self._numbers),
            "trucks": self._trucks,
        }
        for name, read in readers.items():
            cell = self._table.cell(row, name)
            if not (is_blank(cell) or is_dash(cell)):
                where = self._table.fault("", row, name)
                rules[name] = self._draft.take(f"{path}.{name}", read, cell, where)
        return rules

    def states(self, row: Row, name: str) -> bool:
        cell = self._table.cell(row, name)
        return not (is_blank(cell) or is_dash(cell) or key_of(cell) in _NO_LIMIT)

    def names_trucks(self, cells: Sequence[Any]) -> bool:
        """Whether a column of text is mostly lists of trucks, whatever its header."""
        texts = [cell for cell in cells if isinstance(cell, str) and not cell.strip().isdigit()]
        lists = [all(map(self._labels.find, self._truck_labels(cell))) for cell in texts]
        return 2 * sum(lists) > len(cells)

    def _windows(self, row: Row, path: str) -> list[Window]:
        windows: list[Window] = []
        for ordinal in self._ordinals:
            whole, start, end = (
                f"window{part} {ordinal}".strip() for part in ("s", "_start", "_end")
            )
            found = self._parse(row, whole, self._ranges) or []
            if is_range(self._table.cell(row, start)) and not self._table.has(row, end):
                found += self._parse(row, start, self._ranges) or []  # Merged over both columns.
            else:
                found += self._start_and_end(row, start, end)
            name = whole if self._table.has(row, whole) else start
            for window in found:
                self._check_half_of_day(window, row, name)
                self._draft.locate(
                    f"{path}.windows[{len(windows)}]", self._table.fault("", row, name)
                )
                windows.append(window)
        return windows

    def _parse(self, row: Row, name: str, read: Callable[[Any, str], Any]) -> Any:
        cell = self._table.cell(row, name)
        if not self.states(row, name) or key_of(cell) == "none":
            return None
        where = self._table.fault("", row, name)
        return self._draft.faults.parse(lambda cell: read(cell, name), cell, where)

    def _start_and_end(self, row: Row, *names: str) -> list[Window]:
        before = len(self._draft.faults)
        start, end = (self._parse(row, name, self._time) for name in names)
        if (start is None and end is None) or len(self._draft.faults) > before:
            return []
        if end is not None:
            return [(start or 0.0, end)]
        if self._day_ends is None:
            cause = "has no end; give one, since the day has no window to end it"
            self._draft.faults.add(self._table.fault(cause, row, names[0]))
            return []
        return [(start, max(start, self._day_ends))]

    def _time(self, cell: Any, name: str) -> float:
        in_minutes = unit_in(note_of(self._table.title(name)), "time") == "minutes"
        return self._numbers(cell) if in_minutes and ":" not in str(cell) else time_of_day(cell)

    def _ranges(self, cell: Any, _: str) -> list[Window]:
        if not isinstance(cell, list):
            return windows_in(cell)
        # A DataFrame may hold pairs, in which a number is minutes, as in JSON.
        pairs = cell if all(isinstance(pair, list) for pair in cell) else [cell]
        if any(len(pair) != 2 for pair in pairs):
            raise CellError("must be pairs of a start and an end")
        times = [t if isinstance(t, int | float) else time_of_day(t) for p in pairs for t in p]
        return list(zip(times[::2], times[1::2], strict=True))

    def _check_half_of_day(self, window: Window, row: Row, name: str) -> None:
        is_late = {"pm", "afternoon", "evening"}.intersection(words_of(self._table.title(name)))
        if is_late and 0 < window[0] <= window[1] < _NOON:
            cause = "is before noon; write the times with pm, or by the 24-hour clock"
            self._draft.faults.add(self._table.fault(cause, row, name))

    def _trucks(self, cell: Any) -> list[str] | None:
        if not self._fleet or (key_of(cell) in _NO_LIMIT and not self._labels.find(cell)):
            return None  # Without a fleet, the trucks sheet has a fault of its own.
        allowed: list[str] = []
        for label in self._truck_labels(cell):
            if not (known := self._labels.find(label)):
                hint = did_you_mean(str(label), self._fleet)
                raise CellError(f"unknown truck {show(label)}{hint}")
            allowed += self._fleet[known]
        if not allowed:
            raise CellError("allows only trucks that are out of service, so none can call there")
        return list(dict.fromkeys(allowed))

    def _truck_labels(self, cell: Any) -> list[Any]:
        if isinstance(cell, list):
            return cell
        if isinstance(cell, str) and cell.startswith('["'):
            with suppress(ValueError):
                return json.loads(cell)
        if not isinstance(cell, str) or self._labels.find(cell):
            return [cell]
        listed = re.sub(r"(?i)^only\s|\sonly$", "", cell.strip())
        parts = [part.strip() for part in _BETWEEN_TRUCKS.split(listed) if part.strip()]
        is_spaced = len(parts) == 1 and not self._labels.find(parts[0])
        return (
            listed.split()
            if is_spaced and all(map(self._labels.find, listed.split()))
            else parts or [cell]
        )


def trucks_text(allowed: Sequence[str], fleet: Sequence[str]) -> str:
    """A list that reads back as the same trucks, whatever is in their ids."""
    is_plain = re.compile(r"(?i)(?!only )\w[\w.-]*( (?!only$)\w[\w.-]*)*").fullmatch
    if all(is_plain(name) and not _BETWEEN_TRUCKS.search(name) for name in fleet):
        return ", ".join(allowed)
    return json.dumps([guard(name, formulas=False) for name in allowed], ensure_ascii=False)
