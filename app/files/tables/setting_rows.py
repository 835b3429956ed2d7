"""Find the settings among a sheet's rows, and account for the other rows and columns."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from rmtp.files.names import key_of
from rmtp.files.tables.account import Account
from rmtp.files.tables.cells import is_blank
from rmtp.files.tables.setting_names import SETTINGS, setting_named
from rmtp.files.tables.sheet import Row, Sheet, column_letters, show
from rmtp.files.tables.times import is_range
from rmtp.files.tables.unread import is_number, is_record, rule_in
from rmtp.model.errors import Fault
from rmtp.model.faults import did_you_mean

_BESIDE_VALUES = ("", "end", "to", "until", "meaning", "note", "notes", "comment", "description")
"""Headers of columns that a value may run on into."""
_CHOICES = ("ignore", "readas")


class Entry(NamedTuple):
    name: str
    values: list[Any]
    """The value's cell and those to the right of it."""
    note: str
    where: Fault


def _upright(sheet: Sheet) -> Sheet:
    """Settings may also run across the sheet, as one row of names above one of values."""
    for names, values in zip(sheet.rows[:50], sheet.rows[1:], strict=False):
        is_across = len({setting_named(cell) for cell in names.cells[:200]} - {None}) > 4
        if is_across and values is sheet.rows[-1]:
            rows = [Row(values.number, [name, values.at(k)]) for k, name in enumerate(names.cells)]
            return replace(sheet, rows=rows)
    return sheet


class _Layout(NamedTuple):
    """The columns of the names and the values, the first past the values, and that of the units."""

    names: int
    values: int
    end: int | None = None
    units: int | None = None
    header: Row | None = None


def _layout(sheet: Sheet) -> _Layout:
    uses = Counter(
        k for row in sheet.rows for k, c in enumerate(row.cells[:20]) if setting_named(c)
    )
    names = uses.most_common(1)[0][0] if uses else 0
    for row in sheet.rows:
        keys = [key_of(cell) for cell in row.cells[:20]]
        if "value" in keys:
            values = keys.index("value")
            others = (k for k, key in enumerate(keys) if k > values and key not in _BESIDE_VALUES)
            units = next((k for k, key in enumerate(keys) if key in ("unit", "units")), None)
            return _Layout(names, values, next(others, None), units, row)
        if setting_named(row.at(names)):
            break
    return _Layout(names, names + 1)


def setting_entries(sheet: Sheet, account: Account) -> Iterator[Entry]:
    sheet = _upright(sheet)
    layout = _layout(sheet)
    rows = [row for row in sheet.rows if row is not layout.header]
    choices = [row for row in rows if key_of(row.at(layout.names)) in _CHOICES]
    for row in choices:
        _add_choice(row.at(layout.names), row.at(layout.values), sheet.fault("", row), account)
    last = None
    for row in (row for row in rows if row not in choices):
        label, value = row.at(layout.names), row.at(layout.values)
        if not is_blank(label) and account.is_set_aside(label):
            account.leave_out(f"setting {show(label)}", sheet)
            last = None
            continue
        if name := setting_named(account.meaning_of(label)):
            account.apply(label)
        elif is_blank(label) and last == "window" and not is_blank(value):
            name = label = "window"
        if name := name or setting_named(label):
            last, note = name, f"{label} {row.at(layout.units) or ''}"
            cells = list(row.cells[layout.values : layout.end]) or [None]
            if row.number in sheet.hidden_rows:
                account.warn(
                    sheet.fault(f"is {sheet.hidden_rows[row.number]}, but is read", row, label)
                )
            yield Entry(name, cells, note, sheet.fault("", row, label))
        elif key_of(label) != "format":
            _account_for_row(row, layout, sheet, account, is_title=last is None)
    _account_for_columns(rows, layout, sheet, account)


def _add_choice(label: str, value: Any, where: Fault, account: Account) -> None:
    if is_blank(value):
        return
    name, _, meaning = str(value).rpartition("=")
    if key_of(label) == "ignore":
        account.add_choices({}, str(value))
    elif name.strip() and meaning.strip():
        account.add_choices({name.strip(): meaning}, ())
    else:
        cause = f"must be a name and its meaning, such as Vat = supply (got {show(value)})"
        account.faults.add(replace(where, cause=cause))


def _account_for_row(
    row: Row, layout: _Layout, sheet: Sheet, account: Account, is_title: bool
) -> None:
    """A row that is no setting of ours. With a number in it, it may be a misspelt limit."""
    label, value = row.at(layout.names), row.at(layout.values)
    hint = did_you_mean(str(label), SETTINGS)
    named = f"row {row.number}" if is_blank(label) else f"setting {show(label)}"
    if is_blank(value):
        is_window = (is_range(label) and str(label)[0].isdigit()) or hint.endswith("'window'?")
        if is_window and not is_title:
            account.faults.add(sheet.fault(f"must be a name and a value (got {show(label)})", row))
        elif not is_title:
            account.leave_out(named, sheet)
    elif is_blank(label) and not is_title and is_number(value):
        account.faults.add(sheet.fault(f"has a value with no name (got {show(value)})", row))
    elif is_blank(label) or is_record(label):
        account.leave_out(named, sheet)
    elif hint or rule_in(label, "settings") or (is_number(value) and not is_title):
        cause = f"unknown setting {show(label)}{hint or ', which looks as if it states a rule'}"
        meaning = hint.split("'")[1] if hint else ""
        account.refuse(str(label), cause, sheet.fault("", row), meaning)
    else:
        account.leave_out(named, sheet)


def _account_for_columns(rows: list[Row], layout: _Layout, sheet: Sheet, account: Account) -> None:
    """Cells beside a window are its times, and our own column of meanings needs no mention."""
    plain = [row for row in rows if setting_named(row.at(layout.names)) not in (None, "window")]
    filled = {k for row in plain for k, cell in enumerate(row.cells) if not is_blank(cell)}
    for column in sorted(filled - {layout.names, layout.values, layout.units}):
        title = layout.header.at(column) if layout.header else None
        if key_of(title) != "meaning":
            named = column_letters(column) if is_blank(title) else show(title)
            account.leave_out(f"column {named}", sheet)
