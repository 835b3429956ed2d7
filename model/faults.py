"""Turn pydantic's errors into faults that name the place, the cause and the value."""

import difflib
import reprlib
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from pydantic import ValidationError

from rmtp.model.errors import Fault

_CAUSES = {
    "finite_number": "must be a finite number",
    "float_type": "must be a number",
    "greater_than": "must be greater than {gt:g}",
    "greater_than_equal": "must be at least {ge:g}",
    "int_type": "must be a whole number",
    "less_than_equal": "must be at most {le:g}",
    "literal_error": "must be {expected}",
    "model_type": "must be an object with keys",
    "string_too_short": "must not be empty",
    "string_type": "must be text",
    "too_long": "must have at most {max_length} entries",
    "too_short": "must not be empty",
    "tuple_type": "must be a list",
    "value_error": "{error}",
}


def place_of(location: Sequence[int | str]) -> str:
    """A path into a JSON document, such as `farms[2].supply`. Lists count from 0."""
    steps = (f"[{step}]" if isinstance(step, int) else f".{step}" for step in location)
    return "".join(steps).removeprefix(".")


def faults_of(error: ValidationError, keys: Collection[str] = ()) -> list[Fault]:
    """One fault for each error. `keys` are the real keys, to suggest for a misspelt one."""
    details = error.errors(include_url=False)
    return [
        Fault(_cause(detail, keys), place_of(detail["loc"]))
        for detail in details
        if not _emptied_by_other_faults(detail)
    ]


def _emptied_by_other_faults(detail: Mapping[str, Any]) -> bool:
    """Pydantic counts a list's length after dropping its faulty entries."""
    return detail["type"] == "too_short" and bool(len(detail["input"]))


def _cause(detail: Mapping[str, Any], keys: Collection[str]) -> str:
    if detail["type"] == "missing":
        return "is missing"
    if detail["type"] == "extra_forbidden":
        nearest = difflib.get_close_matches(str(detail["loc"][-1]).lower(), keys, n=1)
        return "unknown key" + (f"; did you mean {nearest[0]!r}?" if nearest else "")
    template = _CAUSES.get(detail["type"])
    cause = template.format(**detail.get("ctx", {})) if template else detail["msg"]
    return f"{cause} (got {reprlib.repr(detail['input'])})"
