"""Which sheet, file or DataFrame holds each of a day's tables, and what becomes of the others."""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from rmtp.files import headers
from rmtp.files.names import role_of, words_of
from rmtp.files.tables.account import Account, advice_to_ignore
from rmtp.files.tables.cells import Ids
from rmtp.files.tables.columns import (
    FARM_COLUMNS,
    LEG_COLUMNS,
    MAX_COLUMNS,
    PLAN_COLUMNS,
    TRUCK_COLUMNS,
    Columns,
)
from rmtp.files.tables.setting_names import setting_named
from rmtp.files.tables.sheet import Load, Row
from rmtp.files.tables.unread import has_word, is_record, rule_in
from rmtp.model.errors import Fault, InputError

_ROADS = "a table of roads"
_MOST_LOOKED_INTO = 50


class Source(NamedTuple):
    name: str
    """A sheet's name, or a file's without its suffix."""
    load: Load
    file: str = ""
    """A file's whole name."""
    is_hidden: bool = False

    def __str__(self) -> str:
        kind = "hidden sheet" if self.is_hidden else "sheet"
        return f"file {self.file!r}" if self.file else f"{kind} {self.name!r}"


class Sources:
    def __init__(self, sources: Sequence[Source], account: Account, *, in_folder: bool) -> None:
        self._left, self._account, self._in_folder = list(sources), account, in_folder
        self._heads: dict[Source, list[Row]] = {}

    def take(self, role: str) -> Source | None:
        """By what the user has said, or else by name. One in sight goes before a hidden one."""
        ranked = [(rank, s) for s in self._left if (rank := self._rank(s, role)) is not None]
        best = [source for rank, source in ranked if rank == min(rank for rank, _ in ranked)]
        if not best:
            return None
        for source in best:
            self._left.remove(source)
        if len(best) > 1:
            cause = f"has two tables of {role}, {best[0]} and {best[1]}."
            raise InputError(f"{cause} {advice_to_ignore(best[1].file or best[1].name)}")
        if best[0].is_hidden:
            self._account.warn(Fault(f"the {role} are read from the {best[0]}"))
        return best[0]

    def require(self, role: str) -> Source:
        """Failing a name, the table is the only one whose content fits."""
        if named := self.take(role):
            return named
        fitting = [s for s in self._left if self._is_unclaimed(s) and self._content(s) == role]
        if len(fitting) == 1:
            self._left.remove(fitting[0])
            return fitting[0]
        what = f"file {role}.csv" if self._in_folder else f"sheet named {role!r}"
        raise InputError(f'has no {what}; one of another name is read with --read-as "NAME={role}"')

    def account_for_the_rest(self, farm_ids: Sequence[str]) -> None:
        ids = Ids(farm_ids)
        for source in self._left:
            topic = None if self._is_set_aside(source) else self._rule_in(source, ids)
            if topic is None:
                self._account.leave_out(str(source))
            else:
                cause = f"looks as if it holds {topic}, but is not read"
                meaning = "distances" if topic == _ROADS else ""
                self._account.refuse(source.name, cause, Fault("", str(source)), meaning)

    def _is_set_aside(self, source: Source) -> bool:
        return self._account.is_set_aside(source.name, source.file or source.name)

    def _is_unclaimed(self, source: Source) -> bool:
        return not (source.is_hidden or is_record(source.name) or self._is_set_aside(source))

    def _rank(self, source: Source, role: str) -> tuple[int, int] | None:
        names = (source.name, source.file or source.name)
        if self._is_set_aside(source):
            return None
        if meant := role_of(self._account.meaning_of(*names) or ""):
            self._account.apply(*names)
            return (-1, 0) if meant[0] == role else None
        named = role_of(source.name)
        return (source.is_hidden, named[1]) if named and named[0] == role else None

    def _head(self, source: Source) -> list[Row]:
        if source not in self._heads:
            self._heads[source] = []
            if len(self._heads) <= _MOST_LOOKED_INTO:
                with suppress(InputError):  # It may be no table at all.
                    self._heads[source] = source.load(None, _is_known).rows
        return self._heads[source]

    def _content(self, source: Source) -> str | None:
        """The table that its first rows look like."""
        head = self._head(source)
        if len({setting_named(cell) for row in head for cell in row.cells[:20]} - {None}) > 4:
            return "settings"
        for columns in (PLAN_COLUMNS, TRUCK_COLUMNS, FARM_COLUMNS, LEG_COLUMNS):
            if any(len(columns.required_in(row)) == len(columns.required) for row in head[:10]):
                return columns.table
        return None

    def _rule_in(self, source: Source, farms: Ids) -> str | None:
        words, head = words_of(source.name), self._head(source)
        content = self._content(source)
        if has_word(words, headers.REMARK_WORDS) or not head or content == "plan":
            return None
        if has_word(words, headers.ROAD_WORDS) and not has_word(words, headers.PAST_WORDS):
            return _ROADS
        if is_record(source.name):
            return None
        if topic := rule_in(source.name, "sheets"):
            return topic
        if content in ("farms", "trucks", "settings"):
            return f"more {content}"
        farms_by_row = [sum(bool(farms.find(c)) for c in row.cells[:MAX_COLUMNS]) for row in head]
        if content == "legs" or max(farms_by_row) > min(len(farms) // 2 + 1, 20):
            return _ROADS
        columns = FARM_COLUMNS if any(farms_by_row) else TRUCK_COLUMNS
        return next(filter(None, (_rule_in_header(row, columns) for row in head[:10])), None)


def _rule_in_header(row: Row, columns: Columns) -> str | None:
    """What a row states, if it is the header of a table by farm or by truck."""
    titles = [cell for cell in row.cells[:MAX_COLUMNS] if isinstance(cell, str) and cell.strip()]
    others = [title for title in titles if "id" not in columns.matches(title)]
    topics = (rule_in(title, columns.table) for title in others)
    return next(filter(None, topics), None) if len(others) < len(titles) else None


def _is_known(cell: str) -> bool:
    tables = (FARM_COLUMNS, TRUCK_COLUMNS, LEG_COLUMNS, PLAN_COLUMNS)
    return bool(setting_named(cell)) or any(columns.recognise(cell) for columns in tables)
