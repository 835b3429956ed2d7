"""Days and plans as JSON text."""

import json
from collections import Counter
from typing import Any

from rmtp.model.day import Day
from rmtp.model.errors import Fault, InputError
from rmtp.model.fields import clock
from rmtp.model.plan import Plan


def day_from_json(text: str) -> Day:
    return Day.model_validate(_parse(text, "rmtp-instance/1"))


def plan_from_json(text: str) -> Plan:
    return Plan.model_validate(_parse(text, "rmtp-plan/1"))


def day_to_json(day: Day) -> str:
    document = day.model_dump(mode="json")
    document["plant"]["opens"] = _time(day.plant.opens)
    if day.windows is not None:
        document["windows"] = [[_time(start), _time(end)] for start, end in day.windows]
    for place in (document["plant"], *document["farms"]):
        for axis in ("x", "y"):
            if place[axis] is None:
                del place[axis]
    return _layout(document)


def plan_to_json(plan: Plan) -> str:
    return _layout(plan.model_dump(mode="json"))


def _time(minutes: float) -> str | float:
    return clock(minutes) if minutes.is_integer() and minutes < 100 * 60 else minutes


def _layout(document: dict[str, Any]) -> str:
    """One line for each key, and for each entry of a list, so that files read and diff well."""

    def line(value: Any) -> str:
        return json.dumps(value, ensure_ascii=False, allow_nan=False)

    def block(value: Any) -> str:
        if not (isinstance(value, list) and value):
            return line(value)
        return "[\n" + ",\n".join(f"    {line(entry)}" for entry in value) + "\n  ]"

    return "{\n" + ",\n".join(f"  {line(k)}: {block(v)}" for k, v in document.items()) + "\n}\n"


def _parse(text: str, expected_format: str) -> dict[str, Any]:
    try:
        document = json.loads(text, object_pairs_hook=_refuse_repeated_keys)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError([Fault(f"not valid JSON: {error.msg}", place)]) from None
    except (RecursionError, ValueError):
        raise InputError("not valid JSON: nested too deeply, or a number is too long") from None
    if not isinstance(document, dict):
        raise InputError(f"must be a JSON object in the format {expected_format!r}")
    # Under another format the other keys mean something else, so their faults would mislead.
    if document.get("format", expected_format) != expected_format:
        cause = f"must be {expected_format!r} (got {document['format']!r:.40})"
        raise InputError([Fault(cause, "format")])
    return document


def _refuse_repeated_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """JSON readers keep the last of two equal keys, and drop the other without a word."""
    entries = dict(pairs)
    if len(entries) < len(pairs):
        uses = Counter(key for key, _ in pairs)
        raise InputError(Fault("is given more than once", key) for key in uses if uses[key] > 1)
    return entries
