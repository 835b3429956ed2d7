"""Days and plans as JSON text."""

import json
import re
from collections import Counter
from itertools import accumulate
from typing import Any

from rmtp.model.day import Day
from rmtp.model.errors import Fault, InputError
from rmtp.model.fields import clock
from rmtp.model.limits import (
    MAX_FARMS,
    MAX_JSON_CONTAINERS,
    MAX_JSON_VALUES,
    MAX_KEYS_IN_A_DAY,
    MAX_NESTING,
    MAX_STOPS,
    check_limit,
)
from rmtp.model.plan import Plan

_NOT_STRUCTURE = bytes(set(range(256)) - set(b'[]{}"'))


def day_from_json(text: str) -> Day:
    check_limit(text.count('"supply":'), MAX_FARMS, "farms")
    check_limit(text.count('":'), MAX_KEYS_IN_A_DAY, "keys")
    return Day.model_validate(_parse(text, "rmtp-instance/1"))


def plan_from_json(text: str) -> Plan:
    check_limit(text.count('"farm":'), MAX_STOPS, "stops")
    return Plan.model_validate(_parse(text, "rmtp-plan/1"))


def day_to_json(day: Day) -> str:
    document: dict[str, Any] = {
        "format": day.format,
        "name": day.name,
        "unit": day.unit,
        "currency": day.currency,
    }
    document |= day.model_dump(mode="json", exclude_defaults=True)
    for key in document["plant"].keys() & {"opens", "last_return"}:
        document["plant"][key] = _time(document["plant"][key])
    for record in (document, *document["farms"]):
        if record.get("windows"):
            record["windows"] = [[_time(start), _time(end)] for start, end in record["windows"]]
    return _layout(document)


def plan_to_json(plan: Plan, partial: str | None = None) -> str:
    return _layout(({"partial": partial} if partial else {}) | plan.model_dump(mode="json"))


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
    _check_size(text)
    try:
        document = json.loads(text, object_pairs_hook=_refuse_repeated_keys)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        cut_short = error.pos >= len(text.rstrip())
        cause = "the file ends too early" if cut_short else error.msg.removesuffix(" at")
        raise InputError([Fault(f"not valid JSON: {cause}", place)]) from None
    except ValueError:
        raise InputError("not valid JSON: a number has too many digits") from None
    if not isinstance(document, dict):
        raise InputError(f"must be a JSON object in the format {expected_format!r}")
    # Under another format the other keys mean something else, so their faults would mislead.
    if document.get("format", expected_format) != expected_format:
        cause = f"must be {expected_format!r} (got {document['format']!r:.40})"
        raise InputError([Fault(cause, "format")])
    return document


def _check_size(text: str) -> None:
    """Measure the text first: parsed, a file can take thirty times its size in memory."""
    matrices = 2 if '"travel_minutes"' in text else 1
    check_limit(text.count(","), matrices * MAX_JSON_VALUES, "values")
    check_limit(text.count("[") + text.count("{"), MAX_JSON_CONTAINERS, "lists and objects")
    check_limit(text.count('"') // 2, 3 * MAX_JSON_CONTAINERS, "keys and strings")
    unescaped = text.replace("\\\\", "").replace('\\"', "").encode("ascii", "ignore")
    brackets = re.sub(rb'"[^"]*"?', b"", unescaped.translate(None, _NOT_STRUCTURE))
    depths = accumulate(1 if bracket in b"[{" else -1 for bracket in brackets)
    check_limit(max(depths, default=0), MAX_NESTING, "levels of nesting")


def _refuse_repeated_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """JSON readers keep the last of two equal keys, and drop the other without a word."""
    entries = dict(pairs)
    if len(entries) < len(pairs):
        uses = Counter(key for key, _ in pairs)
        raise InputError(Fault("is given more than once", key) for key in uses if uses[key] > 1)
    return entries
