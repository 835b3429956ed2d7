"""The best plan known for each shipped day, for tests and benchmarks. No solver may read them."""

from pathlib import Path

from rmtp.model.json_format import plan_from_json
from rmtp.model.plan import Plan

_FOLDER = Path(__file__).parent / "plans"


def best_plan(name: str) -> Plan | None:
    """None for a day that has no plan."""
    path = _FOLDER / f"{name}.json"
    return plan_from_json(path.read_text(encoding="utf-8")) if path.exists() else None
