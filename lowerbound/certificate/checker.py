"""Check a certificate of a lower bound: `python checker.py DAY.json CERTIFICATE.json`.

This file needs only NumPy, and shares no code with the solvers. It trusts nothing that the
certificate says. The page "Certificates" of the manual gives the format and the proof.

Milk is counted in steps, time in ticks and money in the certificate's unit, all as integers.
"""

import json
import math
import re
import sys
import unicodedata
import zlib
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cache, cached_property, partial, reduce
from itertools import accumulate, combinations, islice
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

Ints = NDArray[np.int64]
Count = tuple[str | int, ...]
"""Something that can be counted in a plan: its kind, and then its parameters."""
Pause = Callable[[], None]
"""It is called often, and may raise an exception to stop the work."""
Limits = dict[Count, tuple[float, float]]

FORMAT = "rmtp-certificate/1"
BY_COUNTING = {"method": "counting"}
RULES = ("span", "clock", "duration", "places", "packing")
MOST_BYTES = 10**7
MOST_CELLS, MOST_PROOFS, MOST_LEAVES, MOST_DUALS = 2000, 500, 5000, 100_000
MOST_BORDERS = 1000  # In one proof.
MOST_ENTRIES = 3 * 10**7  # In one table.

TICKS = 10**6  # In a minute.
SLACK = 10  # Ticks by which every limit on time is widened.
NOISE = Fraction(1, 10**8)  # The share by which quantities are forgiven.

# Costs are cut off at DEAR and tables at NEVER. A step of milk earns at most 8 x DEAR, and so a
# shift at most NEVER / 2. No sum of two table entries can overflow.
DEAR = 2**37
LONG = 2**50  # Ticks. It is later than any time that a day may state.
NEVER = 2**61
MOST_LOAD, MOST_STEPS = 2000, 2**20


class CertificateError(Exception):
    """The certificate does not prove its claim for this day."""


def require(condition: object, complaint: str) -> None:
    if not condition:
        raise CertificateError(complaint)


def down(values: ArrayLike, factor: float | Fraction, most: int) -> Ints:
    """Integers at or below values x factor. The margin is far wider than the floats' error."""
    product = np.asarray(values, dtype=float) * float(factor) * (1 - 2.0**-48)
    return np.floor(np.minimum(product, most)).astype(np.int64)


def up(values: ArrayLike, factor: float | Fraction, most: int) -> Ints:
    product = np.asarray(values, dtype=float) * float(factor) * (1 + 2.0**-48)
    return np.ceil(np.minimum(product, most)).astype(np.int64)


# Reading


def parse(data: bytes, most_bytes: int = MOST_BYTES) -> Any:
    """JSON, which may be compressed by gzip."""

    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        require(len(dict(pairs)) == len(pairs), "a key is given twice")
        return dict(pairs)

    try:
        if data.startswith(b"\x1f\x8b") and len(data) <= most_bytes:
            stream = zlib.decompressobj(wbits=31)
            data = stream.decompress(data, most_bytes + 1)
            is_whole = stream.eof and not stream.unused_data
            require(is_whole or len(data) > most_bytes, "the compressed file is not whole")
        require(len(data) <= most_bytes, f"the file holds more than {most_bytes:,} bytes")
        return json.loads(data, object_pairs_hook=without_repeats)
    except (ValueError, RecursionError, zlib.error) as error:
        raise CertificateError(f"the file is not whole, valid JSON: {error}") from None


def record(value: Any, what: str, needed: str, optional: str = "") -> dict[str, Any]:
    require(isinstance(value, dict), f"{what} must be an object")
    for key in sorted(value.keys() ^ set(needed.split())):
        require(key in value, f"{what} lacks the key {key!r}")
        require(key in optional.split(), f"{what} has the key {key!r:.40}, which is not known")
    return value


def items(value: Any, what: str, least: int = 0, most: int = 10**5) -> list[Any]:
    is_fit = isinstance(value, list) and least <= len(value) <= most
    require(is_fit, f"{what} must be a list of {least} to {most} entries")
    return value


def number(value: Any, what: str, least: float = 0, most: float = 1e10) -> float:
    is_fit = type(value) in (int, float) and least <= value <= most
    require(is_fit, f"{what} must be a number from {least:g} to {most:g}")
    return float(value)


def whole(value: Any, what: str, least: int = 0, most: int = 10**9) -> int:
    require(number(value, what, least, most).is_integer(), f"{what} must be a whole number")
    return int(value)


def limit(value: Any, what: str) -> float:
    return math.inf if value is None else number(value, what, 1e-9)


def name(value: Any) -> str:
    require(type(value) in (str, int), "an id must be text")
    return unicodedata.normalize("NFC", str(value))


def minute(value: Any) -> float:
    pattern = r"\s*(\d{1,4}):([0-5]\d)(?::([0-5]\d))?\s*"
    if isinstance(value, str) and (clock := re.fullmatch(pattern, value)):
        return 60 * int(clock[1]) + int(clock[2]) + int(clock[3] or 0) / 60
    return number(value, "a time", most=1e9)


def windows(value: Any) -> list[tuple[float, float]]:
    """One that ends before it starts runs across midnight."""
    if value is None:
        return [(0.0, math.inf)]
    pairs = [map(minute, items(pair, "a window", 2, 2)) for pair in items(value, "windows", 1, 100)]
    return sorted((start, end if end >= start else end + 1440) for start, end in pairs)


def matrix(value: Any, what: str, size: int) -> NDArray[np.float64]:
    for row in items(value, what, size, size):
        kinds = set(map(type, items(row, f"a row of {what}", size, size)))
        is_fit = kinds <= {int, float} and min(row) >= 0 and max(row) <= 1e10
        require(is_fit and not math.isnan(sum(row)), f"{what} must be numbers from 0 to 1e10")
    return np.array(value, dtype=float) * (1 - np.eye(size))


class Truck(NamedTuple):
    """Trucks that agree in all of these are of one type."""

    sizes: tuple[Fraction, ...]  # Largest first.
    cost_per_km: float
    cleaning_cost: float
    fixed_cost: float
    barred: tuple[int, ...]  # The farms at which it may not stop.


