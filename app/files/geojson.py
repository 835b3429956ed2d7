"""A plan as GeoJSON (RFC 7946), for a map: the places as points, and the rounds as lines."""

import json
from typing import Any

from rmtp.model.day import Day, Farm, Plant
from rmtp.model.errors import InputError
from rmtp.model.fields import clock
from rmtp.model.plan import Plan
from rmtp.model.repair import check_with_repair
from rmtp.model.timeline import TimedRound
from rmtp.results.plan_text import partial_notice
from rmtp.results.text import counted

Feature = dict[str, Any]


def require_degrees(day: Day) -> None:
    places = {"the plant": day.plant} | {f"farm {farm.id!r}": farm for farm in day.farms}
    if unplaced := [name for name, place in places.items() if None in _position(place)]:
        others = f" and {counted(len(unplaced) - 1, 'other place')}" if unplaced[1:] else ""
        raise InputError(f"GeoJSON needs a latitude and longitude for {unplaced[0]}{others}")


def plan_to_geojson(plan: Plan, day: Day) -> str:
    require_degrees(day)
    verdict = check_with_repair(day, plan)
    notice = partial_notice(day, verdict)
    farms = {farm.id: farm for farm in day.farms}
    visits: dict[str, list[str]] = {farm.id: [] for farm in day.farms}
    for round_ in verdict.timeline.by_departure():
        for stop in round_.trip.stops:
            which = f"truck {round_.truck.id}, round {round_.number}"
            visits[stop.farm].append(f"{clock(stop.arrive)} {which}")

    def farm_point(farm: Farm) -> Feature:
        about = {"farm": farm.id, **farm.contact, "supply": farm.supply, "unit": day.unit}
        return _point(farm, kind="farm", **about, visits="; ".join(visits[farm.id]))

    def round_line(round_: TimedRound) -> Feature:
        path: list[Farm | Plant] = [
            day.plant,
            *(farms[stop.farm] for stop in round_.trip.stops),
            day.plant,
        ]
        return _feature(
            {"type": "LineString", "coordinates": [*map(_position, path)]},
            kind="round",
            round=round_.number,
            truck=round_.truck.id,
            depart=clock(round_.depart),
            back=clock(round_.trip.back),
            shift=round_.shift.number,
            km=round(round_.trip.km, 3),
            milk=round(round_.trip.volume, 6),
            unit=day.unit,
            plan_is_valid=verdict.feasible,
            **({"partial": notice} if notice else {}),
        )

    features = [
        _point(day.plant, kind="plant"),
        *map(farm_point, day.farms),
        *map(round_line, verdict.timeline.rounds),
    ]
    lines = ",\n".join(json.dumps(feature, ensure_ascii=False) for feature in features)
    return f'{{"type": "FeatureCollection", "features": [\n{lines}\n]}}\n'


def _position(place: Farm | Plant) -> tuple[float | None, float | None]:
    return place.longitude, place.latitude


def _point(place: Farm | Plant, **properties: Any) -> Feature:
    return _feature({"type": "Point", "coordinates": _position(place)}, **properties)


def _feature(geometry: dict[str, Any], **properties: Any) -> Feature:
    return {"type": "Feature", "geometry": geometry, "properties": properties}
