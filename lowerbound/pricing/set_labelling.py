"""Find the cheapest rounds whose milk can be packed, by labelling over sets of farms.

Packing depends on all of a round's loads at once, so no label could dominate one that has other
loads. Here the loads are left open instead. A label is the cheapest path through a set of farms to
one of them, as in the method of Held and Karp, and its loads are chosen when it goes home.
"""

import math
from typing import NamedTuple

from rmtp.lowerbound.pricing.candidates import Candidate, Finish, dominates
from rmtp.lowerbound.pricing.compiled import compiled
from rmtp.lowerbound.pricing.completion import Ceiling, lower
from rmtp.lowerbound.pricing.labels import NO_LABEL, Label
from rmtp.lowerbound.pricing.packings import Packings
from rmtp.lowerbound.pricing.set_loads import NODE_BITS, SetLoads, choose_set, pack, share
from rmtp.model.numeric.arrays import Floats, Ints
from rmtp.model.numeric.subroutines import subroutine
from rmtp.model.numeric.tables import Row, Table


class Path(Row):
    farms: int
    cost: float
    """The reduced cost of its driving, and of the triples of which it has two farms."""
    km: float
    promise: float
    """The least that a round which begins so can cost, less the ceiling."""
    parent: int
    node: int


class Ends(Row):
    """Of what has been written to each table."""

    paths: int
    labels: int
    found: int
    is_full: bool


class SetLabelling(NamedTuple):
    """One labelling: what it reads, and then what it writes."""

    finish: Finish
    ceiling: Ceiling
    km: Floats
    arcs: Floats
    """The reduced cost of each drive."""
    least_home: Floats
    """By node: that of the drive to the plant, less its credit."""
    triples: Ints
    triple_costs: Floats
    """None is below zero, so the bounds may leave them out."""
    bounds: Floats
    """The completion bounds on arriving, by node, places used and load."""
    loads: SetLoads
    paths: Table[Path]
    labels: Table[Label]
    found: Table[Candidate]
    latest: Ints
    """By last farm and load: the latest of those found, or -1."""
    ends: Ends
    onward: Floats
    """By node, for one set: the cost of its paths as far as there."""
    joining: Floats
    """Likewise, the cost of the triples of which that node would be the second farm."""
    is_member: Ints


@compiled
def label_sets(run: SetLabelling, packings: Packings, stops: int, first: int, end: int) -> None:
    """Finish and extend these paths, which all have so many stops and are sorted by their farms."""
    paths = run.paths
    while first < end and not run.ends.is_full:
        last = first + 1
        while last < end and paths[last].farms == paths[first].farms:
            last += 1
        choose_set(run.loads, paths[first].farms, stops)
        if stops:
            _go_home(run, packings, stops, first, last)
        if stops < run.finish.truck.most_places:
            _extend(run, stops, first, last)
        run.ends.is_full |= run.ends.paths + len(run.onward) >= len(paths)
        first = last


@subroutine
def _extend(run: SetLabelling, stops: int, first: int, end: int) -> None:
    """Go on from one set to each further farm, from whichever of its farms is best to end at."""
    paths, members, every = run.paths, run.loads.members, (1 << stops) - 1
    loading = run.loads.by_subset[every, : run.loads.most[every] + 1]
    for node in range(len(run.onward)):
        run.onward[node], run.joining[node], run.is_member[node] = math.inf, 0.0, 0
    for place in range(stops):
        run.is_member[members[place]] = 1
    _price_joining(run)
    for index in range(first, end):
        lower(run.onward, run.arcs[paths[index].node], paths[index].cost)
    smaller = 0
    for node in range(1, len(run.onward)):
        if run.is_member[node]:
            smaller += 1
            continue
        cost, rest, useful = run.onward[node] + run.joining[node], run.bounds[node, stops], 0
        for load in range(len(loading)):  # The compiler vectorises a count, but not a minimum.
            useful += loading[load] + rest[load] < -cost
        if not useful:
            continue
        parent, new = first, paths[run.ends.paths]
        while paths[parent].cost + run.arcs[paths[parent].node, node] > run.onward[node]:
            parent += 1
        farms, larger = paths[first].farms, NODE_BITS * (stops - smaller)
        new.farms = (farms >> larger << NODE_BITS | node) << larger | farms & (1 << larger) - 1
        new.cost, new.km = cost, paths[parent].km + run.km[paths[parent].node, node]
        new.promise, new.parent, new.node = math.inf, parent, node
        for load in range(len(loading)):
            new.promise = min(new.promise, cost + loading[load] + rest[load])
        run.ends.paths += 1


