"""Every time, volume and cost that follows from a plan's decisions.

This is the validator's arithmetic. No solver uses it to build a plan, so it can catch them all.
"""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from math import fsum

from rmtp.model.day import Day, Farm, Truck
from rmtp.model.errors import Fault, InputError, refuse
from rmtp.model.plan import Plan, Round

MINUTE_NOISE = 1e-6
"""The minutes by which floating-point arithmetic may miss a limit."""
QUANTITY_NOISE = 1e-9
"""The share of a supply or a capacity by which it may."""
_ZERO_LOAD = 1e-12
"""The share of a farm's supply that subtraction may leave where it means nothing."""


@dataclass(frozen=True)
class Costs:
    """The four parts of Equation (1), and a fifth on a day with fixed costs."""

    travel: float = 0.0
    compartment_cleaning: float = 0.0
    waiting: float = 0.0
    tank_cleaning: float = 0.0
    truck_use: float | None = None

    @property
    def total(self) -> float:
        return fsum(self.to_dict().values())

    def to_dict(self) -> dict[str, float]:
        return {part: cost for part, cost in asdict(self).items() if cost is not None}


def cost_parts(*costs: Costs | None) -> list[str]:
    """The names of the parts that any of these has."""
    return list({part: None for each in (Costs(), *costs) if each for part in each.to_dict()})


@dataclass(frozen=True)
class TimedStop:
    farm: str
    load: tuple[float, ...]
    arrive: float
    leave: float
    start: float
    """When work starts: on arrival, or when the farm's window opens."""
    window: tuple[float, float] | None
    """The farm's first window that has not ended on arrival, or else its last."""

    @property
    def idle_minutes(self) -> float:
        return self.start - self.arrive


@dataclass(frozen=True)
class Trip:
    """A round on the road, from leaving the plant to being back."""

    stops: tuple[TimedStop, ...]
    km: float
    volume: float
    back: float

    @property
    def idle_minutes(self) -> float:
        return fsum(stop.idle_minutes for stop in self.stops)


@dataclass(frozen=True)
class TimedShift:
    number: int
    volume: float
    start: float
    unloaded: float
    processed: float
    end: float


@dataclass(frozen=True)
class TimedRound:
    number: int
    """Its place in the plan's list of rounds, counted from 1."""
    truck: Truck
    shift: TimedShift
    depart: float
    trip: Trip
    working_minutes: float
    """The time away from the plant, and the round's own unloading."""
    waiting_minutes: float
    """At the plant. Idling at farms is paid for too."""
    compartments_used: int
    ready: float
    """When the truck is empty and clean, and may depart again."""
    costs: Costs


@dataclass(frozen=True)
class Timeline:
    rounds: tuple[TimedRound, ...]
    shifts: tuple[TimedShift, ...]
    costs: Costs

    def by_departure(self) -> list[TimedRound]:
        # Rounds that take no time can depart together; then the one that is over first goes first.
        return sorted(self.rounds, key=lambda round_: (round_.depart, round_.ready))

    def by_truck(self, day: Day) -> list[TimedRound]:
        """The trucks in the day's order, and each one's rounds as it drives them."""
        order = {truck.id: index for index, truck in enumerate(day.trucks)}
        return sorted(self.by_departure(), key=lambda round_: order[round_.truck.id])


def fits_day(plan: Plan, day: Day) -> bool:
    """Whether the day has every farm, truck and compartment that the plan names."""
    try:
        derive_timeline(day, plan)
    except InputError:
        return False
    return True


def derive_timeline(day: Day, plan: Plan) -> Timeline:
    """Play the plan out. Raises `InputError` if it names what the day does not have."""
    trucks = {truck.id: truck for truck in day.trucks}
    nodes = {farm.id: node for node, farm in enumerate(day.farms, start=1)}
    refuse(_mismatches(plan, trucks, nodes))

    trips = [_drive(day, nodes, round_) for round_ in plan.rounds]
    deliveries: list[list[float]] = [[] for _ in plan.shifts]
    for round_, trip in zip(plan.rounds, trips, strict=True):
        deliveries[round_.shift - 1].append(trip.volume)
    shifts = tuple(
        _run_shift(day, index + 1, shift.start, fsum(deliveries[index]))
        for index, shift in enumerate(plan.shifts)
    )
    rounds = tuple(
        _deliver(day, index + 1, round_, trucks[round_.truck], trip, shifts[round_.shift - 1])
        for index, (round_, trip) in enumerate(zip(plan.rounds, trips, strict=True))
    )
    costs = Costs(
        travel=fsum(round_.costs.travel for round_ in rounds),
        compartment_cleaning=fsum(round_.costs.compartment_cleaning for round_ in rounds),
        waiting=fsum(round_.costs.waiting for round_ in rounds),
        tank_cleaning=len(shifts) * day.plant.cleaning_cost,
        truck_use=_truck_use(day, plan),
    )
    return Timeline(rounds, shifts, costs)


