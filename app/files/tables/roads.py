"""Where a day's distances and travel minutes come from: tables of them, or coordinates."""

from dataclasses import dataclass, field, replace

import numpy as np

from rmtp.files.names import MATRICES
from rmtp.files.tables import coordinates
from rmtp.files.tables.coordinates import Place
from rmtp.files.tables.distances import Places, read_matrices
from rmtp.files.tables.draft import Draft
from rmtp.files.tables.farms import FarmList
from rmtp.files.tables.sources import Sources
from rmtp.model.errors import Fault, InputError
from rmtp.model.limits import MAX_FARMS
from rmtp.model.numeric.arrays import Floats

_MAX_ROAD_FACTOR = 10


@dataclass
class Roads:
    found: dict[str, Floats] = field(default_factory=dict)
    """By their keys in the day. They are of use only if the draft has no fault."""
    origins: list[Fault] = field(default_factory=list)
    has_minutes: bool = False

    def matrices(self) -> dict[str, list[list[float]]]:
        return {key: matrix.tolist() for key, matrix in self.found.items()}


def read_roads(sources: Sources, plant: Place, farms: FarmList, draft: Draft) -> Roads:
    roads, is_readable = Roads(), 0 < len(farms.farms) <= MAX_FARMS
    places = Places(farms.ids, plant.get("id"), farms.left_out)
    failed = len(draft.faults)
    for key in MATRICES:
        with draft.going_on(key):
            source = sources.take(key)
            roads.has_minutes |= source is not None and key == "travel_minutes"
            if source is None or not is_readable:
                continue
            sheet = source.load((len(places.labels) + 1) ** 2, places.recognise)
            if not sheet.rows:
                draft.account.leave_out(f"the empty {source}")
                roads.has_minutes = "travel_minutes" in roads.found
                continue
            for name, matrix in read_matrices(sheet, source.name, key, places, draft).items():
                if roads.found.setdefault(name, matrix) is not matrix:
                    raise InputError([sheet.fault(f"gives {name}, and so does another table")])
                roads.origins.append(sheet.fault(f"the {name.replace('_', ' ')}"))
    roads.has_minutes |= "travel_minutes" in roads.found
    if "distances" in roads.found:
        if "road_factor" in plant:
            cause = "road_factor is not used, since there is a table of distances"
            draft.account.warn(replace(plant["where"], cause=cause))
    elif is_readable and len(draft.faults) == failed:
        _from_coordinates(roads, plant, farms, draft)
    return roads


def no_roads(sources: Sources, farms: FarmList, draft: Draft) -> Roads:
    """Zeros, for a day whose roads are about to be replaced."""
    for key in MATRICES:
        with draft.going_on(key):
            if source := sources.take(key):
                draft.account.leave_out(str(source))
    zeros = np.zeros((min(len(farms.farms), MAX_FARMS) + 1,) * 2)
    return Roads(dict.fromkeys(MATRICES, zeros), has_minutes=True)


def _from_coordinates(roads: Roads, plant: Place, farms: FarmList, draft: Draft) -> None:
    places, factor = [plant, *farms.farms], plant.get("road_factor")
    if "road_factor" not in plant:
        cause = (
            "there is no table of distances; add one, or give coordinates and the setting "
            "road_factor (road km per straight km, such as 1.3), or use `rmtp distances`"
        )
    elif factor is not None and not 1 <= factor <= _MAX_ROAD_FACTOR:
        cause = f"road_factor must lie between 1 and {_MAX_ROAD_FACTOR} (got {factor:g})"
    else:
        if not farms.is_map_in_km and coordinates.look_like_degrees(places):
            cause = (
                'x and y look like degrees. If they are, pass --read-as "x=longitude" --read-as '
                '"y=latitude", or head them so. If they are km, head them "x (km)" and "y (km)"'
            )
            draft.faults.add(replace(farms.origin, cause=cause))
        if (km := coordinates.road_distances(places, factor or 1, draft)) is not None:
            lines = "great circles" if coordinates.uses_degrees(places) else "straight lines"
            roads.found["distances"] = km
            roads.origins.append(Fault(f"distances are {lines} times the road_factor {factor}"))
        return
    draft.faults.add(replace(plant["where"], cause=cause))
