"""Finish labels into candidates: whole rounds, each with its reduced cost and its times."""

from typing import NamedTuple

from rmtp.lowerbound.pricing.compiled import compiled
from rmtp.lowerbound.pricing.features import Prices, row_for
from rmtp.lowerbound.pricing.labels import NO_LABEL, Bucket, Label
from rmtp.lowerbound.pricing.network import ANY_WINDOW, Clock, Network
from rmtp.lowerbound.relaxation.relaxed_day import TruckType
from rmtp.model.numeric.arrays import PLANT, Floats, Ints
from rmtp.model.numeric.subroutines import subroutine
from rmtp.model.numeric.tables import Row, Table


class Candidate(Row):
    cost: float
    """Reduced cost, without waiting."""
    window: int
    """The one that it was labelled for, or ANY_WINDOW."""
    within: float
    """For ANY_WINDOW, the minutes from the first stop to the last, without loading."""
    ride: float
    """The label's `within`, carried on to the plant."""
    leg: float
    """Minutes from the last stop to the plant."""
    km: float
    label: int
    node: int
    """The last stop that loads."""
    load: int
    truck_type: int
    compartments: int


class Comparison(NamedTuple):
    """What makes one candidate better than another, apart from its cost."""

    is_timed: bool
    """False if the subproblem has no use for a round's times."""
    waiting_per_minute: float


class Finish(NamedTuple):
    """What turns the labels of one labelling into candidates."""

    net: Network
    truck: TruckType
    clock: Clock
    home: Floats
    """By load and node: the price of the drive from it to the plant."""
    cleaning: Floats
    """The truck's reduced cost for each number of compartments."""
    comparison: Comparison


@compiled
def finish_rounds(
    finish: Finish, labels: Table[Label], loaded: Table[Bucket], found: Table[Candidate]
) -> int:
    """For each last farm and load, find the candidates that are best at some time of day."""
    end = 0
    for number in range(len(loaded)):
        first = end
        for index in range(loaded[number].first, loaded[number].end):
            end = _finish_label(finish, labels[index], index, found, first, end)
    return end


@subroutine
def _finish_label(
    finish: Finish, label: Label, index: int, found: Table[Candidate], first: int, end: int
) -> int:
    net, truck, clock, exits = finish.net, finish.truck, finish.clock, finish.truck.exits
    fewest = (label.places + net.mixing_limit - 1) // net.mixing_limit
    compartments = _cheapest_compartments(truck.room, finish.cleaning, fewest, label.load)
    cost = label.cost + finish.cleaning[compartments] - finish.home[label.load, label.node]
    is_timed = finish.comparison.is_timed
    for path in range(exits.first[label.node], exits.first[label.node + 1]):
        minutes = exits.within[path] + exits.leg[path]
        within = label.within + exits.within[path] * net.tracks_window
        ride = label.within + minutes * net.tracks_window
        if (
            label.memory & exits.hubs[path]
            or within > clock.within_limit[label.load]
            or ride > clock.ride_limit
            or label.worked + minutes * net.tracks_duration > net.duration_limit[label.load]
        ):
            continue
        new = found[end]
        new.cost, new.km = cost + exits.km[path] * truck.cost_per_km, label.km + exits.km[path]
        new.window = clock.window if is_timed else ANY_WINDOW
        new.within = within * (is_timed and clock.window == ANY_WINDOW)
        new.ride, new.leg = ride * is_timed, exits.leg[path] * is_timed
        new.label, new.node, new.load = index, label.node, label.load
        new.truck_type, new.compartments = truck.number, compartments
        end = _sift(found, first, end, finish.comparison.waiting_per_minute)
    return end


@compiled
def keep_undominated(by_load: Table[Candidate], waiting_per_minute: float) -> int:
    """Move to the front those that are best for their load at some time of day, and count them."""
    first = end = 0
    for index in range(len(by_load)):
        if end > first and by_load[index].load != by_load[first].load:
            first = end
        by_load[end] = by_load[index]
        end = _sift(by_load, first, end, waiting_per_minute)
    return end


@compiled
def carry_over(candidates: Table[Candidate], labels: Table[Label], kept: Table[Label]) -> int:
    """Copy the labels of these candidates to the start of another table, and return their end."""
    end = 0
    for number in range(len(candidates)):
        index, candidates[number].label = candidates[number].label, end
        while index != NO_LABEL:
            kept[end] = labels[index]
            index = labels[index].parent
            kept[end].parent = NO_LABEL if index == NO_LABEL else end + 1
            end += 1
    return end


@compiled
def subtract_prices(candidates: Table[Candidate], labels: Table[Label], prices: Prices) -> None:
    """Turn the cost of each candidate into its reduced cost."""
    for number in range(len(candidates)):
        candidate = candidates[number]
        earned = prices.rounds[candidate.truck_type, candidate.compartments]
        index, after = candidate.label, PLANT
        while index != NO_LABEL:
            stop = labels[index]
            taken = stop.load - (0 if stop.parent == NO_LABEL else labels[stop.parent].load)
            earned += prices.arcs[stop.node, after] + prices.visits[stop.node]
            earned += prices.loaded_out_of[row_for(prices.loaded_out_of, stop.load, stop.node)][
                after
            ]
            earned += taken * prices.milk[stop.node] + prices.amounts[stop.node, taken]
            index, after = stop.parent, stop.node
        for triple in range(len(prices.farms_of_triples)):
            price = prices.triples[triple]
            if (
                price
                and _stops_among(labels, candidate.label, prices.farms_of_triples[triple]) >= 2
            ):
                earned += price
        candidate.cost -= earned + prices.arcs[PLANT, after]


@subroutine
def _stops_among(labels: Table[Label], index: int, nodes: Ints) -> int:
    stops = 0
    while index != NO_LABEL:
        for node in nodes:
            stops += labels[index].node == node
        index = labels[index].parent
    return stops


@subroutine
def _cheapest_compartments(room: Ints, cleaning: Floats, fewest: int, load: int) -> int:
    cheapest = len(room) - 1
    for count in range(len(room) - 2, fewest - 1, -1):
        if room[count] >= load and cleaning[count] <= cleaning[cheapest]:
            cheapest = count
    return cheapest


@subroutine
def _sift(found: Table[Candidate], first: int, new: int, waiting_per_minute: float) -> int:
    """Weigh `found[new]` against `found[first:new]`, keep the undominated, and return their end."""
    for index in range(first, new):
        if dominates(found[index], found[new], waiting_per_minute):
            return new
    end = first
    for index in range(first, new + 1):
        if index == new or not dominates(found[new], found[index], waiting_per_minute):
            found[end] = found[index]
            end += 1
    return end


@subroutine
def dominates(one: Candidate, other: Candidate, waiting_per_minute: float) -> bool:
    """It fits the same windows, is back as early, and is no dearer however long both wait."""
    extra_waiting = max(0.0, other.leg - one.leg) * waiting_per_minute
    return (
        (one.cost + extra_waiting <= other.cost)
        & (one.window == other.window)
        & (one.within <= other.within)
        & (one.ride <= other.ride)
    )