class Day:
    """A day in the format rmtp-instance/1. Node 0 is the plant, and the farms follow in order."""

    def __init__(self, document: Any) -> None:
        keys = """windows speed loading_rate max_farms_per_compartment max_rounds_per_truck
            max_round_minutes compartment_cleaning_minutes plant trucks farms distances"""
        optional = "format name unit currency max_visits_per_farm travel_minutes"
        day = record(document, "the day", keys, optional)
        require(day.get("format", "rmtp-instance/1") == "rmtp-instance/1", "unknown format of day")
        keys = """tank_capacity unloading_rate processing_rate cleaning_cost cleaning_minutes
            waiting_cost_per_hour opens"""
        plant = record(day["plant"], "the plant", keys, "last_return x y latitude longitude")
        optional = "windows service_minutes trucks x y latitude longitude name address phone notes"
        farms = [
            record(f, "a farm", "id supply", optional) for f in items(day["farms"], "farms", 1)
        ]

        self.node = {name(farm["id"]): node for node, farm in enumerate(farms, start=1)}
        require(len(self.node) == len(farms), "two farms have one id")
        self.supply = [Fraction(0), *(Fraction(number(f["supply"], "supply")) for f in farms)]
        service = (number(farm.get("service_minutes") or 0, "service_minutes") for farm in farms)
        self.service = np.array([0.0, *service])
        self.farm_windows = [windows(farm.get("windows")) for farm in [{}, *farms]]
        self.windows = windows(day["windows"])
        require(all(start < end for start, end in self.windows), "a window has no length")
        self.km = matrix(day["distances"], "distances", len(farms) + 1)
        if day.get("travel_minutes") is None:
            self.minutes = self.km * 60 / number(day["speed"], "speed", 1e-9)
        else:
            self.minutes = matrix(day["travel_minutes"], "travel_minutes", len(farms) + 1)
        self._read_trucks(items(day["trucks"], "trucks", 1), farms)

        self.turns = whole(day["max_rounds_per_truck"], "max_rounds_per_truck", 1)
        self.most_rounds = self.turns * len(self.type_of)
        mixing, visits = day["max_farms_per_compartment"], day.get("max_visits_per_farm")
        self.mixing = min(whole(10**9 if mixing is None else mixing, "mixing", 1), len(farms))
        self.visits = min(whole(10**9 if visits is None else visits, "visits", 1), self.most_rounds)
        self.longest_round = limit(day["max_round_minutes"], "max_round_minutes")
        self.truck_cleaning = number(day["compartment_cleaning_minutes"], "cleaning minutes")
        # In minutes for a unit of milk.
        self.loading = 60 / limit(day["loading_rate"], "loading_rate")
        self.unloading = 60 / limit(plant["unloading_rate"], "unloading_rate")
        self.processing = 60 / limit(plant["processing_rate"], "processing_rate")
        self.tank_cleaning = number(plant["cleaning_minutes"], "cleaning_minutes")
        self.shift_cost = number(plant["cleaning_cost"], "cleaning_cost")
        self.waiting_cost = number(plant["waiting_cost_per_hour"], "waiting cost") / 60
        self.opens, last = minute(plant["opens"]), plant.get("last_return")
        self.last_return = math.inf if last is None else minute(last)
        self.milk = sum(self.supply, Fraction(0))
        self.tank = Fraction(min(limit(plant["tank_capacity"], "tank_capacity"), self.milk or 1))
        self.fewest_shifts = containers(self.milk, self.tank)

    def _read_trucks(self, trucks: list[Any], farms: list[dict[str, Any]]) -> None:
        admitted = {
            node: set(map(name, items(farm["trucks"], "a farm's trucks", 1)))
            for node, farm in enumerate(farms, start=1)
            if farm.get("trucks") is not None
        }
        types: dict[Truck, int] = {}
        self.type_of: dict[str, int] = {}
        for truck in trucks:
            record(truck, "a truck", "id compartments cost_per_km cleaning_cost", "fixed_cost")
            sizes = [
                number(s, "a size", 1e-9) for s in items(truck["compartments"], "sizes", 1, 50)
            ]
            kind = Truck(
                tuple(map(Fraction, sorted(sizes, reverse=True))),
                number(truck["cost_per_km"], "cost_per_km"),
                number(truck["cleaning_cost"], "cleaning_cost"),
                number(truck.get("fixed_cost") or 0, "fixed_cost"),
                tuple(node for node, ids in admitted.items() if name(truck["id"]) not in ids),
            )
            self.type_of[name(truck["id"])] = types.setdefault(kind, len(types))
        require(len(self.type_of) == len(trucks), "two trucks have one id")
        self.types = list(types)
        self.fleet = np.bincount(list(self.type_of.values())).tolist()


def look_up(ids: Any, known: dict[str, int], what: str) -> list[int]:
    names = [name(each) for each in items(ids, f"{what}s")]
    for each in names:
        require(each in known, f"the day has no {what} {each!r:.40}")
    require(len({known[each] for each in names}) == len(names), f"a {what} is named twice")
    return [known[each] for each in names]


# Counting


def containers(milk: Fraction, size: Fraction) -> int:
    return math.ceil(milk / size * (1 - NOISE))


def least_price(milk: Fraction, goods: list[tuple[Fraction, float, int]], fewest: int) -> Fraction:
    """Of enough room, or of enough items. Goods have a size, a price and a number of copies."""

    def cover(demand: Fraction, offers: list[tuple[Fraction, Fraction, int]]) -> Fraction:
        paid = Fraction(0)
        for size, price, copies in sorted(offers, key=lambda offer: offer[1] / offer[0]):
            bought = min(demand, size * copies)
            paid, demand = paid + bought * price / size, demand - bought
        return paid

    one, milk = Fraction(1), milk * (1 - NOISE)
    count = max(fewest, math.ceil(cover(milk, [(size, one, n) for size, _, n in goods])))
    by_room = cover(milk, [(size, Fraction(price), n) for size, price, n in goods])
    return max(by_room, cover(one * count, [(one, Fraction(price), n) for _, price, n in goods]))


def from_plant(roads: Ints) -> Ints:
    """Shortest paths, by Bellman and Ford."""
    reach = roads[0]
    while ((nearer := (reach[:, None] + roads).min(axis=0)) < reach).any():
        reach = nearer
    return reach


