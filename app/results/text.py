"""Numbers and users' names, as they are shown to people."""

import re

# Control characters move a terminal's cursor, and bidirectional overrides reorder a whole line.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """One line of text, with what cannot be shown spelt out as an escape such as \\x1b."""
    return _UNPRINTABLE.sub(lambda match: ascii(match[0])[1:-1], text)


def money(amount: float | None) -> str:
    return "-" if amount is None else f"{amount:z,.2f}"


def quantity(amount: float, decimals: int = 3) -> str:
    return f"{amount:z,.{decimals}f}".rstrip("0").removesuffix(".")


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def shortened(name: str, width: int = 18) -> str:
    """A name that fits beside a chart."""
    return printable(name if len(name) <= width else name[: width - 1] + "…")
