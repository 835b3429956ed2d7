"""Put the model together: symbols first, then one family of rows after another."""

from collections.abc import Callable, Collection
from dataclasses import replace

import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC

from rmtp.model.day import Day
from rmtp.model.errors import refuse
from rmtp.model.milp import additions, dairy, milk, routing, symbols, timing
from rmtp.model.milp.family import Family, Model
from rmtp.model.milp.formulation import Formulation
from rmtp.model.milp.limits import find_limits, model_arrays
from rmtp.model.milp.size import Size, most_rounds, refuse_if_too_large, rounds_take_time
from rmtp.model.optional_rules import decline_uncovered, optional_rules
from rmtp.model.options import choice_fault

FAMILIES = {
    family.name: family
    for family in (
        routing.route,
        routing.subtours,
        routing.round_limit,
        milk.supply,
        milk.loading,
        milk.compartment_capacity,
        milk.mixing,
        milk.delivery,
        milk.tank_capacity,
        timing.driving_time,
        timing.window,
        timing.round_duration,
        timing.shift_arrival,
        timing.shift_order,
        timing.waiting,
        timing.truck_availability,
        *dairy.FAMILIES,
        additions.twin_trucks,
        additions.twin_compartments,
        additions.no_idling,
        additions.counting,
        additions.whole_visits,
        additions.turnaround,
    )
}


def dropped_rules(formulation: Formulation) -> list[str]:
    """The families left out that are part of the problem, and not mere additions."""
    refuse(*(choice_fault("without", name, FAMILIES) for name in sorted(formulation.without)))
    left_out = (family for name, family in FAMILIES.items() if name in formulation.without)
    return [family.name for family in left_out if family.kind == "rule"]


def families_in(formulation: Formulation, keys: Collection[str]) -> list[Family]:
    """`keys` are the optional rules of the day."""
    # The inequalities follow from the rules, so they could bring a dropped rule back.
    all_rules_hold = not dropped_rules(formulation)
    wanted = {
        "rule": True,
        "symmetry": formulation.symmetry,
        "inequality": formulation.inequalities and all_rules_hold,
    }
    on_the_day = (family for family in FAMILIES.values() if not family.key or family.key in keys)
    return [f for f in on_the_day if wanted[f.kind] and f.name not in formulation.without]


def build_model(
    day: Day,
    formulation: Formulation = Formulation(),  # noqa: B008 (it is immutable)
    size: Size | None = None,
    between_steps: Callable[[], None] = lambda: None,
) -> Model:
    """The day's MILP. With no `size`, it holds every round and shift that a plan could use."""
    decline_uncovered(day, "The MILP", [family.key for family in dairy.FAMILIES])
    modelled = dairy.day_without(day, formulation.without)
    keys = optional_rules(modelled)
    families = families_in(formulation, keys)
    if dairy.farm_window.key in keys:
        formulation = replace(formulation, timing="summed")  # Its own rows time each stop.
    arrays = model_arrays(modelled, formulation.without)
    if size is None:
        rounds = most_rounds(arrays)
        size = Size(rounds, rounds * len(day.trucks))
    refuse_if_too_large(day, size)

    m = pyo.ConcreteModel("rmtp")
    m.day, m.formulation, m.optional_rules = day, formulation, keys
    m.rounds_take_time = rounds_take_time(arrays)
    with PauseGC():
        symbols.add_sets(m, arrays, size)
        symbols.add_parameters(m, arrays, find_limits(arrays, size.shifts, formulation))
        symbols.add_variables(m)
        symbols.add_sums(m)
        dairy.add_symbols(m, arrays)
        symbols.add_objective(m, dairy.added_cost(m))
        for rows in (rows for family in families for rows in family.members):
            between_steps()
            if rows.belongs_in(formulation):
                rows.add_to(m)
    return m
