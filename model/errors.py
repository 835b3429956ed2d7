"""The errors that users are meant to see."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import chain, islice

MAX_FAULTS = 200
"""More than anyone reads; past it, the same slip has been made in every row."""


@dataclass(frozen=True)
class Fault:
    """One thing wrong with an input: what, where in it, and in which file."""

    cause: str
    place: str = ""
    file: str = ""

    def __str__(self) -> str:
        return ": ".join(part for part in (self.file, self.place, self.cause) if part)


# Not a ValueError, which pydantic would catch and fold into an error of its own.
class InputError(Exception):
    """Bad input, with every fault that was found in it."""

    def __init__(self, faults: str | Iterable[Fault]) -> None:
        listed = [Fault(faults)] if isinstance(faults, str) else [*islice(faults, MAX_FAULTS + 1)]
        if len(listed) > MAX_FAULTS:
            listed[-1] = Fault(f"only the first {MAX_FAULTS} faults are shown", "", listed[-1].file)
        self.faults = tuple(listed)
        super().__init__(self.faults)

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))

    def in_file(self, file: object) -> "InputError":
        """The same faults, each naming `file` unless it names one already."""
        return InputError(replace(fault, file=fault.file or str(file)) for fault in self.faults)


def refuse(*found: Iterable[Fault]) -> None:
    """Raise one `InputError` with all these faults, if there are any."""
    if faults := list(islice(chain(*found), MAX_FAULTS + 1)):
        raise InputError(faults)


@contextmanager
def naming_file(file: object) -> Iterator[None]:
    """Let every fault raised inside name `file`."""
    try:
        yield
    except InputError as error:
        raise error.in_file(file) from None


class SoundnessError(RuntimeError):
    """A solver contradicted the validator. This is a fault in rmtp, never in the input."""