def counting_bound(day: Day, unit: Fraction) -> int:
    """The least that compartments, trucks and travel can cost."""
    fleet = list(zip(day.types, day.fleet, strict=True))
    compartments = [(s, t.cleaning_cost, n * day.turns) for t, n in fleet for s in t.sizes]
    largest = max(truck.sizes[0] for truck in day.types)
    places = sum(containers(milk, largest) for milk in day.supply)
    cleaning = least_price(day.milk, compartments, -(-places // day.mixing))
    trucks = [(sum(t.sizes, Fraction(0)) * day.turns, t.fixed_cost, n) for t, n in fleet]

    payloads = [(min(sum(t.sizes, Fraction(0)), day.tank), t.cost_per_km) for t in day.types]
    payload, rate = min(payloads, key=lambda pair: Fraction(pair[1]) / pair[0])
    roads = down(day.km, Fraction(rate) / unit, DEAR)
    tours = (from_plant(roads) + from_plant(roads.T)).tolist()
    carrying = sum(milk * tour for milk, tour in zip(day.supply, tours, strict=True)) / payload
    roads = down(day.km, Fraction(min(rate for _, rate in payloads)) / unit, DEAR)
    np.fill_diagonal(roads, DEAR)
    calls = [containers(milk, max(payloads)[0]) for milk in [day.milk, *day.supply[1:]]]
    entering = max(
        np.array(calls, dtype=object) @ roads.min(axis).astype(object) for axis in (0, 1)
    )
    travel = max(carrying * (1 - NOISE), entering)
    return math.floor((cleaning + least_price(day.milk, trucks, 0)) / unit + travel)


# The relaxed day

# A label is a round so far, and a path a piece of one. Each is a line of a table with these
# columns. SPAN is the time since the first stop, and WORKED that since the plant. A set of farms
# takes the columns from SEEN on, with a bit for each farm.
NODE, COST, SPAN, WORKED, PLACES, LOAD, SEEN = range(7)
CREDIT = PLACES  # Of a path to the plant: the waiting that its last leg can save.
LAST_OF_FOUR = np.array([0, 0, 0, 1])  # Costs are compared both without that credit and with it.


def undominated(groups: Ints, keys: Ints, sets: Ints) -> Ints:
    """Which lines to keep. One may go if another of its group has no greater key, and a subset."""
    left, kept = np.lexsort((keys[:, 0], groups)), [np.arange(0)]
    varying = [key.copy() for key in keys.T[1:] if (key != key[:1]).any()]
    while len(left):
        group = groups[left]
        is_first = np.concatenate(([True], group[1:] != group[:-1]))
        kept.append(left[is_first])
        first = kept[-1][is_first.cumsum() - 1]
        is_better = np.zeros(len(left), dtype=bool)  # Never in the first key, which is sorted.
        for key in varying:
            is_better |= key[left] < key[first]
        for word in sets.T:
            is_better |= word[first] & ~word[left] != 0
        left = left[is_better]
    return np.sort(np.concatenate(kept))


def matches(nodes: Ints, origins: Ints) -> tuple[Ints, Ints]:
    """Every pair of places at which the two agree. `origins` is sorted."""
    first = np.searchsorted(origins, nodes)
    counts = np.searchsorted(origins, nodes, side="right") - first
    require(counts.sum() <= MOST_ENTRIES // SEEN, "pricing needs too many labels")
    which = np.repeat(np.arange(len(nodes)), counts)
    return which, np.arange(len(which)) + (first + counts - counts.cumsum())[which]


class Roads(NamedTuple):
    """The paths of one type of truck, between stops that load and by way of stops that do not."""

    entries: Ints  # From the plant to NODE.
    between: Ints  # From its origin to NODE.
    origins: Ints
    exits: Ints  # From NODE to the plant.


class RelaxedDay:
    """Every plan has a relaxed plan in whole steps of milk that costs no more."""

    def __init__(self, day: Day, unit: Fraction, choices: Any, pause: Pause) -> None:
        record(choices, "the relaxation", "step hubs neighbours cells cell_minutes")
        self.day, self.unit, self.pause, self.nodes = day, unit, pause, len(day.supply)
        require(self.nodes <= 1001 and len(day.types) <= 100, "the day is too large to price")
        self.step = Fraction(number(choices["step"], "step", 1e-30))
        need = [math.floor(milk * (1 + NOISE) / self.step) for milk in day.supply]
        require(0 < sum(need) <= MOST_STEPS, "the step is too large or too small")
        self.need, self.farms = np.array(need), np.flatnonzero(need)
        self.tank = min(containers(day.tank, self.step), sum(need))
        sizes = [list(accumulate(truck.sizes)) for truck in day.types]
        widest = max(map(len, sizes))
        # By type and number of compartments: the most steps; 0 if it has not so many.
        self.room = np.zeros((len(sizes), widest + 1), dtype=np.int64)
        for room, sums in zip(self.room, sizes, strict=True):
            room[1 : len(sums) + 1] = [min(containers(s, self.step), self.tank) for s in sums]
        self.largest_load = int(self.room.max())
        require(self.largest_load <= MOST_LOAD, "the step is too small")

        self.hubs = look_up(items(choices["hubs"], "hubs", most=4), day.node, "farm")
        lists = items(choices["neighbours"], "neighbours", self.nodes - 1, self.nodes - 1)
        self.neighbours = [[], *(look_up(some, day.node, "farm") for some in lists)]
        self.bit = np.zeros((self.nodes, self.nodes // 63 + 1), dtype=np.int64)
        for node in range(self.nodes):
            self.bit[node, node // 63] = 1 << node % 63
        paths = self.nodes**2 * len(sizes) << len(self.hubs)
        require(paths * (SEEN + self.bit.shape[1]) <= 3 * MOST_ENTRIES, "there are too many paths")

        self.cells = whole(choices["cells"], "cells", 1, MOST_CELLS)
        self.cell = int(number(choices["cell_minutes"], "cell_minutes", 1e-5, 1e9) * TICKS)
        self.first_start = int(down(max(day.opens, day.windows[0][0]), TICKS, LONG)) - SLACK
        self.per_minute = Fraction(day.waiting_cost) / unit
        width = max(map(len, day.farm_windows))
        padded = np.array([some + some[-1:] * (width - len(some)) for some in day.farm_windows])
        self.opening, self.closing = down(padded[..., 0], TICKS, LONG), latest(padded[..., 1])

    def money(self, cost: ArrayLike, times: float = 1.0) -> Ints:
        return down(cost, Fraction(times) / self.unit, DEAR)

    def pumping(self, steps: ArrayLike, minutes_per_unit: float) -> Ints:
        """So many steps stand for real milk of more than one step less."""
        milk = np.maximum(np.asarray(steps) - 1, 0)
        return down(milk, self.step * Fraction(minutes_per_unit) * TICKS, LONG)

    def _shortest(self, roads: Ints) -> Ints:
        """By set of hubs that may be passed, and two farms. This is Floyd and Warshall's method."""
        paths = roads[None] * (1 - np.eye(self.nodes, dtype=np.int64))
        for node in range(1, self.nodes):
            self.pause()
            if self._is_passable(node) and node not in self.hubs:
                paths = np.minimum(paths, paths[:, :, [node]] + paths[:, [node]])
        for hub in self.hubs:
            by_hub = np.minimum(paths, paths[:, :, [hub]] + paths[:, [hub]])
            paths = np.concatenate([paths, by_hub])
        return paths

    def _is_passable(self, node: ArrayLike) -> NDArray[np.bool_]:
        """With one visit allowed, a farm's one stop must take its milk."""
        return (self.day.visits > 1) | (self.need[np.asarray(node)] == 0)

    @cached_property
    def roads(self) -> list[Roads]:
        day = self.day
        ticks = self._shortest(down(day.service[:, None] + day.minutes, TICKS, LONG))
        costs = cache(lambda rate: self._shortest(self.money(day.km, rate)))
        return [self._roads_of(truck, costs(truck.cost_per_km), ticks) for truck in day.types]

    def _roads_of(self, truck: Truck, costs: Ints, ticks: Ints) -> Roads:
        day, direct = self.day, self.money(self.day.km, truck.cost_per_km)
        legs, service = down(day.minutes, TICKS, LONG), down(day.service, TICKS, LONG)
        passed = np.zeros_like(self.bit[:1])
        for hub in self.hubs:
            passed = np.concatenate([passed, passed | self.bit[hub]])
        stops = np.setdiff1d(self.farms, truck.barred)
        grid = np.meshgrid(stops, np.arange(1, self.nodes), np.arange(len(passed)), indexing="ij")
        stop, other, hubs = (axis.ravel() for axis in grid)
        zero = np.zeros_like(stop)

        def best(groups: Ints, is_path: NDArray[np.bool_], *columns: Ints) -> tuple[Ints, Ints]:
            paths, groups = np.column_stack(columns)[is_path], groups[is_path]
            keys = paths[:, [COST, SPAN, WORKED, COST]] - paths[:, [CREDIT]] * LAST_OF_FOUR
            kept = undominated(groups, keys, paths[:, SEEN:])
            return paths[kept], groups[kept]

        # `other` is the real round's first stop, its last, or the next that loads.
        is_end = self._is_passable(other) | (other == stop)
        seen = (passed[hubs] | self.bit[other] & passed[-1]) & ~self.bit[stop]
        cost, span = direct[0, other] + costs[hubs, other, stop], ticks[hubs, other, stop]
        entries, _ = best(stop, is_end, stop, cost, span, span + legs[0, other], zero, zero, seen)
        cost, span = costs[hubs, stop, other], ticks[hubs, stop, other]
        credit = up(day.minutes[other, 0], self.per_minute, DEAR)
        last = span + service[other]
        home = stop, cost + direct[other, 0], last, last + legs[other, 0], credit, zero, seen
        in_time = self.opening[stop].min(axis=1) + span <= self.closing[other].max(axis=1)
        is_next = np.isin(other, stops) & (other != stop) & in_time
        onward = other, cost, span, span, zero, zero, passed[hubs]
        between, pairs = best(stop * self.nodes + other, is_next, *onward)
        return Roads(entries, between, pairs // self.nodes, best(stop, is_end, *home)[0])

    @cached_property
    def shortest_ride(self) -> Ints:
        """By load: the least driving and service from the first stop that loads to the plant."""
        shortest = np.full(self.largest_load + 1, LONG)
        for roads in self.roads:
            leaving = np.full((self.largest_load + 1, self.nodes), LONG)
            np.minimum.at(leaving[0], roads.exits[:, NODE], roads.exits[:, WORKED])
            for milk in range(1, len(leaving)):
                self.pause()
                taken = np.arange(milk, 0, -1)[:, None]
                arriving = np.where(taken <= self.need, leaving[:milk], LONG).min(axis=0)
                onward = roads.between[:, SPAN] + arriving[roads.between[:, NODE]]
                np.minimum.at(leaving[milk], roads.origins, onward)
                shortest[milk] = min(shortest[milk], arriving.min())
        return shortest

    @cached_property
    def rounds_take_time(self) -> bool:
        """If so, a truck cannot serve one shift twice."""
        quickest = min(
            roads.entries[:, WORKED].min(initial=LONG) + roads.exits[:, WORKED].min(initial=LONG)
            for roads in self.roads
        )
        return bool(quickest + down(self.day.truck_cleaning, TICKS, LONG) > SLACK)


def latest(minutes: ArrayLike) -> Ints:
    """A limit on time, in ticks. One that is too far off to count is no limit."""
    ticks = up(minutes, TICKS, LONG)
    return np.where(ticks < LONG, ticks + SLACK, 2 * NEVER)


# Rows


class Prices:
    """What the duals pay for each thing that a relaxed plan does. These are Python's integers."""

    def __init__(self, relaxed: RelaxedDay) -> None:
        self.milk, self.visits = np.zeros((2, relaxed.nodes), dtype=object)
        self.amounts = np.zeros((relaxed.largest_load + 1, relaxed.nodes), dtype=object)
        self.triples: Counter[tuple[int, ...]] = Counter()  # Rounds that load at two or all three.
        self.arcs = np.zeros((relaxed.nodes, relaxed.nodes), dtype=object)
        # By group of farms, and the load of a drive out of it. Minus the load is for one into it.
        self.borders: dict[tuple[int, ...], Any] = defaultdict(int)
        self.rounds = np.zeros(relaxed.room.shape, dtype=object)  # By type and compartments.
        self.trucks = np.zeros(len(relaxed.room), dtype=object)
        self.starts = np.zeros(relaxed.cells, dtype=object)


class Row(NamedTuple):
    """A weighted count that is whole in every relaxed plan, and limits that each of them keeps."""

    terms: list[tuple[str, Any, Any]]  # A field of `Prices`, an index into it, and weights.
    lower: float = 0
    upper: float = math.inf


def gomory(parts: Ints, total: int, unit: int) -> tuple[Ints, int]:
    """A weight for each part. Any parts that add up to the total weigh at least the second."""
    over, wanted = parts % unit, total % unit
    return np.minimum(over * (unit - wanted), (unit - over) * wanted), wanted * (unit - wanted)


def row_of(count: Count, relaxed: RelaxedDay, most_shifts: float) -> Row:
    kind, *given = count
    day, need, every = relaxed.day, relaxed.need, slice(None)
    used = np.arange(relaxed.room.shape[1])
    if kind in ("milk", "stops", "visits", "entries", "triple"):
        farms = look_up(given, day.node, "farm")
        require(farms and need[farms].all(), f"{kind} must name farms with a step of milk")
        milk, visits = int(need[farms].sum()), ("visits", farms, 1)
        rounds = max(-(-milk // relaxed.largest_load), -(-len(farms) // int(day.mixing * used[-1])))
        small = [farm for farm in farms if need[farm] <= relaxed.largest_load]
        require(kind != "triple" or len(farms) == 3, "a triple must name three farms")
        return {
            "milk": Row([("milk", farms, 1)], milk, milk),
            "stops": Row([visits, ("amounts", (need[small], small), 1)], 2 * len(farms)),
            "triple": Row([visits, ("triples", tuple(farms), -1)], 2),
            "visits": Row([visits], len(farms), day.visits * len(farms)),
            "entries": Row([visits, ("arcs", np.ix_(farms, farms), -1)], rounds),
        }[kind]
    if kind in ("trucks", "rounds", "compartments"):
        types = look_up(given, day.type_of, "truck") or list(range(len(day.types)))
        fewest = 0 if given else -(-len(relaxed.farms) // day.mixing)
        return {
            "trucks": Row([("trucks", types, 1)], 0, sum(day.fleet[each] for each in types)),
            "rounds": Row([("rounds", types, 1)]),
            "compartments": Row([("rounds", types, used)], fewest),
        }[kind]
    match count:
        case ("shifts",):
            return Row([("starts", every, 1)], day.fewest_shifts, day.most_rounds)
        case ("started", cell):
            return Row([("starts", slice(whole(cell, "a cell") + 1), 1)])
        case ("road", _) | ("road", _, _):
            one, other, *_ = *look_up(given, day.node, "farm"), 0
            return Row([("arcs", (one, other), 1), ("arcs", (other, one), 1)])
        case ("split", farm, unit):
            (node,), unit = look_up([farm], day.node, "farm"), whole(unit, "a unit", 1, MOST_LOAD)
            weights, least = gomory(np.arange(relaxed.largest_load + 1), int(need[node]), unit)
            return Row([("amounts", (every, node), weights)], least)
        case ("carried", unit, *group):
            farms, unit = look_up(group, day.node, "farm"), whole(unit, "a unit", 1, MOST_LOAD)
            loads = np.r_[: relaxed.largest_load + 1, -relaxed.largest_load : 0]
            weights, least = gomory(loads, int(need[farms].sum()), unit)
            return Row([("borders", tuple(farms), weights)], least)
        case ("places",):
            return Row([("rounds", every, day.mixing * used), ("visits", every, -1)])
        case ("room", size):
            size = whole(size, "a unit of room", 1)
            return Row([("rounds", every, -(-relaxed.room // size))], -(-int(need.sum()) // size))
        case ("turns", truck, turns):
            turns, types = whole(turns, "turns"), look_up([truck], day.type_of, "truck")
            holds = turns >= day.turns or (turns >= most_shifts and relaxed.rounds_take_time)
            terms = [("rounds", types, 1), ("trucks", types, -turns)]
            return Row(terms, -math.inf, 0 if holds else math.inf)
    raise CertificateError(f"{list(count)!r:.60} is no count that the checker knows")


def read_count(value: Any) -> Count:
    is_plain = all(type(part) in (str, int) for part in items(value, "a count", 1))
    require(is_plain, "a count must be a list of names and whole numbers")
    return tuple(value)


# Pricing


class Ceiling(NamedTuple):
    """Imaginary rounds, which join the real ones. So any round that is no better may be skipped."""

    rounds: Ints  # As `Pricing.rounds` gives them.
    cost: Ints  # By load, and band of the ride.
    band: int
    credit: int


class Pricing:
    """The cheapest relaxed rounds at some prices, by labelling over farms and loads."""

    def __init__(self, relaxed: RelaxedDay, prices: Prices, proof: dict[str, Any]) -> None:
        # The labellings may leave the triples out only because none earns anything.
        self.triples, borders = vars(prices).pop("triples"), vars(prices).pop("borders")
        require(all(-DEAR <= p <= 0 for p in self.triples.values()), "a triple's dual is negative")
        for field, values in vars(prices).items():
            require(abs(values).max() <= DEAR, "the duals are too large")
            setattr(prices, field, values.astype(np.int64))
        self.relaxed, self.prices = relaxed, prices
        self.cells = relaxed.cells if proof["method"] == "shifts" else 1
        keeps = items(proof["keeps"], "keeps")
        require(all(rule in RULES for rule in keeps), "keeps names a rule that is not known")
        self.labelling = SetLabelling if "packing" in keeps else Labelling
        require(not (borders and "packing" in keeps), "with packing, carried can have no dual")
        self.carried = self._by_load(borders)
        self.by_clock, self.counts_places = "clock" in keeps, "places" in keeps
        # A resource that is not kept never grows, and so breaks no limit.
        self.kept = np.ones(SEEN + relaxed.bit.shape[1], dtype=np.int64)
        self.kept[[SPAN, WORKED]] = self.by_clock or "span" in keeps, "duration" in keeps
        memory = whole(proof["memory"], "memory")
        remembered = (sorted({*some[:memory], *relaxed.hubs}) for some in relaxed.neighbours)
        self.remembered = np.array([relaxed.bit[some].sum(axis=0) for some in remembered])
        self.ceilings = items(proof["ceilings"], "ceilings")

    def _by_load(self, borders: dict[tuple[int, ...], Any]) -> Ints:
        """By load and two nodes: what a drive earns for the borders that it crosses."""
        loads, nodes = self.relaxed.largest_load + 1, self.relaxed.nodes
        if not borders:
            return np.broadcast_to(0, (loads, nodes, nodes))
        most = sum(abs(prices).max() for prices in borders.values())
        require(most + int(abs(self.prices.arcs).max()) <= DEAR, "the duals are too large")
        require(loads * nodes**2 <= MOST_ENTRIES, "pricing needs too large a table")
        # Floats multiply faster, and every sum here is a whole number that they hold exactly.
        prices = np.array(list(borders.values()), dtype=float)
        inside = np.array([np.isin(np.arange(nodes), farms) for farms in borders], dtype=float)
        carried = np.zeros((loads, nodes, nodes), dtype=np.int64)
        for load in range(1, loads):
            self.relaxed.pause()
            leaving = inside.T * prices[:, load] @ (1 - inside)
            carried[load] = leaving + (1 - inside.T) * prices[:, -load] @ inside
        return carried

    def table(self) -> Ints:
        """By load and cell: the cheapest round for a shift that starts then, with its waiting."""
        relaxed, day = self.relaxed, self.relaxed.day
        table = np.full((relaxed.largest_load + 1, self.cells), NEVER)
        starts = np.maximum(relaxed.first_start + relaxed.cell * np.arange(self.cells) - SLACK, 0)
        clock_cost = down(starts, relaxed.per_minute / TICKS, DEAR) * (self.cells > 1)
        last_return = up(min(day.last_return + SLACK / TICKS, 1e200), relaxed.per_minute, DEAR)
        for window, (start, end) in enumerate(day.windows):
            opening = int(down(start, TICKS, LONG)) - SLACK
            if self.by_clock or window == 0:
                rounds = self.rounds(opening, self._ceiling(window))
            load, cost, span, ride, credit = rounds.T
            loading = relaxed.pumping(load, day.loading)
            unclocked = loading * (not self.by_clock)
            back = opening + np.maximum(ride + unclocked, relaxed.shortest_ride[load] + loading)
            fits = (opening + span + unclocked <= latest(end)) & (back <= latest(day.last_return))
            first = np.clip((back - SLACK - relaxed.first_start) // relaxed.cell, 0, self.cells - 1)
            closing = up(min(end + SLACK / TICKS, 1e200), relaxed.per_minute, DEAR)
            waits_from = np.minimum(closing + credit, last_return)
            for k in np.flatnonzero(fits):
                line = table[load[k], first[k] :]
                waiting = np.maximum(clock_cost[first[k] :] - waits_from[k], 0)
                np.minimum(line, cost[k] + waiting, out=line)
        return table

    def _ceiling(self, window: int) -> Ceiling:
        given: dict[str, Any] = {"band_minutes": 1, "leg_minutes": 0, "rounds": []}
        if window < len(self.ceilings):
            given = record(self.ceilings[window], "a ceiling", " ".join(given))
        band = int(number(given["band_minutes"], "band_minutes", 1e-5, 1e7) * TICKS)
        credit = int(up(number(given["leg_minutes"], "leg_minutes"), self.relaxed.per_minute, DEAR))
        rounds = np.zeros((len(items(given["rounds"], "rounds")), 5), dtype=np.int64)
        for line, entry in zip(rounds, given["rounds"], strict=True):
            load, ride, price = items(entry, "an imaginary round", 3, 3)
            load = whole(load, "a load", 1, self.relaxed.largest_load)
            ride, price = whole(ride, "a band", 0, 63) * band, whole(price, "a cost", -DEAR, DEAR)
            line[:] = load, price, 0, ride, credit
        bands = rounds[:, 3] // band
        cost = np.full((self.relaxed.largest_load + 1, bands.max(initial=0) + 1), NEVER // 2)
        np.minimum.at(cost, (rounds[:, 0], bands), rounds[:, 1])
        return Ceiling(rounds, np.minimum.accumulate(cost, axis=1), band, credit)

    def rounds(self, opening: int, ceiling: Ceiling) -> Ints:
        """Lines of load, cost, span, ride and credit. No relaxed round beats them all."""
        found = [ceiling.rounds]
        for kind in range(len(self.relaxed.room)):
            found += self.labelling(self, kind, opening, ceiling).run()
        rounds = np.concatenate(found)
        keys = rounds[:, [1, 2, 3, 1]] - rounds[:, [4]] * LAST_OF_FOUR * (self.cells > 1)
        return rounds[undominated(rounds[:, 0], keys, rounds[:, :0])]


class Labelling:
    """The rounds of one type of truck. Every stop loads a step, so labels go in order of load."""

    def __init__(self, pricing: Pricing, kind: int, opening: int, ceiling: Ceiling) -> None:
        relaxed, prices, day = pricing.relaxed, pricing.prices, pricing.relaxed.day
        self.pricing, self.relaxed, self.opening, self.ceiling = pricing, relaxed, opening, ceiling
        self.roads, room, self.truck = relaxed.roads[kind], relaxed.room[kind], day.types[kind]
        self.between = self.roads.between * pricing.kept
        self.between[:, COST] -= prices.arcs[self.roads.origins, self.between[:, NODE]]
        self.exits = self.roads.exits.copy()
        self.exits[:, COST] -= prices.arcs[self.exits[:, NODE], 0]
        self.loads = np.arange(room.max() + 1)

        # By amount and farm: what a stop adds to the cost, and by amount the places that it takes.
        taken, need = self.loads[: relaxed.need.max() + 1, None], relaxed.need
        gain = prices.visits + taken * prices.milk + prices.amounts[: len(taken)]
        self.stop = np.where((taken == need) | (taken < need) & (day.visits > 1), -gain, NEVER)
        most_places = day.mixing * int(np.count_nonzero(room))
        is_counted = pricing.counts_places and most_places <= 64
        self.places = -(-taken[:, 0] // room[1]) * is_counted
        # By load and places: the cheapest number of compartments that has room for both.
        self.cleaning = np.full((len(self.loads), most_places * is_counted + 1), NEVER)
        self.opened = np.arange(len(room)) * relaxed.money(self.truck.cleaning_cost)
        self.opened -= prices.rounds[kind]
        for used in np.flatnonzero(room):
            fitting = self.cleaning[: room[used] + 1, : used * day.mixing + 1]
            np.minimum(fitting, self.opened[used], out=fitting)
        self.entries = self.roads.entries.copy()
        self.entries[:, COST] -= prices.arcs[0, self.entries[:, NODE]]
        credit = np.maximum(self.exits[:, CREDIT] - ceiling.credit, 0) * (pricing.cells > 1)
        self.home = self.exits[:, COST] - credit

    def carried(self, load: int) -> tuple[Ints, Ints]:
        """What each path between farms, and each to the plant, also earns with this load."""
        prices = self.pricing.carried[load]
        return prices[self.roads.origins, self.between[:, NODE]], prices[self.exits[:, NODE], 0]

    def completion_bounds(self) -> tuple[Ints, Ints]:
        """The least that finishing adds to a label's cost, less the ceiling. It ignores memory.

        By load, node, band of the span and places: first on arriving, and then on leaving.
        """
        ceiling, between, exits = self.ceiling, self.between, self.exits
        bands = np.arange(ceiling.cost.shape[1])
        layers = self.cleaning.shape[1] if len(bands) == 1 else 1
        shape = len(self.loads), self.relaxed.nodes, len(bands), layers
        largest = max(math.prod(shape), len(between) * len(bands) * layers)
        require(largest <= MOST_ENTRIES, "pricing needs too large a table")
        arriving, leaving = np.full(shape, NEVER), np.full(shape, NEVER)

        def later(ticks: Ints) -> Ints:
            return np.minimum(bands + ticks[:, None] // ceiling.band, bands[-1])

        onward = between[:, [NODE]] * len(bands) + later(between[:, SPAN])
        at_home = later(exits[:, WORKED] * self.pricing.kept[SPAN])
        starts, first = np.unique(self.roads.origins, return_index=True)
        places = self.places * (layers > 1)
        for load in self.loads[::-1]:
            self.relaxed.pause()
            most = min(len(self.stop), len(self.loads) - load)
            for more in set(places[1:most].tolist()) & set(range(layers)):
                taken = np.flatnonzero(places[1:most] == more) + 1
                after = leaving[load + taken[0] : load + taken[-1] + 1, :, :, more:]
                here = arriving[load, :, :, : layers - more]
                np.minimum(here, (after + self.stop[taken, :, None, None]).min(axis=0), out=here)
            on_the_way, going_home = self.carried(load)
            if len(starts):
                cost = between[:, COST] - on_the_way
                going_on = arriving[load].reshape(-1, layers)[onward] + cost[:, None, None]
                leaving[load, starts] = np.minimum(np.minimum.reduceat(going_on, first), NEVER)
            ending = (self.home - going_home)[:, None] - ceiling.cost[load, at_home]
            ending = ending[:, :, None] + self.cleaning[load, :layers]
            np.minimum.at(leaving[load], exits[:, NODE], ending)
        return arriving, leaving

    def run(self) -> Iterator[Ints]:
        relaxed, day, pricing = self.relaxed, self.relaxed.day, self.pricing
        arriving, leaving = self.completion_bounds()
        loading = relaxed.pumping(self.loads, day.loading)
        clocked = loading * pricing.by_clock
        spans = [latest(end) - down(start, TICKS, LONG) + SLACK for start, end in day.windows]
        longest_span = max(spans) - loading + clocked
        unloading = relaxed.pumping(self.loads, day.unloading)
        longest_work = latest(day.longest_round) - loading - unloading

        def is_useful(bounds: Ints, node: Ints, cost: Ints, span: Ints, places: Ints) -> Ints:
            band = np.minimum(span // self.ceiling.band, bounds.shape[1] - 1)
            return np.flatnonzero(cost + bounds[node, band, places % bounds.shape[2]] < 0)

        def best(labels: Ints, load: int) -> Ints:
            fits = (labels[:, SPAN] <= longest_span[load]) & (
                labels[:, WORKED] <= longest_work[load]
            )
            labels = labels[fits & (labels[:, PLACES] < self.cleaning.shape[1])]
            labels[:, LOAD] = load
            return labels[undominated(labels[:, NODE], labels[:, COST:LOAD], labels[:, SEEN:])]

        new = self.entries.copy()
        if pricing.by_clock:  # No truck leaves before 00:00.
            new[:, SPAN] = np.maximum(new[:, SPAN], new[:, WORKED] - SLACK - self.opening)
        arrived = best(self._arrive(new * pricing.kept), 0)
        for load in self.loads[1:]:
            relaxed.pause()
            arrived = arrived[load - arrived[:, LOAD] <= relaxed.need[arrived[:, NODE]]]
            require(arrived.size <= MOST_ENTRIES, "pricing needs too many labels")
            taken, new = load - arrived[:, LOAD], arrived.copy()
            stop = self.stop[taken, new[:, NODE]]
            new[:, COST] += stop
            new[:, SPAN] += clocked[taken]
            new[:, PLACES] += self.places[taken]
            new = new[stop < NEVER]
            loaded = best(new[is_useful(leaving[load], *new.T[[NODE, COST, SPAN, PLACES]])], load)
            if not len(loaded):
                continue
            on_the_way, going_home = self.carried(load)
            yield self._finish(loaded, going_home, longest_work[load])

            label, path = matches(loaded[:, NODE], self.roads.origins)
            sums = [loaded[label, key] + self.between[path, key] for key in (COST, SPAN, PLACES)]
            sums[0] -= on_the_way[path]
            useful = is_useful(arriving[load], self.between[path, NODE], *sums)
            old, new = loaded[label[useful]], self.between[path[useful]]
            new[:, COST] -= on_the_way[path[useful]]
            repeats = (old[:, SEEN:] & (new[:, SEEN:] | relaxed.bit[new[:, NODE]])).any(axis=1)
            new[:, COST:LOAD] += old[:, COST:LOAD]
            new[:, SEEN:] |= old[:, SEEN:]
            arrived = np.concatenate([arrived, best(self._arrive(new[~repeats]), load)])

    def _arrive(self, labels: Ints) -> Ints:
        """Forget the farms that are far from here. By the clock, idle until the farm opens."""
        relaxed, node = self.relaxed, labels[:, NODE]
        labels[:, SEEN:] = labels[:, SEEN:] & self.pricing.remembered[node] | relaxed.bit[node]
        if not self.pricing.by_clock:
            return labels
        now = self.opening + labels[:, [SPAN]]
        is_open = now <= relaxed.closing[node]
        starts = np.where(is_open, np.maximum(now, relaxed.opening[node]), 2 * NEVER)
        labels[:, SPAN] = starts.min(axis=1) - self.opening
        return labels[is_open.any(axis=1)]

    def _finish(self, loaded: Ints, going_home: Ints, longest_work: int) -> Ints:
        label, path = matches(loaded[:, NODE], self.exits[:, NODE])
        old, home, kept = loaded[label], self.exits[path], self.pricing.kept
        cleaning = self.cleaning[old[:, LOAD], old[:, PLACES]]
        fits = (cleaning < NEVER) & ~(old[:, SEEN:] & home[:, SEEN:]).any(axis=1)
        fits &= old[:, WORKED] + home[:, WORKED] * kept[WORKED] <= longest_work
        span, ride = (old[:, SPAN] + home[:, key] * kept[SPAN] for key in (SPAN, WORKED))
        cost = old[:, COST] + home[:, COST] - going_home[path] + cleaning
        return np.column_stack([old[:, LOAD], cost, span, ride, home[:, CREDIT]])[fits]


def shared_out(one: Ints, other: Ints, most: int) -> Ints:
    """Of two tables of costs by load, the least sum for each total load up to `most`."""
    sums = np.full((min(len(one) + len(other) - 1, most + 1), one.shape[1]), NEVER)
    for part, cost in enumerate(other[: len(sums)]):
        totals = sums[part : part + len(one)]
        np.minimum(totals, one[: len(totals)] + cost, out=totals)
    return sums


class SetLabelling(Labelling):
    """Rounds whose milk can be packed. A label is a set of farms and its last, with open loads."""

    def run(self) -> Iterator[Ints]:
        relaxed, most = self.relaxed, len(self.loads) - 1
        most_stops, nodes = relaxed.day.mixing * len(self.truck.sizes), relaxed.nodes
        require(most_stops <= 6, "packing is followed only for trucks of up to six places")
        require(self.ceiling.cost.shape[1] == 1, "with packing, a ceiling has only band 0")
        arriving = self.completion_bounds()[0][:, :, 0]
        self.stop[0], drive = NEVER, np.full((nodes, nodes), NEVER)
        np.minimum.at(drive, (self.roads.origins, self.between[:, NODE]), self.between[:, COST])
        np.minimum.at(drive[0], self.entries[:, NODE], self.entries[:, COST])
        # By set: its farms, the driving to each as the last, and by load the cost of its stops.
        farms, driving, loading = np.zeros((3, 1, 1), dtype=np.int64)
        triples = np.zeros(1, dtype=np.int64)
        for stops in range(most_stops):
            grown = []
            for node in range(1, nodes):
                relaxed.pause()
                cost = (driving + drive[farms, node]).min(axis=1)
                rest = arriving[: len(loading), node, [stops % arriving.shape[2]]]
                is_useful = cost + triples + (loading + rest).min(axis=0) < 0
                old = np.flatnonzero(is_useful & (farms != node).all(axis=1))
                grown.append(np.column_stack([old, cost[old], farms[old], np.full_like(old, node)]))
                require(sum(map(len, grown)) * most <= MOST_ENTRIES, "there are too many labels")
            old, cost, *_, last = (paths := np.concatenate(grown)).T
            members = np.sort(paths[:, -1 - stops :], axis=1)
            farms, one, number = np.unique(members, True, True, axis=0)
            driving = np.full(farms.shape, NEVER)
            driving[number.ravel(), (members < last[:, None]).sum(axis=1)] = cost
            loading = shared_out(loading[:, old[one]], self.stop[:, last[one]], most)
            if not len(farms):
                return
            triples = np.zeros(len(farms), dtype=np.int64)
            for triple, price in self.pricing.triples.items():
                relaxed.pause()
                triples -= price * (np.isin(np.arange(nodes), triple)[farms].sum(axis=1) >= 2)
            yield from self._go_home(farms, driving + triples[:, None], loading)

    def _go_home(self, farms: Ints, driving: Ints, loading: Ints) -> Iterator[Ints]:
        home = np.full(self.relaxed.nodes, NEVER)
        np.minimum.at(home, self.exits[:, NODE], self.home)
        beyond = loading + (driving + home[farms]).min(axis=1) - self.ceiling.cost[: len(loading)]
        for used in range(-(-farms.shape[1] // self.relaxed.day.mixing), len(self.truck.sizes) + 1):
            sizes = self.truck.sizes[:used]
            some = beyond[: self._room(sizes) + 1].min(axis=0) < -self.opened[used]
            packed = self._packed(farms[some], sizes) + self.opened[used]
            by_last = np.full((self.relaxed.nodes, len(packed)), NEVER)
            for last, cost in zip(farms[some].T, driving[some].T, strict=True):
                np.minimum.at(by_last, last, (packed + cost).T)
            way, load = np.nonzero(by_last[self.exits[:, NODE]] < NEVER // 2)
            cost = by_last[self.exits[way, NODE], load] + self.exits[way, COST]
            yield np.column_stack([load, cost, 0 * way, 0 * way, self.exits[way, CREDIT]])

    def _room(self, sizes: tuple[Fraction, ...]) -> int:
        return min(containers(sum(sizes, Fraction(0)), self.relaxed.step), len(self.loads) - 1)

    def _packed(self, farms: Ints, sizes: tuple[Fraction, ...]) -> Ints:
        """By load and set. Compartments that are linked by milk form a block, of few stops."""
        spare, room = self.relaxed.day.mixing - 1, self._room(sizes)

        @cache
        def least(stops: tuple[int, ...], sizes: tuple[Fraction, ...]) -> Ints:
            self.relaxed.pause()
            if len(stops) <= spare * len(sizes) + 1:
                costs = (self.stop[:, farms[:, stop]] for stop in stops)
                return reduce(partial(shared_out, most=self._room(sizes)), costs, 0 * farms.T[:1])
            table = np.full((room + 1, len(farms)), NEVER)
            for count in range(1, len(sizes)):
                for block in set(combinations(sizes, count)):
                    left = tuple((Counter(sizes) - Counter(block)).elements())
                    for partners in combinations(stops[1:], spare * count):
                        others = tuple(stop for stop in stops[1:] if stop not in partners)
                        parts = least(others, left), least((stops[0], *partners), block)
                        both = shared_out(*parts, room)
                        np.minimum(table[: len(both)], both, out=table[: len(both)])
            return table

        return least(tuple(range(farms.shape[1])), sizes)


def cheapest_shifts(relaxed: RelaxedDay, rounds: Ints, starts: Ints, counts: range) -> int:
    """The cheapest run of shifts that do not overlap, for any of these numbers of shifts."""
    day, cells, volumes = relaxed.day, relaxed.cells, np.arange(relaxed.tank + 1)
    require(counts.stop * len(volumes) <= 4 * MOST_STEPS, "a leaf allows too many shifts")
    require(len(volumes) * cells * len(rounds) <= 10 * MOST_ENTRIES, "the knapsack is too large")
    shifts = np.full((len(volumes), cells), NEVER)
    shifts[: len(rounds)] = rounds
    shifts[0] = 0
    for volume in volumes[2:]:
        # Any two or more rounds have one with at most half the volume.
        most = min(volume // 2, len(rounds) - 1)
        sums = rounds[most:0:-1] + shifts[volume - most : volume]
        shifts[volume] = np.minimum(shifts[volume], sums.min(axis=0))
    shifts += relaxed.money(day.shift_cost) - starts
    ticks = relaxed.pumping(volumes, day.unloading + day.processing)
    ticks = np.maximum(ticks + down(day.tank_cleaning, TICKS, LONG) - SLACK, 0)
    free = np.minimum(np.arange(cells) + ticks[:, None] // relaxed.cell, cells - 1)
    # By cell: the cheapest run of so many shifts, of which none starts earlier.
    run, least = np.zeros(cells, dtype=np.int64), NEVER
    for count in range(1, counts.stop):
        starting = np.minimum((shifts + run[free]).min(axis=0), NEVER)
        run = np.minimum.accumulate(starting[::-1])[::-1]
        require(run[0] >= -NEVER // 2, "the duals are too large")
        least = min(least, int(run[0])) if count in counts else least
    return least


# The tree


class Checker:
    def __init__(self, day: Day, certificate: Any, pause: Pause = lambda: None) -> None:
        is_ours = isinstance(certificate, dict) and certificate.get("format") == FORMAT
        require(is_ours, f"the format must be {FORMAT!r}")
        keys = "format lower_bound money_unit proofs tree"
        self.certificate = record(certificate, "the certificate", keys, "instance relaxation")
        self.day, self.pause = day, pause
        self.unit = Fraction(number(certificate["money_unit"], "money_unit", 1e-30, 1e30))
        self.proofs = items(certificate["proofs"], "proofs", 1, MOST_PROOFS)
        self._duals, self._least = cache(self._read_duals), cache(self._least_reduced_cost)
        self._counting = cache(lambda: counting_bound(day, self.unit))

    @cached_property
    def relaxed(self) -> RelaxedDay:
        return RelaxedDay(self.day, self.unit, self.certificate.get("relaxation"), self.pause)

    def bound(self, tree: Any) -> Fraction:
        """The least bound of any leaf. Both sides of each branch are there, so no plan is lost."""
        shifts: Limits = {("shifts",): (self.day.fewest_shifts, self.day.most_rounds)}
        leaves = list(islice(self._leaves(tree, shifts, depth=0), MOST_LEAVES + 1))
        require(len(leaves) <= MOST_LEAVES, f"the tree has more than {MOST_LEAVES} leaves")
        duals = sum(len(self._duals(index)) for index, _ in leaves)
        require(duals <= MOST_DUALS, f"the leaves have more than {MOST_DUALS} duals in all")
        # All the rows are checked before any pricing, so that a fault is found quickly.
        parts = [
            (self._limits_worth(index, limits), index, *map(int, limits[("shifts",)]))
            for index, limits in leaves
            if all(lower <= upper for lower, upper in limits.values())
        ]
        bounds = (worth + self._least(*leaf) for worth, *leaf in parts)
        return min(bounds, default=NEVER) * self.unit

    def _leaves(self, tree: Any, limits: Limits, depth: int) -> Iterator[tuple[int, Limits]]:
        if not isinstance(tree, dict):
            yield whole(tree, "a leaf", 0, len(self.proofs) - 1), limits
            return
        require(depth < 200, "the tree is too deep")
        record(tree, "a branch", "count at_most then otherwise")
        count, split = read_count(tree["count"]), whole(tree["at_most"], "at_most", -(10**9))
        row_of(count, self.relaxed, math.inf)
        lower, upper = limits.get(count, (-math.inf, math.inf))
        sides = {"then": (lower, min(upper, split)), "otherwise": (max(lower, split + 1), upper)}
        for side, narrower in sides.items():
            yield from self._leaves(tree[side], limits | {count: narrower}, depth + 1)

    def _limits_worth(self, index: int, limits: Limits) -> int:
        """The sum of each dual times its count's limit, at a leaf with these branches."""
        total = 0
        for count, dual in self._duals(index):
            row = row_of(count, self.relaxed, limits[("shifts",)][1])
            lower, upper = limits.get(count, (-math.inf, math.inf))
            side = max(lower, row.lower) if dual > 0 else min(upper, row.upper)
            require(math.isfinite(side), f"{count!r:.60} has no limit for a dual of that sign")
            total += dual * int(side)
        return total

    def _read_duals(self, index: int) -> list[tuple[Count, int]]:
        if self.proofs[index] == BY_COUNTING:
            return []
        proof = record(self.proofs[index], "a proof", "method duals memory keeps ceilings")
        require(proof["method"] in ("rounds", "shifts"), "a proof has an unknown method")
        pairs = (items(entry, "a dual", 2, 2) for entry in items(proof["duals"], "duals"))
        duals = [(read_count(count), whole(dual, "a dual", -DEAR, DEAR)) for count, dual in pairs]
        return [(count, dual) for count, dual in duals if dual]

    def _least_reduced_cost(self, index: int, fewest: int, most: int) -> int:
        """Of a relaxed plan with so many shifts: its trucks, and its rounds or shifts."""
        day, proof = self.day, self.proofs[index]
        tank_cleaning = math.floor(fewest * Fraction(day.shift_cost) / self.unit)
        if proof == BY_COUNTING:
            return self._counting() + tank_cleaning
        relaxed, prices = self.relaxed, Prices(self.relaxed)
        for count, dual in self._duals(index):
            for field, where, weights in row_of(count, relaxed, most).terms:
                getattr(prices, field)[where] += dual * np.asarray(weights).astype(object)
            require(len(prices.borders) <= MOST_BORDERS, "carried has duals for too many groups")
        rounds = Pricing(relaxed, prices, proof).table()
        fixed = relaxed.money([truck.fixed_cost for truck in day.types])
        trucks = int(np.minimum(fixed - prices.trucks, 0) @ day.fleet)
        if proof["method"] == "shifts":
            return trucks + cheapest_shifts(relaxed, rounds, prices.starts, range(fewest, most + 1))
        require(not prices.starts.any(), "a proof by rounds has a dual on shifts")
        milk, costs = int(relaxed.need.sum()), enumerate(rounds[1:, 0].tolist(), start=1)
        least = min(0, *(cost * milk // load for load, cost in costs))
        return trucks + least + tank_cleaning


def check(day: Any, certificate: Any) -> float:
    """The certificate's claim, if it is proved for this day. Both are parsed JSON."""
    checker = Checker(Day(day), certificate)
    claim = number(certificate["lower_bound"], "lower_bound", -1e30, 1e30)
    proved = checker.bound(certificate["tree"])
    require(claim <= proved, f"it claims {claim!r}, but proves only {float(proved)!r} for this day")
    return claim


def main(paths: list[str]) -> str | None:
    if len(paths) != 2:
        return "usage: python checker.py DAY.json CERTIFICATE.json"
    try:
        with open(paths[0], "rb") as day, open(paths[1], "rb") as certificate:
            documents = parse(day.read(), 2**28), parse(certificate.read(MOST_BYTES + 1))
        print(f"valid: no plan costs less than {check(*documents)!r}")
    except (CertificateError, OSError) as error:
        return f"not valid: {error}"
    return None


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
