"""A study's runs as they come in: a row for each, but only the best plans, so memory is flat."""

import logging
from collections.abc import Sequence
from typing import Any, NamedTuple

from rmtp.heuristics.de import DE_METHODS, Improvement
from rmtp.model.day import Day
from rmtp.model.plan import Plan
from rmtp.study.records import RunRecord
from rmtp.study.store import plan_file
from rmtp.study.work import Run

_IN_TABLE_7 = -1.0


class Cell(NamedTuple):
    day: str
    method: str
    equal_time: float
    """Seconds in Table 9, or less than any of them in Table 7."""


class Entry(NamedTuple):
    rank: tuple[float, int]
    """The cost, and then the seed: the order of finishing must not break a tie."""
    record: RunRecord


class Ledger:
    def __init__(self, runs: Sequence[Run]) -> None:
        self._rows: dict[int, dict[str, Any]] = {id(run): {} for run in runs}
        self._best: dict[Cell, Entry] = {}
        self._crashed_methods: set[str] = set()

    def enter(self, run: Run, record: RunRecord) -> None:
        self._rows[id(run)] = record.model_dump(exclude={"history", "plan", "traceback"}) | {
            "instance": run.day.name,
            "method": run.name,
            "seed": run.seed,
            "time_limit": run.time_limit,
            "equal_time": run.equal_time,
            "source": run.file and run.file.name,
            "plan": plan_file(run) if record.status == "valid" else None,
        }
        if record.traceback and run.name not in self._crashed_methods:
            self._crashed_methods.add(run.name)  # Its other runs would mostly say the same.
            notice = "warning: %s crashed on %s with seed %s:\n%s"
            logging.getLogger("rmtp").warning(
                notice, run.name, run.day.name, run.seed, record.traceback
            )
        if record.cost is not None:
            seconds = (run.time_limit or 0.0) if run.equal_time else _IN_TABLE_7
            cell = Cell(run.day.name, run.name, seconds)
            entry = Entry((record.cost, run.seed or 0), record)
            if cell not in self._best or entry.rank < self._best[cell].rank:
                self._best[cell] = entry

    def rows(self) -> list[dict[str, Any]]:
        """In the order of the study, however the runs came in."""
        return list(self._rows.values())

    def best_plan(self, day: Day) -> Plan | None:
        entries = [entry for cell, entry in self._best.items() if cell.day == day.name]
        return min(entries, key=lambda entry: entry.rank).record.plan if entries else None

    def plans(self) -> dict[tuple[str, str], Plan]:
        return {
            (cell.day, cell.method): entry.record.plan
            for cell, entry in self._best.items()
            if cell.equal_time == _IN_TABLE_7 and entry.record.plan is not None
        }

    def histories(self, day: Day) -> dict[str, list[Improvement]]:
        """Of each variant's best run, at the longest equal time if there is one."""
        cells = (cell for cell in sorted(self._best) if cell.day == day.name)
        records = {cell.method: self._best[cell].record for cell in cells}
        return {name: _to_the_end(run) for name, run in records.items() if name in DE_METHODS}


def _to_the_end(run: RunRecord) -> list[Improvement]:
    end = run.generations or 0, run.evaluations or 0, run.seconds or 0.0, run.cost or 0.0
    return [*run.history, Improvement(*end)]
