"""The farms sheet."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

from rmtp.files.headers import ACCESS, LIKELY_PLANT_WORDS, MILK, PLANT_WORDS
from rmtp.files.names import key_of, words_of
from rmtp.files.tables.cells import CellError, NoValue, is_blank, is_dash, is_total, text
from rmtp.files.tables.columns import FARM_COLUMNS
from rmtp.files.tables.draft import Draft
from rmtp.files.tables.farm_rules import FarmRules, Fleet
from rmtp.files.tables.numbers import Numbers
from rmtp.files.tables.sheet import Row, Sheet, show
from rmtp.files.tables.table import Table
from rmtp.files.tables.unread import is_record
from rmtp.files.units import unit_in
from rmtp.model.day import CONTACT_KEYS
from rmtp.model.errors import Fault
from rmtp.model.fields import MINUTES_PER_DAY

AXES = ("x", "y", "latitude", "longitude")
PLANT_KEYS = tuple(map(key_of, PLANT_WORDS))
_LONGEST_DETAIL = 1000
_MOST_WORDS_IN_A_NAME = 4


@dataclass
class FarmList:
    farms: list[dict[str, Any]] = field(default_factory=list)
    """The keys of each, and under "where" its row."""
    left_out: list[str] = field(default_factory=list)
    """The ids of rows that were set aside, which the distances may still list."""
    origin: Fault = field(default_factory=lambda: Fault(""))
    has_map: bool = False
    is_map_in_km: bool = False
    """Whether the user has said so."""

    @property
    def ids(self) -> list[str]:
        return [name for name in dict.fromkeys(f["id"] for f in self.farms) if name is not None]


def read_farms(sheet: Sheet, draft: Draft, settings: dict[str, Any], fleet: Fleet) -> FarmList:
    """A row for the plant goes into `settings`."""
    return _FarmReader(Table(sheet, FARM_COLUMNS, draft.account), draft, settings, fleet).read()


class _FarmReader:
    def __init__(self, table: Table, draft: Draft, settings: dict[str, Any], fleet: Fleet) -> None:
        self._table, self._draft, self._settings = table, draft, settings
        self._plant_id = settings.get("map.id")
        samples = table.cells("supply", "service_minutes", *AXES)
        self._numbers = Numbers(samples, table.sheet.delimiter, draft.decimal)
        day_ends = max(map(_end_of, settings.get("windows") or ()), default=None)
        self._rules = FarmRules(table, self._numbers, draft, fleet, day_ends)
        self._rows: list[Row] = []

    def read(self) -> FarmList:
        table, draft = self._table, self._draft
        draft.locate("farms", table.sheet.fault(""))
        self._check_units()
        found = FarmList(
            left_out=[_as_text(table.cell(row, "id")) for row in table.drop_hidden_rows()],
            origin=table.sheet.fault(table.description()),
            has_map="x" in table.columns,
            is_map_in_km="x" in table.explained or unit_in(table.title("x"), "length") == "km",
        )
        rows = list(self._without_totals())
        plant = self._plant_row(rows)
        self._rows = [row for row in rows if row is not plant]
        found.farms = [self._farm(row, f"farms[{k}]") for k, row in enumerate(self._rows)]
        if plant:
            self._place_plant(plant)
        table.account_for_the_rest(self._judge)
        return found

    def _check_units(self) -> None:
        table = self._table
        for name in ("supply", "x", "y"):
            where = table.fault("", table.header, name)
            self._draft.check_unit(table.title(name), where, name == "supply", length="km")
            if name != "supply" and unit_in(table.title(name), "angle"):
                cause = "is in degrees, but must be in km; head it longitude or latitude"
                self._draft.faults.add(table.fault(cause, table.header, name))

    def _take(self, row: Row, path: str, name: str, read: Callable[[Any], Any]) -> Any:
        cell, where = self._table.cell(row, name), self._table.fault("", row, name)
        return self._draft.take(f"{path}.{name}", read, cell, where)

    def _position(self, row: Row, path: str) -> dict[str, Any]:
        axes = [axis for axis in AXES if self._table.has(row, axis)]
        return {
            axis: self._take(
                row, path, axis, self._numbers if axis in ("x", "y") else self._numbers.degrees
            )
            for axis in axes
        }

    def _farm(self, row: Row, path: str) -> dict[str, Any]:
        return {
            "id": self._take(row, path, "id", text),
            "supply": self._take(row, path, "supply", self._supply),
            "service_minutes": self._settings.get("farms.service_minutes"),
            "where": self._table.sheet.fault("", row),
            **self._position(row, path),
            **self._rules.read(row, path),
            **{
                name: self._detail(row, name) for name in CONTACT_KEYS if self._table.has(row, name)
            },
        }

    def _supply(self, cell: Any) -> float:
        if is_blank(cell):
            raise CellError("is empty; write 0 for a farm with no milk today")
        return 0.0 if is_dash(cell) else self._numbers(cell)

    def _detail(self, row: Row, name: str) -> str | None:
        """What is only for people to read is never a fault."""
        cell = self._table.cell(row, name)
        if isinstance(cell, NoValue):
            self._draft.account.warn(self._table.fault(cell.cause, row, name))
            return None
        detail = _as_text(cell)
        if len(detail) > _LONGEST_DETAIL:
            cause = f"is cut to {_LONGEST_DETAIL:,} characters"
            self._draft.account.warn(self._table.fault(cause, row, name))
        return detail[:_LONGEST_DETAIL]

    def _plant_row(self, rows: list[Row]) -> Row | None:
        """It has no milk, and the plant's id or a label such as `plant` or `North depot`."""
        table = self._table
        labels = [(_as_text(table.cell(row, "id")), row) for row in rows if not self._amount(row)]
        if self._plant_id:
            sites = [(label, row) for label, row in labels if label == self._plant_id]
        else:
            sites = [(label, row) for label, row in labels if names_a_plant(label)]
        is_clear = [key_of(label) in PLANT_KEYS or not table.has(r, "supply") for label, r in sites]
        if not (self._plant_id or any(is_clear)):
            for _, row in sites:
                cause = "is read as a farm with no milk; if it is the plant, empty its supply"
                self._draft.account.warn(table.fault(cause, row, "id"))
            return None
        if len(sites) > 1:
            both = " and ".join(f"{show(label)} in row {row.number}" for label, row in sites[:2])
            cause = (
                f"has two rows for a plant or depot, {both}, but a day has only one. Remove one, "
                "or give the plant's label as the setting plant_id to have the other read as a farm"
            )
            self._draft.faults.add(table.sheet.fault(cause))
        return sites[0][1] if sites else None

    def _place_plant(self, row: Row) -> None:
        table, faults = self._table, self._draft.faults
        values = {"id": self._take(row, "plant", "id", text), **self._position(row, "plant")}
        for key, value in values.items():
            if (
                self._settings.setdefault("map.id" if key == "id" else f"plant.{key}", value)
                != value
            ):
                faults.add(table.fault("differs from the plant's in the settings", row, key))
        for name in self._rules.columns:
            if self._rules.states(row, name) and str(table.cell(row, name)) not in ("0", "0.0"):
                cause = "is not for the plant, whose hours are the settings opens and last_return"
                faults.add(table.fault(cause, row, name))

    def _amount(self, row: Row, column: int | None = None) -> float | None:
        """The row's supply or other amount, NaN if it is unreadable, or None if there is none."""
        cell = self._table.cell(row, "supply") if column is None else row.at(column)
        try:
            return None if is_blank(cell) or is_dash(cell) else self._numbers(cell)
        except CellError:
            return math.nan

    def _without_totals(self) -> Iterator[Row]:
        """A totals row is known by its label or its lack of one, and it must add up."""
        table = self._table
        total = subtotal = 0.0
        is_below_total = False
        for row in table.rows:
            label, amount = table.cell(row, "id"), self._amount(row)
            describes_a_farm = any(table.has(row, name) for name in AXES) or any(
                self._rules.states(row, name) for name in self._rules.columns
            )
            if is_below_total and self._is_footnote(row):
                self._draft.account.leave_out(f"row {row.number} ({show(label)})", table.sheet)
            elif not (is_blank(label) or is_total(label)):
                is_below_total = False
                total, subtotal = total + (amount or 0), subtotal + (amount or 0)
                yield row
            elif amount is None and not describes_a_farm:
                self._draft.account.leave_out(f"row {row.number}", table.sheet)
            elif amount is not None and not all(
                abs(amount - s) > 5e-3 * s for s in (total, subtotal)
            ):
                subtotal, is_below_total = 0.0, True
                if is_blank(label):
                    self._draft.account.leave_out(f"row {row.number} (a total)", table.sheet)
            elif is_blank(label):
                yield row
            else:
                cause = (
                    f"looks like a totals row, but the farms above add up to {total:g}, not "
                    f"{amount or 0:g}; if it is a farm, put an apostrophe before its id"
                )
                self._draft.faults.add(table.fault(cause, row))

    def _is_footnote(self, row: Row) -> bool:
        """A sentence alone in its row. A few words may be a farm whose milk was forgotten."""
        label = _as_text(self._table.cell(row, "id"))
        is_alone = sum(not is_blank(cell) for cell in row.cells) == 1
        return is_alone and len(label.split()) > _MOST_WORDS_IN_A_NAME and not names_a_plant(label)

    def _judge(self, column: int, cells: list[Any], topic: str | None) -> str | None:
        if topic == MILK and ("supply" in self._table.explained or self._is_part_of_supply(column)):
            return None
        if topic is None and not is_record(self._table.title_at(column)):
            return ACCESS if self._rules.names_trucks(cells) else None
        return topic

    def _is_part_of_supply(self, column: int) -> bool:
        """Whether it and a neighbour add up to each farm's supply, as two milkings do."""
        others = self._table.other_columns()

        def adds_up(row: Row, other: int) -> bool:
            parts = (self._amount(row, column) or 0) + (self._amount(row, other) or 0)
            return math.isclose(parts, self._amount(row) or 0, rel_tol=5e-3)

        neighbours = others.keys() & {column - 1, column + 1}
        return any(all(adds_up(row, other) for row in self._rows) for other in neighbours)


def names_a_plant(label: str) -> bool:
    is_whole = key_of(label) in (*PLANT_KEYS, *LIKELY_PLANT_WORDS)
    return is_whole or not set(PLANT_WORDS).isdisjoint(words_of(label))


def _end_of(window: tuple[float, float]) -> float:
    start, end = window
    return end if end > start else end + MINUTES_PER_DAY


def _as_text(cell: Any) -> str:
    try:
        return text(cell)
    except CellError:
        return str(cell)
