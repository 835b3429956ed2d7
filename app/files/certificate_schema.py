"""The JSON Schema of a certificate. It gives the shape; only the checker can judge the content."""

from typing import Any

Schema = dict[str, Any]


def _record(optional: tuple[str, ...] = (), **keys: Schema) -> Schema:
    required = [key for key in keys if key not in optional]
    return {"type": "object", "properties": keys, "required": required} | _NO_OTHER_KEYS


def _list(entry: Schema) -> Schema:
    return {"type": "array", "items": entry}


def _tuple(*entries: Schema) -> Schema:
    return {"type": "array", "prefixItems": entries, "minItems": len(entries), "items": False}


_NO_OTHER_KEYS = {"additionalProperties": False}
_WHOLE, _NATURAL = {"type": "integer"}, {"type": "integer", "minimum": 0}
_POSITIVE = {"type": "number", "exclusiveMinimum": 0}
_ID = {"type": ["string", "integer"]}
_COUNT, _TREE = {"$ref": "#/$defs/count"}, {"$ref": "#/$defs/tree"}
_KINDS = """milk stops visits entries triple split carried trucks rounds compartments turns places
    room shifts started road"""

_CEILING = _record(
    band_minutes=_POSITIVE,
    leg_minutes={"type": "number", "minimum": 0},
    rounds=_list(_tuple(_NATURAL, _NATURAL, _WHOLE)),
)
_PRICED = _record(
    method={"enum": ["rounds", "shifts"]},
    duals=_list(_tuple(_COUNT, _WHOLE)),
    memory=_NATURAL,
    keeps=_list({"enum": ["span", "clock", "duration", "places", "packing"]}),
    ceilings=_list(_CEILING),
)

CERTIFICATE = _record(
    optional=("instance", "relaxation"),
    format={"const": "rmtp-certificate/1"},
    instance={"type": "string"},
    lower_bound={"type": "number"},
    money_unit=_POSITIVE,
    relaxation=_record(
        step=_POSITIVE,
        hubs=_list(_ID) | {"maxItems": 4},
        neighbours=_list(_list(_ID)),
        cells={"type": "integer", "minimum": 1},
        cell_minutes=_POSITIVE,
    ),
    tree=_TREE,
    proofs=_list({"oneOf": [_record(method={"const": "counting"}), _PRICED]}) | {"minItems": 1},
) | {
    "$defs": {
        "count": _tuple({"enum": _KINDS.split()}) | {"items": _ID},
        "tree": {
            "oneOf": [_NATURAL, _record(count=_COUNT, at_most=_WHOLE, then=_TREE, otherwise=_TREE)]
        },
    }
}
