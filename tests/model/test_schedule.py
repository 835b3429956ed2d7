"""`schedule` gives the cheapest timing, and a valid one if there is any."""

import random

import numpy as np
import pytest
from scipy.optimize import linprog

from rmtp.model.numeric.arrays import to_arrays
from rmtp.model.schedule import DraftRound, schedule
from rmtp.model.validator import check_plan
from support import small_day

MORNING, EVENING = 0, 1


def draft(truck, node, window, shift):
    """A round that takes all of one farm's milk into its first compartment."""
    return DraftRound(truck, [node], np.array([[(3, 2, 1)[node - 1], 0.0]]), window, shift)


def timed(day, drafts):
    return schedule(day, to_arrays(day), drafts)


def test_shifts_start_early_and_trucks_leave_late():
    plan = timed(
        small_day(), [draft(0, 3, EVENING, 7), draft(0, 1, MORNING, 2), draft(1, 2, MORNING, 2)]
    )
    # B opens at 360: 12 min to load and 21 home is 393. The round to A takes 39 min.
    # C opens at 1020: 6 min to load and 31 home is 1057.
    assert [shift.start for shift in plan.shifts] == [393, 1057]
    assert [(r.truck, r.depart, r.shift) for r in plan.rounds] == [
        ("T1", 393 - 39, 1),
        ("T2", 340, 1),
        ("T1", 990, 2),
    ]
    assert plan.rounds[1].stops[0].load == (2,)
    assert check_plan(small_day(), plan).cost == 21 * 2 + 41 * 3 + 61 * 2 + 250 + 2000


def test_a_truck_waits_only_when_its_window_closes_before_the_plant_opens():
    day = small_day(plant={"opens": 600})
    plan = timed(day, [draft(0, 1, MORNING, 0)])
    # It leaves A as the window closes at 540, and is back at 551.
    assert check_plan(day, plan).timeline.rounds[0].waiting_minutes == 600 - 551


def least_waiting(day, drafts):
    """By a linear program over departures and shift starts; None if no timing keeps the rules."""
    shifts = 1 + max(d.shift for d in drafts)
    depart, start = np.split(np.eye(len(drafts) + shifts), [len(drafts)])
    milk = [sum(d.loads.sum() for d in drafts if d.shift == s) for s in range(shifts)]
    rows = [(-start[0], -day.plant.opens)]
    rows += [(start[s] - start[s + 1], -9 * milk[s] - 30) for s in range(shifts - 1)]
    waiting, minutes_away = 0, 0
    for k, d in enumerate(drafts):
        out, home = day.distances[0][d.nodes[0]], day.distances[d.nodes[0]][0]
        loading, (opens, closes) = 6 * d.loads.sum(), day.windows[d.window]
        rows += [(-depart[k], out - opens), (depart[k], closes - out - loading)]
        rows.append((depart[k] - start[d.shift], -out - loading - home))
        for j, later in enumerate(drafts):
            if later.truck == d.truck and later.shift > d.shift:
                rows.append((start[d.shift] - depart[j], -6 * milk[d.shift] - 5))
        waiting = waiting + start[d.shift] - depart[k]
        minutes_away += out + loading + home
    answer = linprog(waiting, *zip(*rows, strict=True))
    return answer.fun - minutes_away if answer.success else None


def test_it_agrees_with_a_linear_program_on_random_drafts():
    draw = random.Random(0)
    outcomes = set()
    for _ in range(60):
        windows = [(360, draw.uniform(385, 520)), (530, draw.uniform(555, 700))]
        day = small_day(windows=windows, plant={"opens": draw.choice([0, 450])})
        shifts = draw.choice([(0, 0, 1), (0, 1, 1), (0, 1, 2)])
        drafts = [
            draft(truck, node, draw.randint(0, 1), shift)
            for truck, node, shift in zip((0, 1, 0), draw.sample([1, 2, 3], 3), shifts, strict=True)
        ]
        verdict, least = check_plan(day, timed(day, drafts)), least_waiting(day, drafts)
        assert verdict.feasible == (least is not None)
        if least is not None:
            assert verdict.costs.waiting == pytest.approx(least * 90 / 60, abs=1e-6)
        outcomes.add("none" if least is None else "waits" if least > 1 else "prompt")
    assert outcomes == {"none", "waits", "prompt"}
