"""A day being put together from cells, which remembers where each value came from."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from rmtp.files.tables.account import Account
from rmtp.files.units import unit_clash, unit_in
from rmtp.model.day import Day
from rmtp.model.errors import MAX_FAULTS, Fault, InputError, refuse


class Draft:
    """`Day` makes the checks of range, so that tables and JSON cannot come to disagree."""

    def __init__(self, decimal: str | None) -> None:
        self.decimal = decimal
        self.account = Account()
        self.faults = self.account.faults
        self.unit: str | None = None
        """The unit of quantities, from the settings or else from the first header to name one."""
        self.currency: str | None = None
        """Likewise."""
        self._origins: dict[str, Fault] = {}
        self._reported: set[str] = set()

    def take(self, path: str, read: Callable[[Any], Any], cell: Any, where: Fault) -> Any:
        """Read the cell that becomes `path` of the day, such as `farms[2].supply`."""
        self._origins[path] = where
        before = len(self.faults)
        value = self.faults.parse(read, cell, where)
        if len(self.faults) > before:
            self._reported.add(path)
        return value

    def locate(self, path: str, where: Fault) -> None:
        self._origins[path] = where

    def give_up(self, path: str, *faults: Fault) -> None:
        """Note why `path` has no value, so that it is not reported as missing too."""
        self._reported.add(path)
        for fault in faults:
            self.faults.add(fault)

    @contextmanager
    def going_on(self, *paths: str) -> Iterator[None]:
        """A table that cannot be read must not hide the faults in the others."""
        try:
            yield
        except InputError as error:
            if len(self.faults) > MAX_FAULTS:
                raise
            self.faults.extend(error.faults)
            self._reported.update(paths)

    def check_unit(
        self, title: str, where: Fault, quantity: bool = False, money: bool = False, **units: str
    ) -> None:
        if quantity:
            self.unit = self.unit or unit_in(title, "quantity")
        if money:
            self.currency = self.currency or unit_in(title, "currency")
        ours = {
            "quantity": self.unit if quantity else None,
            "currency": self.currency if money else None,
        }
        if cause := unit_clash(title, **ours, **units):
            self.faults.add(Fault(cause, where.place, where.file))

    def finish(self, document: dict[str, Any]) -> Day:
        try:
            day = Day.model_validate(document)
        except InputError as error:
            located = [self._located(fault) for fault in error.faults]
            raise InputError([*self.faults, *filter(None, located)]) from None
        refuse(self.faults)
        return day

    def _located(self, fault: Fault) -> Fault | None:
        ends = [step.start() for step in re.finditer(r"[.\[]|$", fault.place)]
        paths = [fault.place[:end] for end in reversed(ends)]
        if self._reported.intersection(paths):
            return None
        where = next((self._origins[path] for path in paths if path in self._origins), fault)
        return Fault(fault.cause, where.place, where.file)
