"""The model as an LP or MPS file, with names that people can read and every solver accepts."""

import re
import tempfile
import unicodedata
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pyomo.environ as pyo
from pyomo.opt import WriterFactory

from rmtp.model.errors import refuse
from rmtp.model.milp.family import Model, is_ours
from rmtp.model.milp.highs import domain_faults

FORMATS = ("lp", "mps")

_LONGEST_ID = 16  # CBC takes names of up to 100 characters.


def safe_ids(ids: Iterable[str]) -> dict[str, str]:
    """An id of plain letters and digits is kept. Any other is cut to those, and gains its place.

    So the third farm, `Rossi & figli`, is `Rossifigli.3`. No two ids get the same name.
    """
    names = {}
    for place, id_ in enumerate(ids, start=1):
        plain = re.sub("[^A-Za-z0-9]", "", unicodedata.normalize("NFKD", id_))[:_LONGEST_ID]
        is_the_plants = id_ == "0"
        names[id_] = id_ if plain == id_ and not is_the_plants else f"{plain or 'id'}.{place}"
    return names


def model_text(m: Model, file_format: str) -> str:
    """The contents of the file, for a format of `FORMATS`."""
    refuse(domain_faults(m))
    trucks, farms = (safe_ids(m.trucks), safe_ids(m.farms)) if is_ours(m) else ({}, {})
    taken: set[str] = set()

    def part(key: Any, is_first_of_several: bool) -> str:
        # A truck and a farm may share an id. Where an index has both, the truck comes first.
        likely, other = (trucks, farms) if is_first_of_several else (farms, trucks)
        return likely.get(key) or other.get(key) or str(key)

    def label(item: Any) -> str:
        component = item.parent_component()
        name = component.local_name
        if component.is_indexed():
            keys = item.index() if isinstance(item.index(), tuple) else (item.index(),)
            parts = (part(key, i == 0 and len(keys) > 1) for i, key in enumerate(keys))
            name += f"({'_'.join(parts)})"
        # A user's own components may have any name and any index.
        name = re.sub(r"[^A-Za-z0-9_.()]", "_", name)[:88]
        if not name[0].isalpha() or name in taken:
            name = f"n{len(taken)}.{name}"
        taken.add(name)
        return name

    # GLPK's reader knows no OBJSENSE section, and to minimise is the default anyway.
    minimises = all(o.is_minimizing() for o in m.component_data_objects(pyo.Objective))
    options = {"skip_objective_sense": minimises} if file_format == "mps" else {}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"model.{file_format}")
        WriterFactory(file_format)(m, str(path), lambda _: True, {"labeler": label, **options})
        return path.read_text(encoding="utf-8")
