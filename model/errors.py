"""The errors that users are meant to see."""

from collections.abc import Iterable
from dataclasses import dataclass, replace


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
        self.faults = (Fault(faults),) if isinstance(faults, str) else tuple(faults)
        super().__init__(self.faults)

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))

    def in_file(self, file: object) -> "InputError":
        """The same faults, each naming `file` unless it names one already."""
        return InputError(replace(fault, file=fault.file or str(file)) for fault in self.faults)


class SoundnessError(RuntimeError):
    """A solver contradicted the validator. This is a fault in rmtp, never in the input."""
