"""From what a user names as a method to something that a study can run."""

import os
import re
from collections.abc import Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import TypeAlias

from rmtp.model.errors import Fault, InputError
from rmtp.solving.options import SOLVE_METHODS
from rmtp.study.own_method import Heuristic, OwnMethod, from_function, from_text

MethodSource: TypeAlias = str | os.PathLike[str] | Heuristic
Method: TypeAlias = str | OwnMethod | Path
"""One of ours by its name, a user's function, or a folder of plans."""

_TABLE_COLUMNS = ("instance", "farms", "lower_bound", "seconds", "z_min")


def read_methods(
    sources: Iterable[MethodSource] | Mapping[str, MethodSource], *, for_cluster: bool
) -> dict[str, Method]:
    """Each method by the name of its column. Raises `InputError` with every fault."""
    named = sources.items() if isinstance(sources, Mapping) else map(_named, sources)
    methods: dict[str, Method] = {}
    faults = []
    for name, source in named:
        try:
            method = _read(source, for_cluster)
            if (
                name in methods
                or name in _TABLE_COLUMNS
                or (name in SOLVE_METHODS and name != method)
            ):
                raise InputError("this name is taken; give another, as NAME=METHOD")
            methods[str(name)] = method
        except InputError as error:
            faults += [Fault(fault.cause, f"method {name!r}") for fault in error.faults]
    if faults or not methods:
        raise InputError(faults or "name at least one method")
    return methods


def _named(source: MethodSource) -> tuple[str, MethodSource]:
    if isinstance(source, os.PathLike):
        return os.fspath(source), source
    if isinstance(source, str):
        match = None if os.path.isdir(source) else re.fullmatch(r"([^=]+)=(.+)", source)
        return (match[1], match[2]) if match else (source, source)
    function = source.func if isinstance(source, partial) else source
    return getattr(function, "__name__", type(function).__name__), source


def _read(source: MethodSource, for_cluster: bool) -> Method:
    if callable(source):
        return from_function(source, for_cluster=for_cluster)
    if isinstance(source, str) and source in SOLVE_METHODS:
        return source
    if isinstance(source, str | os.PathLike) and os.path.isdir(source):
        return Path(source)
    if isinstance(source, str) and ":" in source:
        return from_text(source, for_cluster=for_cluster)
    raise InputError(f"must be one of {', '.join(SOLVE_METHODS)}, a module:function, or a folder")
