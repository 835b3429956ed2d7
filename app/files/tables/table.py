"""The rows of a sheet under its header, with each column found or accounted for."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import Any

from rmtp.files.headers import ACCESS, COST, HOURS, IN_USE, MILK, SERVICE, YES_OR_NO
from rmtp.files.names import key_of, role_of, whole_key
from rmtp.files.tables.account import Account, advice_to_ignore, advice_to_read_as
from rmtp.files.tables.cells import is_blank
from rmtp.files.tables.columns import MAX_COLUMNS, Columns, find_header
from rmtp.files.tables.sheet import Row, Sheet, column_letters, show
from rmtp.files.tables.times import is_range
from rmtp.files.tables.unread import is_number, mostly, rule_in
from rmtp.model.errors import Fault, InputError, refuse
from rmtp.model.faults import did_you_mean

_LIKELY_COLUMNS = {
    ("farms", MILK): "supply",
    ("farms", HOURS): "windows",
    ("farms", ACCESS): "trucks",
    ("farms", SERVICE): "service_minutes",
    ("trucks", COST): "fixed_cost",
    ("trucks", IN_USE): "in_service",
}
_NEVER_SHARED = ("id", "supply", "count", "quantity", "km", "minutes")
"""A cell that is merged over several rows holds for each of them, but not in these columns."""


class Table:
    """Raises `InputError` if a column is missing, or two could be the same one."""

    def __init__(self, sheet: Sheet, columns: Columns, account: Account) -> None:
        if not sheet.rows:
            raise InputError([sheet.fault("is empty")])
        self.sheet, self._kind, self._account = sheet, columns, account
        translated = [Row(r.number, [*map(self._meant, r.cells)]) for r in sheet.rows[:50]]
        self.header, self.rows = find_header(sheet, columns, translated)
        self.columns: dict[str, int] = {}
        self.explained: set[str] = set()
        """The columns that the user has named with `read_as`."""
        self._set_aside: set[int] = set()
        refuse([*self._find_columns()], self._missing())
        account.faults.extend(self._overflows())
        if columns.table in ("farms", "trucks"):
            self._fill_merged_cells()

    def cell(self, row: Row, name: str) -> Any:
        return row.at(self.columns.get(name))

    def has(self, row: Row, name: str) -> bool:
        return not is_blank(self.cell(row, name))

    def cells(self, *names: str) -> Iterator[Any]:
        return (self.cell(row, name) for name in names for row in self.rows)

    def title(self, name: str) -> str:
        """A column's header as the file spells it."""
        return self.title_at(self.columns[name]) if name in self.columns else name

    def title_at(self, column: int) -> str:
        title = self.header.at(column)
        return _by_letter(column) if is_blank(title) else str(title).strip()

    def fault(self, cause: str, row: Row, name: str = "") -> Fault:
        return self.sheet.fault(cause, row, self.title(name))

    def compartment_columns(self) -> list[str]:
        numbers = [name.removeprefix("compartment ") for name in self.columns]
        last = max((int(number) for number in numbers if number.isdigit()), default=0)
        return [f"compartment {k}" for k in range(1, last + 1)]

    def description(self) -> str:
        """Which column gave each thing."""
        return ", ".join(
            name if name == title.lower() else f"{name} from {title!r}"
            for name in sorted(self.columns, key=self.columns.__getitem__)
            for title in [self.title(name)]
        )

    def drop_hidden_rows(self) -> list[Row]:
        """A row may be hidden to take it out of the day, or by a filter left on, so we must ask."""
        dropped: list[Row] = []
        for how in sorted(set(self.sheet.hidden_rows.values())):
            rows = [
                row
                for row in self.rows
                if self.sheet.hidden_rows.get(row.number) == how and self.has(row, "id")
            ]
            listed = ", ".join(f"{row.number} ({show(self.cell(row, 'id'))})" for row in rows[:20])
            listed = f"{how} rows {listed}{' and more' if len(rows) > 20 else ''}"
            if rows and self._account.is_set_aside(f"{how} rows"):
                self._account.leave_out(listed, self.sheet)
                dropped += rows
            elif rows:
                cause = f"has {listed}. If that is part of the day, show it like the other rows"
                self._account.refuse(f"{how} rows", cause, self.sheet.fault(""))
        numbers = {row.number for row in dropped}
        self.rows = [row for row in self.rows if row.number not in numbers]
        return dropped

    def other_columns(self) -> dict[int, list[Any]]:
        """The cells of each column that is not read and has a header or a value."""
        found: dict[int, list[Any]] = defaultdict(list)
        used = set(self.columns.values())
        for row in (self.header, *self.rows):
            for column in range(len(row.cells)):
                if column not in used and not is_blank(row.cells[column]):
                    found[column] += [] if row is self.header else [row.cells[column]]
        return dict(sorted(found.items()))

    def account_for_the_rest(
        self, judge: Callable[[int, list[Any], str | None], str | None] | None = None
    ) -> None:
        """Name each other column. `judge` may revise what kind of rule one looks like."""
        for column, cells in self.other_columns().items():
            title, topic = self.title_at(column), None
            if judge and cells and column not in self._set_aside:
                likely = rule_in(title, self._kind.table, cells) or self._runs_on(column, cells)
                topic = judge(column, cells, likely)
            if topic is None:
                has_title = title != _by_letter(column)
                self._account.leave_out(f"column {title!r}" if has_title else title, self.sheet)
                continue
            cause = f"looks as if it states {topic}, but is not read"
            if topic == MILK:
                cause = f"looks like {topic}, but the supply is read from {self.title('supply')!r}"
            meaning = _LIKELY_COLUMNS.get((self._kind.table, topic), "")
            if meaning == "trucks" and all(key_of(cell) in YES_OR_NO for cell in cells):
                cause += ". List the trucks that fit each such farm in a column 'Allowed trucks'"
                meaning = ""
            elif meaning == "windows" and not any(map(is_range, cells)):
                cause += (
                    ". A single time is a window_start (not before) or a window_end (not after)"
                )
                meaning = "window_start"
            where = self.sheet.fault("", self.header, title)
            self._account.refuse(self._name_of(column), cause, where, meaning)
        for name, column in self.columns.items():
            if column in self.sheet.hidden_columns:
                self._account.warn(self.fault("is a hidden column, but is read", self.header, name))

    def _runs_on(self, column: int, cells: list[Any]) -> str | None:
        """Numbers with no header may lie under the header to their left, merged over them."""
        if not (is_blank(self.header.at(column)) and mostly(cells, is_number)):
            return None
        topics = {"supply": MILK, "compartments": "more compartments"}
        return next((t for name, t in topics.items() if self.columns.get(name) == column - 1), None)

    def _meant(self, title: Any) -> Any:
        meaning = self._account.meaning_of(title) if isinstance(title, str) else None
        return meaning if meaning and self._kind.named(meaning) else title

    def _names_of(self, column: int) -> tuple[str, str, str]:
        """What the user may call a column: `Vat`, `farms Vat` or `farms column C`."""
        table, title = self._kind.table, self.title_at(column)
        return title, f"{table} {title}", f"{table} {_by_letter(column)}"

    def _name_of(self, column: int) -> str:
        """The shortest of its names that could mean nothing else."""
        title, in_table, by_letter = self._names_of(column)
        alike = [
            t for t in self.header.cells if not is_blank(t) and whole_key(t) == whole_key(title)
        ]
        if len(alike) != 1 or not whole_key(title):
            return by_letter
        return in_table if role_of(title) else title

    def _find_columns(self) -> Iterator[Fault]:
        candidates: dict[str, list[tuple[int, int]]] = {name: [] for name in self._kind.spellings}
        width = max(len(row.cells) for row in (self.header, *self.rows[:50]))
        for column in range(min(width, MAX_COLUMNS)):
            names = self._names_of(column)
            ranks = self._kind.matches(self.header.at(column))
            if self._account.is_set_aside(*names):
                self._set_aside.add(column)
                continue
            if (meaning := self._account.meaning_of(*names)) and (
                meant := self._kind.named(meaning)
            ):
                self._account.apply(*names)
                self.explained.add(meant)
                ranks = {meant: -1}
            for name, rank in ranks.items():
                candidates.setdefault(name, []).append((rank, column))
        for name, ranked in candidates.items():
            free = sorted(pair for pair in ranked if pair[1] not in self.columns.values())
            if free:
                yield from self._choose(name, free)

    def _choose(self, name: str, ranked: list[tuple[int, int]]) -> Iterator[Fault]:
        """Two columns of values are rivals unless one is empty, or they say the same."""
        best = ranked[0][0]
        is_ranked = (
            name in self._kind.labels or name in self.explained or self._kind.table == "plan"
        )
        rivals = [column for rank, column in ranked if rank == best or not is_ranked]
        filled = [k for k in rivals if any(not is_blank(row.at(k)) for row in self.rows)]
        # An empty column of milk may be today's, still to be filled in.
        first, *others = rivals if name == "supply" else filled or rivals[:1]
        self.columns[name] = first
        self._set_aside.update(column for _, column in ranked if column != first)
        differing = [k for k in others if any(row.at(k) != row.at(first) for row in self.rows)]
        if differing and (name not in self._kind.labels or name in self._kind.required):
            titles = " and ".join(repr(self.title_at(k)) for k in (first, *differing))
            cause = f"has two columns for {name!r}: {titles}."
            if self._kind.table != "plan":
                last = self._name_of(differing[-1])
                cause += f" Say which. {advice_to_read_as(last, name)} {advice_to_ignore(last)}"
            yield self.sheet.fault(cause, self.header)

    def _missing(self) -> Iterator[Fault]:
        missing = [name for name in self._kind.required if name not in self.columns]
        found = ", ".join(show(c) for c in self.header.cells[:9] if not is_blank(c))
        if len(missing) == len(self._kind.required):
            cause = f"has none of the columns {', '.join(missing)} (its first row is {found})"
            yield self.sheet.fault(cause + self._advice_on("NAME"))
            return
        others = [self.title_at(column).lower() for column in self.other_columns()]
        for name in missing:
            hint = did_you_mean(name, others).replace("did you mean", "is it misspelt as")
            cause = f"has no column {name!r}{hint or f' (the header is {found})'}"
            yield self.sheet.fault(cause + self._advice_on(name), self.header)

    def _advice_on(self, name: str) -> str:
        if self._kind.table == "plan":
            return ""
        return f' Under another header, it is read with --read-as "HEADER={name}".'

    def _overflows(self) -> Iterator[Fault]:
        """In a CSV file, a comma in a number or a name moves every later cell to the right."""
        if self.sheet.delimiter != ",":
            return
        width = max(k for k, cell in enumerate(self.header.cells, start=1) if not is_blank(cell))
        for row in self.rows:
            longer = len(row.cells) > len(self.header.cells)
            if longer and not all(map(is_blank, row.cells[width:])):
                cause = "has more cells than the header; a value with a comma needs quotes"
                yield self.sheet.fault(f"{cause} (got {show(','.join(row.cells))})", row)

    def _fill_merged_cells(self) -> None:
        shared = {column for name, column in self.columns.items() if name not in _NEVER_SHARED}
        tops = {row.number: row for row in self.rows}
        for span in self.sheet.merged:
            if span.left in shared and span.top in tops and span.bottom > span.top:
                for index, row in enumerate(self.rows):
                    if span.top < row.number <= span.bottom:
                        cells = [row.at(k) for k in range(max(len(row.cells), span.left + 1))]
                        cells[span.left] = tops[span.top].at(span.left)
                        self.rows[index] = Row(row.number, cells)


def _by_letter(column: int) -> str:
    return f"column {column_letters(column)}"
