"""Turn pydantic's errors into faults that name the place, the cause and the value."""

import difflib
import reprlib
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from pydantic import ValidationError

from rmtp.model.errors import MAX_FAULTS, Fault, refuse

Keys = Mapping[str, Collection[str]]
"""The real keys under each top-level key, and under "" those of the top level."""

_CAUSES = {
    "finite_number": "must be a finite number",
    "float_type": "must be a number",
    "greater_than": "must be greater than {gt:g}",
    "greater_than_equal": "must be at least {ge:g}",
    "int_type": "must be a whole number",
    "less_than_equal": "must be at most {le:g}",
    "literal_error": "must be {expected}",
    "model_type": "must be an object with keys",
    "string_too_long": "must have at most {max_length} characters",
    "string_too_short": "must not be empty",
    "string_type": "must be text",
    "string_unicode": "must be valid Unicode text",
    "too_long": "must have at most {max_length} entries",
    "too_short": "must not be empty",
    "tuple_type": "must be a list",
    "value_error": "{error}",
}


def place_of(location: Sequence[int | str]) -> str:
    """A path into a JSON document, such as `farms[2].supply`. Lists count from 0."""
    steps = (f"[{step}]" if isinstance(step, int) else f".{step}" for step in location)
    return "".join(steps).removeprefix(".")


def did_you_mean(word: str, real_words: Collection[str]) -> str:
    """The end of a message about a misspelt word, or nothing if no real one is near."""
    spellings = {real.lower(): real for real in real_words}
    typed = word[:100].lower()
    near = sorted(difflib.get_close_matches(typed, spellings, n=10))  # A tie goes to the first.
    nearest = max(
        near, key=lambda real: difflib.SequenceMatcher(a=real, b=typed).ratio(), default=""
    )
    return f"; did you mean {spellings[nearest]!r}?" if nearest else ""


def refuse_long_lists(raw: Mapping[str, Any], limits: Mapping[str, int]) -> None:
    """Count the entries before any is checked, so that the refusal is quick."""
    faults = [
        Fault(f"has {len(raw[key]):,} entries, and the limit is {limit:,}", key)
        for key, limit in limits.items()
        if isinstance(raw.get(key), list | tuple) and len(raw[key]) > limit
    ]
    refuse(faults)


def faults_of(error: ValidationError, keys: Keys | None = None) -> list[Fault]:
    """One fault for each error."""
    details = error.errors(include_url=False)[: 2 * MAX_FAULTS]
    return [
        Fault(_cause(detail, keys or {}), place_of(detail["loc"]))
        for detail in details
        if not _emptied_by_other_faults(detail)
    ]


def _emptied_by_other_faults(detail: Mapping[str, Any]) -> bool:
    """Pydantic counts a list's length after dropping its faulty entries."""
    return detail["type"] == "too_short" and bool(len(detail["input"]))


def _cause(detail: Mapping[str, Any], keys: Keys) -> str:
    if detail["type"] == "missing":
        return "is missing"
    if detail["type"] == "extra_forbidden":
        return "unknown key" + _hint(detail["loc"], keys)
    template = _CAUSES.get(detail["type"])
    cause = template.format(**detail.get("ctx", {})) if template else detail["msg"]
    if detail["type"] in ("too_short", "string_too_short"):
        return cause
    return f"{cause} (got {reprlib.repr(detail['input'])})"


def _hint(location: Sequence[int | str], keys: Keys) -> str:
    key, parent = str(location[-1]), str(location[0]) if len(location) > 1 else ""
    for home, real_keys in keys.items():
        if key in real_keys:
            return f"; it belongs under {home!r}" if home else "; it belongs at the top level"
    return did_you_mean(key, keys.get(parent, ()))
