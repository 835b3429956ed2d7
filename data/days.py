"""The shipped days, by name."""

from pathlib import Path

from rmtp.model.day import Day
from rmtp.model.json_format import day_from_json

_FOLDER = Path(__file__).parent / "days"


def day_names() -> list[str]:
    return sorted(path.stem for path in _FOLDER.glob("*.json"))


def shipped_day(name: str) -> Day:
    return day_from_json((_FOLDER / f"{name}.json").read_text(encoding="utf-8"))
