"""Plans, costs and verdicts as a dispatcher reads them."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from rmtp.cli.common import print_table, say
from rmtp.model.day import Day
from rmtp.model.fields import clock
from rmtp.model.timeline import Costs, TimedRound, Timeline, cost_parts
from rmtp.results.outcomes import Result, Validation
from rmtp.results.plan_text import PARTIAL, load_decimals, partial_notice, window_remark
from rmtp.results.text import counted, money, printable, quantity
from rmtp.results.verification import Verification

_MEANINGS = {
    "optimal": "the plan is valid, and no plan is more than 0.01% cheaper",
    "feasible": "the plan is valid, and a cheaper one may exist",
    "infeasible": "no plan can keep the rules",
    "unknown": "no plan was found, though one may exist",
}


def show_solution(result: Result) -> None:
    show_day(result.day)
    if result._timeline is not None:
        show_plan(result.day, result._timeline)
    if result.changes:
        say("\nChanges from the starting plan:")
    for change in result.changes:
        say(f"  {printable(change)}")
    if result.partial is not None:
        say(f"\n{PARTIAL}:")
        show_plan(result.day, result.partial._timeline)
    _show_outcome(result, _MEANINGS)
    if result.partial is not None:
        say(f"\n{partial_notice(result.day, result.partial._verdict)}")
        for note in result.partial.notes:
            say(f"  {note}")
    elif result.plan is None:
        say("  solve --partial plans for the milk that fits, and looks for a change that helps.")


def show_bound(result: Result) -> None:
    show_day(result.day)
    no_plan_sought = "the bound holds, but no plan is at hand to measure it by"
    _show_outcome(result, _MEANINGS | {"unknown": no_plan_sought})


def show_validation(validation: Validation) -> None:
    day = validation.day
    show_day(day)
    show_plan(day, validation._timeline)
    _show_costs(day, {"Plan": validation._timeline.costs})
    say()
    cost = f"{money(validation.cost)} {printable(day.currency)}"
    if validation.rounded:
        say(f"The plan is valid after rounding, and costs {cost}.")
        say("  Shown above is the nearest exact plan, which --out saves.")
        say("  --strict lists what the plan as written misses.")
        return
    if validation.feasible:
        say(f"The plan is valid, and costs {cost}.")
        return
    _show_violations(validation)
    if validation.notes:
        say("No plan for this day can keep the rules:")
    for note in validation.notes:
        say(f"  {printable(note)}")


def show_verification(result: Verification) -> None:
    show_day(result.day)
    currency = printable(result.day.currency)
    if result.lower_bound is None:
        say(printable(f"The certificate is NOT valid: {result.reason}."))
    else:
        bound = f"{money(result.lower_bound)} {currency}"
        say(f"The certificate is valid: no plan costs less than {bound} ({result.seconds:.1f} s).")
    if result.cost is not None:
        gap = result.percent_diff
        measured = "" if gap is None else f" Its %diff is {gap:.2f}, by Equation (41)."
        say(f"The plan is valid, and costs {money(result.cost)} {currency}.{measured}")
    elif result.validation is not None:
        _show_violations(result.validation)


def _show_violations(validation: Validation) -> None:
    say(f"The plan is NOT valid: {counted(len(validation.violations), 'violation')}.")
    for violation in validation.violations:
        say(f"  {printable(str(violation))}")


def show_broken_rows(rows: Sequence[Mapping[str, Any]]) -> None:
    say(f"\nIt breaks {counted(len(rows), 'row')} of the MILP.")
    if rows:
        cells = ([r["row"], r["family"], r["equation"], f"{r['amount']:g}"] for r in rows)
        print_table(["Row", "Family", "Equation", "By how much"], cells, left=3)


def show_day(day: Day) -> None:
    sizes = f"{counted(len(day.farms), 'farm')}, {counted(len(day.trucks), 'truck')}"
    say(printable(f"{day.name}: {quantity(day.total_supply)} {day.unit} of milk, {sizes}"))


def show_plan(day: Day, timeline: Timeline) -> None:
    decimals = load_decimals(timeline)
    names = {farm.id: farm.contact.get("name") for farm in day.farms}
    for round_ in timeline.by_truck(day):
        say()
        for line in _round_lines(day, round_, decimals, names):
            say(printable(line))
    say()
    print_table(
        ["Shift", f"Milk ({day.unit})", "Starts", "Unloaded", "Processed", "Clean"],
        (
            [
                str(shift.number),
                quantity(shift.volume),
                *map(clock, (shift.start, shift.unloaded, shift.processed, shift.end)),
            ]
            for shift in timeline.shifts
        ),
    )


def _round_lines(
    day: Day, round_: TimedRound, decimals: int, names: Mapping[str, str | None]
) -> Iterator[str]:
    trip = round_.trip
    sizes = " | ".join(map(quantity, round_.truck.compartments))
    yield (
        f"Truck {round_.truck.id} ({sizes}), round {round_.number}: "
        f"{quantity(trip.volume)} {day.unit}, {trip.km:,.1f} km"
    )
    yield f"  {clock(round_.depart):<12} leave the plant"
    loads = _aligned([stop.load for stop in trip.stops], decimals)
    for stop, load in zip(trip.stops, loads, strict=True):
        times = f"{clock(stop.arrive)}-{clock(stop.leave)}"
        name = names[stop.farm]
        place = f"{'farm' if any(stop.load) else 'by way of farm'} {stop.farm}"
        remarks = (f"{place} ({name})" if name else place, window_remark(stop))
        yield f"  {times:<12} {load}  {'. '.join(filter(None, remarks))}"
    wait = f", wait {round_.waiting_minutes:.0f} min" if round(round_.waiting_minutes) else ""
    yield (
        f"  {clock(trip.back):<12} back{wait}; "
        f"unload in shift {round_.shift.number} at {clock(round_.shift.start)}"
    )


def _aligned(loads: Sequence[Sequence[float]], decimals: int) -> list[str]:
    """Each stop's load, with a column for each compartment."""
    rows = [[quantity(q, decimals) if q else "-" for q in load] for load in loads]
    width = max((len(cell) for row in rows for cell in row), default=0)
    return [f"[ {' | '.join(cell.rjust(width) for cell in row)} ]" for row in rows]


