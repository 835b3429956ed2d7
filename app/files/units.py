"""Units in headers, as in `Supply (litres)`. None is converted, so a clash is a fault."""

import re
from functools import lru_cache

_SPELLINGS = {
    "quantity": {
        "t": "t ton tons tonne tonnes ตัน",
        "kg": "kg kgs kilogram kilograms กก",
        "L": "l lt ltr litre litres liter liters litri ลิตร",
        "hL": "hl",
        "m3": "m3 m³",
        "gal": "gal gallon gallons",
        "lb": "lb lbs pounds",
    },
    "length": {
        "km": "km kms kph kmh kilometre kilometres kilometer kilometers กม",
        "m": "m metre metres meter meters",
        "miles": "mi mile miles mph",
    },
    "time": {
        "hours": "h hr hrs hour hours",
        "minutes": "min mins minute minutes",
        "seconds": "s sec secs seconds",
    },
    "currency": {
        "baht": "baht thb ฿ บาท",
        "EUR": "eur euro euros €",
        "GBP": "gbp £",
        "$": "$ usd nzd aud cad dollar dollars",
        "CHF": "chf",
        "INR": "inr rupees ₹",
    },
    "angle": {"degrees": "° deg degrees"},
}


@lru_cache(maxsize=4096)
def unit_in(note: str, kind: str) -> str | None:
    """The unit of this kind that a header or a note names."""
    words = set(re.split(r"[\s/,.;:_()\[\]]+", note.lower()))
    return next((u for u, names in _SPELLINGS[kind].items() if words & {*names.split()}), None)


def is_unit(cell: str) -> bool:
    """Whether the cell could stand in a row of units, where a dash is for a column with none."""
    note = cell.strip(" ()[]")
    words = [word for word in re.split(r"[\s/]+", note) if word.lower() not in ("per", "in", "day")]
    known = (any(unit_in(word, kind) for kind in _SPELLINGS) for word in words)
    return note == "-" or (bool(words) and all(known))


def unit_clash(note: str, **expected: str | None) -> str | None:
    """What is wrong, if the note names another unit than is expected for one of these kinds."""
    for kind, unit in expected.items():
        found = unit_in(note, kind)
        if unit and found and found != unit:
            return f"is in {found}, but must be in {unit}; no unit is converted"
    return None
