"""Random plans, each with a day whose limits are drawn as tightly around it as they can be.

So the day is known to have a plan, and that plan has no room to spare.
"""

import random
from collections import Counter, defaultdict

import numpy as np

from rmtp.data.awkward import awkward_dairy_day
from rmtp.lowerbound.pricing.borders import Border, with_borders
from rmtp.model.timeline import derive_timeline
from support import plan_of, small_day, trip


def tight_day(seed):
    draw = random.Random(seed)
    day = awkward_dairy_day(seed, max_farms=4)
    unit = 1 if day.unit == "t" else 1000
    day = day.replace(farms=[dict(f) | {"windows": None, "trucks": None} for f in day.farms])
    starts, rounds = [], []
    ready, tank_free = defaultdict(float), day.plant.opens
    for shift in range(1, draw.randint(1, 4) + 1):
        for truck in draw.sample(day.trucks, draw.randint(1, 2)):
            stops = _stops(draw, day, truck, unit)
            rounds.append(trip(truck.id, ready[truck.id] + draw.choice([0, 0, 9.3]), shift, *stops))
        starts.append(0)
        timeline = derive_timeline(day, plan_of(starts, *rounds))
        if shift == 1 and draw.random() < 0.5:
            day = _with_forced_idling(draw, day, timeline)
            timeline = derive_timeline(day, plan_of(starts, *rounds))
        backs = [r.trip.back for r in timeline.rounds if r.shift.number == shift]
        starts[-1] = max(tank_free, *backs)
        timeline = derive_timeline(day, plan_of(starts, *rounds))
        tank_free = timeline.shifts[-1].end
        ready.update((r.truck.id, r.ready) for r in timeline.rounds)
    plan = plan_of(starts, *rounds)
    return _drawn_tight(draw, day, timeline), plan


def _stops(draw, day, truck, unit):
    farms = draw.sample(day.farms, draw.randint(1, 2))
    return [
        (farm.id, *(unit * draw.choice([0, 1, draw.uniform(0.1, 2)]) for _ in truck.compartments))
        for farm in farms
    ]


def _with_forced_idling(draw, day, timeline):
    stop = draw.choice(timeline.rounds[0].trip.stops)
    windows = {stop.farm: [(stop.arrive + draw.choice([0.3, 20]), 1e6)]}
    return day.replace(farms=[dict(f) | {"windows": windows.get(f.id)} for f in day.farms])


def _drawn_tight(draw, day, timeline):
    rounds = timeline.rounds
    visits = defaultdict(list)
    for round_ in rounds:
        for stop in round_.trip.stops:
            visits[stop.farm].append((round_.truck.id, stop))

    def farm(old):
        stops = [stop for _, stop in visits[old.id]]
        new = dict(old) | {"supply": sum(sum(stop.load) for stop in stops)}
        if stops and draw.random() < 0.6:
            instants = [(stop.start, stop.start) for stop in stops]
            span = [(min(instants)[0], max(instants)[0])]
            new["windows"] = draw.choice([span, instants, [*instants, (9000, 9001)]])
            new["trucks"] = [truck for truck, _ in visits[old.id]]
        return new

    def truck(old):
        own = [r.trip.stops for r in rounds if r.truck.id == old.id]
        fills = [
            [sum(s.load[k] for s in stops) for stops in own] for k in range(len(old.compartments))
        ]
        return dict(old) | {"compartments": [max([0.5, *fill]) for fill in fills]}

    spans = [
        (r.trip.stops[0].start, max(r.trip.stops[-1].leave, r.trip.stops[0].start + 1e-3))
        for r in rounds
    ]
    whole = [(min(start for start, _ in spans), max(end for _, end in spans))]
    return day.replace(
        farms=[*map(farm, day.farms)],
        trucks=[*map(truck, day.trucks)],
        windows=draw.choice([None, spans, whole]),
        max_farms_per_compartment=2,
        max_rounds_per_truck=max(Counter(r.truck.id for r in rounds).values()),
        max_round_minutes=max(r.working_minutes for r in rounds) or None,
        max_visits_per_farm=max(map(len, visits.values())),
        plant={
            "tank_capacity": max(shift.volume for shift in timeline.shifts) or None,
            "last_return": max(r.trip.back for r in rounds),
        },
    )


def crowded_day(supplies, sizes, mixing, seed=0):
    """One truck and no limit on time, so that only packing is hard."""
    points = np.random.default_rng(seed).uniform(0, 20, (len(supplies) + 1, 2))
    return small_day(
        windows=None,
        max_round_minutes=None,
        max_farms_per_compartment=mixing,
        max_rounds_per_truck=6,
        plant={"tank_capacity": None, "waiting_cost_per_hour": 0},
        trucks=[{"id": "T", "compartments": sizes, "cost_per_km": 2, "cleaning_cost": 10}],
        farms=[{"id": str(k), "supply": milk} for k, milk in enumerate(supplies)],
        distances=np.linalg.norm(points[:, None] - points, axis=2).tolist(),
    )


def with_random_borders(prices, day, draw, size):
    """Further prices for drives out of some groups of farms, and into them."""
    weights = draw.random((3, 2, day.largest_load + 1))
    groups = (draw.random((3, day.nodes)) < 0.5) & (np.arange(day.nodes) > 0)
    borders = [Border(group, *both) for group, both in zip(groups, weights, strict=True)]
    return with_borders(prices, borders, draw.normal(size, size, 3))