def _show_costs(day: Day, columns: dict[str, Costs | None]) -> None:
    given = {title: costs for title, costs in columns.items() if costs is not None}
    if not given:
        return
    rows = [
        [part.replace("_", " ").capitalize(), *(money(getattr(c, part)) for c in given.values())]
        for part in [*cost_parts(*given.values()), "total"]
    ]
    say()
    print_table([f"Cost ({day.currency})", *given], rows)


def _show_outcome(result: Result, meanings: Mapping[str, str]) -> None:
    columns = {"Yours": result._start_parts, "Plan": result._plan_parts}
    _show_costs(result.day, columns | {"Bound": result._bounds_own_parts})
    currency = printable(result.day.currency)
    say()
    if result.cost is not None:
        is_new = result.start_cost is not None and result.cost < result.start_cost
        found = ", of a cheaper plan than yours" if is_new else ""
        say(f"Cost         {money(result.cost)} {currency}{found}")
    if result.lower_bound is not None:
        say(f"Lower bound  {money(result.lower_bound)} {currency}, by {result.bound_method}")
    if result.certified_bound is not None:
        say(f"Certified    {money(result.certified_bound)} {currency}")
    if result.percent_diff is not None:
        say(f"%diff        {result.percent_diff:.2f}, by Equation (41)")
    if result.start_cost is not None:
        gap = result.start_percent_diff
        measured = "" if gap is None else f", and its %diff is {gap:.2f}"
        say(f"Your plan    {money(result.start_cost)} {currency}{measured}")
    if result.moves is not None:
        say(f"Moves        {counted(result.moves, 'pickup')} on another truck or round")
    ending = "interrupted after" if result.interrupted else "in"
    meaning = meanings[result.status]
    say(f"Status       {result.status}: {meaning} ({ending} {result.seconds:.1f} s)")
    for note in result.notes:
        say(f"  {note}")
