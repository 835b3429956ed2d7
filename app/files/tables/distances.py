"""Distances or travel minutes: a labelled matrix, one triangle of it, or from-to rows."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any

import numpy as np

from rmtp.files.headers import LIKELY_PLANT_WORDS
from rmtp.files.names import key_of, note_of
from rmtp.files.tables.cells import CellError, Ids, is_blank, is_dash, is_total
from rmtp.files.tables.columns import LEG_COLUMNS
from rmtp.files.tables.draft import Draft
from rmtp.files.tables.farms import PLANT_KEYS
from rmtp.files.tables.numbers import Numbers
from rmtp.files.tables.sheet import Row, Sheet, column_letters, show
from rmtp.files.tables.table import Table
from rmtp.files.tables.times import duration
from rmtp.files.units import is_unit, unit_in
from rmtp.model.errors import Fault, InputError
from rmtp.model.fields import LARGEST_NUMBER
from rmtp.model.numeric.arrays import PLANT, Floats

_LEG_VALUES = {"distances": "km", "travel_minutes": "minutes"}
_FAULTY = -1.0
"""Stands for a cell that has been reported, as NaN does for one that is blank."""


class Places:
    """The node of each label: 0 for the plant, then the farms in order."""

    def __init__(
        self, farm_ids: Sequence[str], plant_id: str | None, left_out: Sequence[str]
    ) -> None:
        self.names = [plant_id or "plant", *farm_ids]
        self.labels = [*self.names, *(name for name in left_out if name not in farm_ids)]
        """With those of farms that were set aside, whose entries are dropped."""
        self._nodes = {name: node for node, name in enumerate(self.labels[1:], start=1)}
        if plant_id:
            self._nodes.setdefault(plant_id, PLANT)
        self._ids = Ids(self._nodes)
        self._plant_is_named = plant_id is not None
        self._seen: dict[str, int | None] = {}

    def node(self, cell: Any) -> int | None:
        key = str(cell)
        if key not in self._seen:
            name = self._ids.find(cell)
            is_plant = (
                key_of(key) in (*PLANT_KEYS, *LIKELY_PLANT_WORDS, "0") and not self._plant_is_named
            )
            self._seen[key] = self._nodes[name] if name else PLANT if is_plant else None
        return self._seen[key]

    def recognise(self, cell: str) -> bool:
        return self.node(cell) is not None or LEG_COLUMNS.recognise(cell)

    def adopt_plant(self, labels: Iterable[Any]) -> None:
        """A first label that is no farm's is the plant's, if no other label can be."""
        nodes = {str(label): self.node(label) for label in labels if not is_blank(label)}
        first = next(iter(nodes), None)
        if first and nodes[first] is None and not self._plant_is_named:
            known = set(nodes.values())
            if PLANT not in known and known >= set(range(1, len(self.names))):
                self._seen[first] = PLANT


def read_matrices(
    sheet: Sheet, name: str, key: str, places: Places, draft: Draft
) -> dict[str, Floats]:
    """The day's `key`, and both matrices if from-to rows have km and minutes."""
    _check_unit(name, key, sheet.fault(""), draft)
    if not _has_legs(sheet, places):
        return {key: _completed(_from_matrix(sheet, key, places, draft), key, sheet, places, draft)}
    table = Table(sheet, LEG_COLUMNS, draft.account)
    if _LEG_VALUES[key] not in table.columns:
        cause = f"has no column {_LEG_VALUES[key]!r}"
        raise InputError([sheet.fault(cause, table.header)])
    table.account_for_the_rest(lambda column, cells, topic: topic)
    places.adopt_plant(table.cells("from", "to"))
    return {
        given: _completed(_from_legs(table, given, places, draft), given, sheet, places, draft)
        for given, column in _LEG_VALUES.items()
        if column in table.columns
    }


def has_a_triangle_of_zeros(km: Floats) -> bool:
    """Some programs fill the unused half with zeros, which would read as free roads."""
    above, below = km[np.triu_indices_from(km, 1)], km[np.tril_indices_from(km, -1)]
    return any((a == 0).all() and (b > 0).any() for a, b in ((above, below), (below, above)))