@subroutine
def _price_joining(run: SetLabelling) -> None:
    for triple in range(len(run.triples)):
        a, b, c = run.triples[triple, 0], run.triples[triple, 1], run.triples[triple, 2]
        if run.is_member[a] + run.is_member[b] + run.is_member[c] == 1:
            for node in run.triples[triple]:
                run.joining[node] += run.triple_costs[triple]


@subroutine
def _go_home(run: SetLabelling, packings: Packings, stops: int, first: int, end: int) -> None:
    """Pack one set in every way, for the loads at which it would beat the ceiling unpacked."""
    loads, room, ceiling = run.loads, run.finish.truck.room, run.ceiling.cost[0]
    travel, every = math.inf, (1 << stops) - 1
    for index in range(first, end):
        travel = min(travel, run.paths[index].cost + run.least_home[run.paths[index].node])
    for count in range(1, len(room)):
        fixed = travel + run.finish.cleaning[count]
        least, most = stops, min(room[count], loads.most[every])
        while least <= most and not fixed + loads.by_subset[every, least] < ceiling[least]:
            least += 1
        for packing in range(packings.first[count], packings.first[count + 1] * (least <= most)):
            subsets = packings.stops[packing]
            blocks = pack(loads, subsets, packings.room[packing], least)
            for load in range(least, min(loads.most_in_blocks[blocks], most) + 1):
                cost = loads.by_blocks[blocks, load]
                for index in range(first, end * (fixed + cost < ceiling[load])):
                    _offer(run, index, count, subsets, blocks, load)


@subroutine
def _offer(
    run: SetLabelling, index: int, compartments: int, subsets: Ints, blocks: int, load: int
) -> None:
    """Make candidates of a path that has just been packed, one for each useful way home."""
    finish, top, path, ends = run.finish, run.ceiling, run.paths[index], run.ends
    exits, waiting = finish.truck.exits, finish.comparison.waiting_per_minute
    cost = path.cost + run.loads.by_blocks[blocks, load] + finish.cleaning[compartments]
    for way in range(exits.first[path.node], exits.first[path.node + 1]):
        new, rival = run.found[ends.found], run.latest[path.node, load]
        new.cost = cost + exits.km[way] * finish.truck.cost_per_km - finish.home[load, path.node]
        new.leg = exits.leg[way] * finish.comparison.is_timed
        new.window, new.within, new.ride = finish.clock.window, 0.0, 0.0
        credit = top.credit_per_minute * max(exits.leg[way] - top.usual_leg, 0.0)
        ends.is_full |= ends.found + 1 == len(run.found)
        ends.is_full |= ends.labels + len(run.loads.members) >= len(run.labels)
        if ends.is_full or new.cost - credit >= top.cost[0, load]:
            continue
        if rival >= 0 and dominates(run.found[rival], new, waiting):
            continue
        new.km, new.label, new.node, new.load = (
            path.km + exits.km[way],
            ends.labels,
            path.node,
            load,
        )
        new.truck_type, new.compartments = finish.truck.number, compartments
        share(run.loads, subsets, blocks, load)
        _write_labels(run, index, load)
        if rival >= 0 and dominates(new, run.found[rival], waiting):
            run.found[rival] = new
        else:
            run.latest[path.node, load] = ends.found
            ends.found += 1


@subroutine
def _write_labels(run: SetLabelling, index: int, load: int) -> None:
    """A candidate's stops, from the last back to the first."""
    while load:
        path, label = run.paths[index], run.labels[run.ends.labels]
        run.ends.labels += 1
        label.node, label.load = path.node, load
        index, load = path.parent, load - run.loads.amounts[path.node]
        label.parent = run.ends.labels if load else NO_LABEL