def _truck_use(day: Day, plan: Plan) -> float | None:
    if not any(truck.fixed_cost for truck in day.trucks):
        return None
    used = {round_.truck for round_ in plan.rounds}
    return fsum(truck.fixed_cost for truck in day.trucks if truck.id in used)


def _mismatches(plan: Plan, trucks: dict[str, Truck], nodes: dict[str, int]) -> Iterator[Fault]:
    for index, round_ in enumerate(plan.rounds):
        place = f"rounds[{index}]"
        truck = trucks.get(round_.truck)
        if truck is None:
            yield Fault(f"unknown truck {round_.truck!r}", f"{place}.truck")
        if round_.shift > len(plan.shifts):
            cause = f"unknown shift {round_.shift}; the plan has {len(plan.shifts)}"
            yield Fault(cause, f"{place}.shift")
        for position, stop in enumerate(round_.stops):
            if stop.farm not in nodes:
                yield Fault(f"unknown farm {stop.farm!r}", f"{place}.stops[{position}].farm")
            if truck is not None and len(stop.load) != len(truck.compartments):
                yield Fault(
                    f"has {len(stop.load)} entries, but truck {truck.id!r} has "
                    f"{len(truck.compartments)} compartments",
                    f"{place}.stops[{position}].load",
                )


def minutes_for(amount: float, per_hour: float | None) -> float:
    return 0.0 if per_hour is None else 60 * amount / per_hour


def _drive(day: Day, nodes: dict[str, int], round_: Round) -> Trip:
    if not round_.stops:
        return Trip((), km=0.0, volume=0.0, back=round_.depart)
    stops, legs = [], []
    here, now = 0, round_.depart
    for stop in round_.stops:
        there = nodes[stop.farm]
        farm = day.farms[there - 1]
        load = tuple(q if abs(q) > _ZERO_LOAD * farm.supply else 0.0 for q in stop.load)
        legs.append(day.distances[here][there])
        arrive = now + day.driving_minutes(here, there)
        window = _next_window(farm, arrive)
        start = arrive if window is None else max(arrive, window[0])
        here, now = (
            there,
            start + farm.service_minutes + minutes_for(fsum(load), day.loading_rate),
        )
        stops.append(TimedStop(stop.farm, load, arrive, now, start, window))
    legs.append(day.distances[here][0])
    volume = fsum(amount for stop in stops for amount in stop.load)
    return Trip(tuple(stops), fsum(legs), volume, back=now + day.driving_minutes(here, 0))


def _next_window(farm: Farm, arrive: float) -> tuple[float, float] | None:
    if farm.windows is None:
        return None
    not_ended = [window for window in farm.windows if arrive <= window[1] + MINUTE_NOISE]
    return min(not_ended) if not_ended else max(farm.windows, key=lambda window: window[1])


def _run_shift(day: Day, number: int, start: float, volume: float) -> TimedShift:
    unloaded = start + minutes_for(volume, day.plant.unloading_rate)
    processed = unloaded + minutes_for(volume, day.plant.processing_rate)
    end = processed + day.plant.cleaning_minutes
    return TimedShift(number, volume, start, unloaded, processed, end)


def _deliver(
    day: Day, number: int, round_: Round, truck: Truck, trip: Trip, shift: TimedShift
) -> TimedRound:
    by_compartment = zip(*(stop.load for stop in trip.stops), strict=True)
    used = sum(max(loads) > 0 for loads in by_compartment)
    # A late truck breaks a rule; it earns no negative waiting.
    waiting = max(0.0, shift.start - trip.back)
    return TimedRound(
        number=number,
        truck=truck,
        shift=shift,
        depart=round_.depart,
        trip=trip,
        working_minutes=trip.back
        - round_.depart
        + minutes_for(trip.volume, day.plant.unloading_rate),
        waiting_minutes=waiting,
        compartments_used=used,
        ready=shift.unloaded + used * day.compartment_cleaning_minutes,
        costs=Costs(
            travel=trip.km * truck.cost_per_km,
            compartment_cleaning=used * truck.cleaning_cost,
            waiting=(waiting + trip.idle_minutes) / 60 * day.plant.waiting_cost_per_hour,
        ),
    )