def _has_legs(sheet: Sheet, places: Places) -> bool:
    """A matrix may have `From` and `To` in its corner, but then it has farms beside them."""
    for row in sheet.rows[:50]:
        if len(LEG_COLUMNS.required_in(row)) == 2:
            return all(places.node(cell) is None for cell in row.cells)
    return False


def _check_unit(title: str, key: str, where: Fault, draft: Draft) -> None:
    if key == "distances":
        draft.check_unit(title, where, length="km")
    else:
        draft.check_unit(title, where, time="minutes")
    other = unit_in(title, "time" if key == "distances" else "length")
    if other and not unit_in(title, "length" if key == "distances" else "time"):
        draft.faults.add(Fault(f"is in {other}, but is read as {key}", where.place, where.file))


def _reader(key: str, cells: Iterable[Any], sheet: Sheet, draft: Draft) -> Callable[[Any], float]:
    numbers = Numbers(cells, sheet.delimiter, draft.decimal)
    return numbers if key == "distances" else partial(duration, numbers=numbers)


def _distance(cell: Any, numbers: Callable[[Any], float]) -> float:
    try:
        km = numbers(cell)
    except CellError:
        if is_blank(cell) or is_dash(cell) or cell in ("x", "X"):
            return np.nan
        raise
    if not 0 <= km <= LARGEST_NUMBER:
        raise CellError("must be at least 0" if km < 0 else f"must be at most {LARGEST_NUMBER:g}")
    return km


def _unknown(label: Any) -> str:
    return (
        f"{show('' if label is None else label)} is neither a farm nor the plant; list a farm with "
        "no milk with a supply of 0, and give the plant's label as the setting plant_id"
    )


def _from_legs(table: Table, key: str, places: Places, draft: Draft) -> Floats:
    values = _LEG_VALUES[key]
    _check_unit(table.title(values), key, table.fault("", table.header, values), draft)
    numbers = _reader(key, table.cells(values), table.sheet, draft)
    km = np.full((len(places.labels),) * 2, np.nan)
    columns = [table.columns[name] for name in ("from", "to", values)]
    unknown: set[str] = set()
    for row in table.rows:
        *ends, cell = map(row.at, columns)
        here, there = map(places.node, ends)
        if here is None or there is None:
            if not (any(map(is_total, ends)) or all(map(is_blank, ends))):
                label = ends[here is not None]
                if str(label) not in unknown:
                    draft.faults.add(table.sheet.fault(_unknown(label), row))
                unknown.add(str(label))
            continue
        try:
            value = _distance(cell, numbers)
            if km[here, there] >= 0 and km[here, there] != value:
                raise CellError(f"differs from the {km[here, there]:g} of an earlier row")
        except CellError as error:
            value = _FAULTY
            draft.faults.add(table.fault(f"{error} (got {show(cell)})", row, values))
        km[here, there] = value
    return km


def _from_matrix(sheet: Sheet, key: str, places: Places, draft: Draft) -> Floats:
    header, labels, body = _matrix_layout(sheet, places)
    corner = str(header.at(labels) or "")
    _check_unit(corner if is_unit(corner) else note_of(corner), key, sheet.fault("", header), draft)
    columns = _matrix_columns(sheet, header, labels, body, places, draft)
    numbers = _reader(key, (r.at(k) for r in body for k in columns), sheet, draft)
    km = np.full((len(places.labels),) * 2, np.nan)
    order: list[int] = []
    for row in body:
        label, here = row.at(labels), places.node(row.at(labels))
        if here is None:
            if not is_total(label) and not all(is_blank(row.at(k)) for k in columns):
                draft.faults.add(sheet.fault(_unknown(label), row))
            continue
        if here in order:
            draft.faults.add(sheet.fault(f"{show(label)} has a row already", row))
        order.append(here)
        values = []
        for column in columns:
            try:
                values.append(_distance(row.at(column), numbers))
            except CellError as error:
                values.append(_FAULTY)
                cause = f"{error} (got {show(row.at(column))})"
                draft.faults.add(sheet.fault(cause, row, f"to {show(header.at(column))}"))
        km[here, list(columns.values())] = values
    if has_a_triangle_of_zeros(km[np.ix_(order, order)]):
        cause = "one triangle is all zeros; leave it empty, or if they are real, use from-to rows"
        draft.faults.add(sheet.fault(cause))
    return km


