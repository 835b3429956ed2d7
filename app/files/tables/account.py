"""What becomes of each sheet, column and setting: it is read, named in a warning, or refused."""

import re
from collections.abc import Iterable, Mapping

from rmtp.files.names import whole_key
from rmtp.files.notices import say_understood, warn
from rmtp.files.tables.sheet import Faults, Sheet
from rmtp.model.errors import Fault


class Account:
    def __init__(self) -> None:
        self.faults = Faults()
        self._meanings: dict[str, tuple[str, str]] = {}
        self._set_aside: dict[str, str] = {}
        self._applied: set[str] = set()
        self._unused: dict[tuple[str, str], list[str]] = {}
        self._warnings: list[Fault] = []
        self._understood: list[Fault] = []

    def add_choices(self, read_as: Mapping[str, str], ignore: Iterable[str] | str) -> None:
        """A name that has a choice already keeps it, so that an option overrides the settings."""
        for name in [ignore] if isinstance(ignore, str) else ignore:
            if _key(name) not in self._meanings:
                self._set_aside[_key(name)] = str(name)
        for name, meaning in read_as.items():
            if _key(name) not in self._set_aside:
                self._meanings.setdefault(_key(name), (str(name), str(meaning).strip()))

    def is_set_aside(self, *names: object) -> bool:
        """Whether the user has set aside what goes by any of these names."""
        keys = self._set_aside.keys() & map(_key, names)
        self._applied |= keys
        return bool(keys)

    def meaning_of(self, *names: object) -> str | None:
        """What the user has said to read it as. Call `apply` if that makes sense here."""
        keys = (key for key in map(_key, names) if key in self._meanings)
        return next((self._meanings[key][1] for key in keys), None)

    def apply(self, *names: object) -> None:
        self._applied.update(map(_key, names))

    def leave_out(self, what: str, sheet: Sheet | None = None) -> None:
        place = (sheet.name, sheet.file) if sheet else ("", "")
        self._unused.setdefault(place, []).append(what)

    def refuse(self, name: str, cause: str, where: Fault, meaning: str = "") -> None:
        """Note a fault that lasts until the user sets `name` aside or says what it is."""
        advice = f"{cause}{'' if cause.endswith('?') else '.'} {advice_to_ignore(name)}"
        if meaning:
            advice += f" {advice_to_read_as(name, meaning)}"
        self.faults.add(Fault(advice, where.place, where.file))

    def warn(self, remark: Fault) -> None:
        self._warnings.append(remark)

    def understand(self, remark: Fault) -> None:
        self._understood.append(remark)

    def check_choices(self) -> None:
        """A misspelt choice must not pass for one that was followed."""
        for key, (name, meaning) in self._meanings.items():
            if key not in self._applied:
                cause = f"has no column, sheet or setting {name!r} that can be read as {meaning!r}"
                self.faults.add(Fault(cause))
        for key, name in self._set_aside.items():
            if key not in self._applied:
                self.warn(Fault(f"has nothing called {name!r} to ignore"))

    def report(self, file: object) -> None:
        for remark in self._understood:
            say_understood(remark.file or file, str(Fault(remark.cause, remark.place)))
        unused = [
            Fault(f"not used: {', '.join(names)}", *place) for place, names in self._unused.items()
        ]
        for remark in (*self._warnings, *unused):
            warn(remark.file or file, str(Fault(remark.cause, remark.place)))


def advice_to_ignore(name: str) -> str:
    name = _for_a_shell(name)
    return (
        f'To set it aside, pass --ignore "{name}" (in Python, ignore=["{name}"]), or add the '
        f"settings row: ignore | {name}."
    )


def advice_to_read_as(name: str, meaning: str) -> str:
    name = _for_a_shell(name)
    return (
        f'If it is the {meaning}, pass --read-as "{name}={meaning}" (read_as={{"{name}": '
        f'"{meaning}"}}), or add the row: read as | {name} = {meaning}.'
    )


def _key(name: object) -> str:
    return whole_key(name) or str(name).strip()


def _for_a_shell(name: str) -> str:
    """Punctuation plays no part in a name, so what would break the quotes is left out."""
    return " ".join(re.sub(r'["\\$`!]', " ", name).split())
