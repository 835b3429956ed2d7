"""Measurements behind the manual's figures: `python -m benchmarks --help`."""

import sys
from collections.abc import Iterable, Sequence


def markdown_table(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [headers, ["---"] * len(headers), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def peak_megabytes(*, of_children: bool = False) -> str:
    """The most memory so far of this process, or of its largest child. Windows does not say."""
    if sys.platform == "win32":
        return "?"
    import resource

    usage = resource.getrusage(resource.RUSAGE_CHILDREN if of_children else resource.RUSAGE_SELF)
    return f"{usage.ru_maxrss * (1 if sys.platform == 'darwin' else 1024) / 1e6:,.0f}"