def _matrix_layout(sheet: Sheet, places: Places) -> tuple[Row, int, list[Row]]:
    """The row of labels, the column of labels, and the rows below."""
    for index, header in enumerate(sheet.rows[:50]):
        known = {places.node(cell) for cell in header.cells} - {None}
        if len(known) >= min(2, len(places.names) - 1):
            body = [row for row in sheet.rows[index + 1 :] if row.cells != header.cells]
            break
    else:
        cause = "needs the farms' ids along the top and down the side, or the columns from, to, km"
        raise InputError([sheet.fault(cause)])
    corner = places.node(header.at(0))
    if corner is not None and corner not in map(places.node, header.cells[1:]):
        header = Row(header.number, [None, *header.cells])  # R leaves the corner cell out.
    candidates = [k for k, c in enumerate(header.cells) if k == 0 or places.node(c) is None][:20]
    labels = max(candidates, key=lambda k: len({places.node(row.at(k)) for row in body} - {None}))
    places.adopt_plant([*(row.at(labels) for row in body), *header.cells[labels + 1 :]])
    return header, labels, body


def _matrix_columns(
    sheet: Sheet, header: Row, labels: int, body: list[Row], places: Places, draft: Draft
) -> dict[int, int]:
    """The node of each column. Another column of numbers is a fault, but one of words is not."""
    columns: dict[int, int] = {}
    numbers = Numbers((), sheet.delimiter, None)
    for column in range(labels + 1, max(len(row.cells) for row in (header, *body))):
        label, node = header.at(column), places.node(header.at(column))
        if node is not None:
            if node in columns.values():
                draft.faults.add(sheet.fault(f"{show(label)} has a column already", header))
            columns[column] = node
        elif not is_total(label) and (row := _first_number(body, column, numbers)):
            if is_blank(label):
                cause = f"has a number under no label (got {show(row.at(column))})"
                draft.faults.add(sheet.fault(cause, row))
            else:
                draft.faults.add(sheet.fault(_unknown(label), header))
        elif not is_total(label) and any(not is_blank(r.at(column)) for r in (header, *body)):
            named = column_letters(column) if is_blank(label) else show(label)
            draft.account.leave_out(f"column {named}", sheet)
    return columns


def _first_number(rows: list[Row], column: int, numbers: Numbers) -> Row | None:
    for row in rows:
        try:
            numbers(row.at(column))
        except CellError:
            continue
        return row
    return None


def _completed(km: Floats, key: str, sheet: Sheet, places: Places, draft: Draft) -> Floats:
    """Fill in the way back, but only where no road is known to differ by direction."""
    km = km[: len(places.names), : len(places.names)]
    blank, what = np.isnan(km), "distance" if key == "distances" else "travel time"
    absent = np.asarray(blank.all(axis=0) & blank.all(axis=1))
    for node in np.flatnonzero(absent):
        draft.faults.add(sheet.fault(f"has no {what}s for {places.names[node]!r}"))
    np.fill_diagonal(km, np.nan_to_num(km.diagonal()))
    one_way = ((km >= 0) & (km.T >= 0) & (km != km.T)).any()
    if not one_way:
        km = np.where(np.isnan(km), km.T, km)
    missing = np.isnan(km) & ~absent & ~absent[:, None]
    for here, there in np.argwhere(missing if one_way else np.triu(missing)):
        cause = f"has no {what} from {places.names[here]!r} to {places.names[there]!r}"
        why = "; as some roads differ by direction, both ways are needed" if one_way else ""
        draft.faults.add(sheet.fault(cause + why))
    return km
