"""Every form round-trips, and a damaged file gives a result or a clear error."""

import io
import random
import shutil
import zipfile

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from rmtp import (
    InputError,
    day_from_tables,
    day_to_tables,
    read_day,
    read_plan,
    write_day,
    write_plan,
)
from rmtp.data.awkward import awkward_day
from rmtp.model.fields import id_text
from support import plan_of, trip

AWKWARD_NAMES = [
    "007", "7", "0", "1.10", "1e3", "plant", "Depot", "Total", "=1+1", "-", "@a", "'=x", "'t Hof",
    " a", "a ", "A", "a", "a,b", "a;b", 'a"b', "a\nb", "none", "value", "id", "t", "ฟาร์ม", "#N/A",
    "all", "only a", "North depot",
]  # fmt: skip
SCRAPS = [b"", b"-", b",", b";", b'"', b"\n", b"0", b"1e999", b"NaN", b"\xff", b"[", b"null", b":"]
names = st.sampled_from(AWKWARD_NAMES) | st.text(
    st.characters(exclude_categories=("Cc", "Cs", "Cn")), min_size=1, max_size=5
).map(id_text)
amounts = st.floats(0, 1e9) | st.sampled_from([0.0, 1.234, 0.1 + 0.2, 1e-7])
sizes = amounts.filter(lambda amount: amount >= 1e-9)


def own_rules(fleet):
    windows = st.lists(st.tuples(amounts, amounts).map(sorted), min_size=1, max_size=2)
    optional = {
        "windows": windows,
        "service_minutes": amounts,
        "trucks": st.lists(st.sampled_from(fleet), min_size=1, unique=True),
        "notes": names,
        "latitude": st.floats(-90, 90),
    }
    return st.fixed_dictionaries({}, optional=optional)


@st.composite
def days(draw):
    day = awkward_day(draw(st.integers(0, 1000)))
    ids = draw(st.lists(names, min_size=1, max_size=4, unique=True))
    row = st.lists(amounts, min_size=len(ids) + 1, max_size=len(ids) + 1)
    axis = st.none() | st.floats(-1e6, 1e6)
    fleet, matrix = ids[: len(day.trucks)], st.tuples(*[row] * (len(ids) + 1))
    return day.replace(
        name=draw(names),
        windows=draw(st.sampled_from([day.windows, [(1e-5, 7000.25)]])),
        plant={
            "opens": draw(amounts),
            "last_return": draw(st.none() | amounts),
            "x": draw(axis),
            "tank_capacity": draw(st.none() | sizes),
        },
        farms=[
            {"id": name, "supply": draw(amounts), "x": draw(axis)} | draw(own_rules(fleet))
            for name in ids
        ],
        trucks=[
            dict(truck)
            | {"fixed_cost": draw(amounts)}
            | {"id": name, "compartments": draw(st.lists(sizes, min_size=1, max_size=3))}
            for truck, name in zip(day.trucks, ids, strict=False)
        ],
        distances=draw(matrix),
        travel_minutes=draw(st.none() | matrix),
        max_visits_per_farm=draw(st.sampled_from([None, 2])),
    )


@st.composite
def plans(draw, day):
    minutes, rounds = st.floats(-100, 3000), []
    starts = draw(st.lists(minutes, min_size=1, max_size=3))
    for truck in draw(st.lists(st.sampled_from(day.trucks), max_size=3)):
        stops = [
            (farm.id, *(draw(st.floats(-1, 1e4)) for _ in truck.compartments))
            for farm in draw(st.lists(st.sampled_from(day.farms), max_size=3))
        ]
        rounds.append(trip(truck.id, draw(minutes), draw(st.integers(1, len(starts))), *stops))
    return plan_of(starts, *rounds).model_copy(update={"instance": day.name})


@given(days())
@settings(max_examples=40, phases=[Phase.generate])
def test_a_day_round_trips(tmp_path_factory, day):
    folder = tmp_path_factory.mktemp("forms")
    for name in ("day.json", "day.xlsx", "day"):
        write_day(day, folder / name)
        assert read_day(folder / name) == day
    assert day_from_tables(**day_to_tables(day)) == day


@given(st.data())
@settings(max_examples=30, phases=[Phase.generate])
def test_a_plan_round_trips_whatever_rules_it_breaks(tmp_path_factory, data):
    folder, day = tmp_path_factory.mktemp("forms"), data.draw(days())
    plan = data.draw(plans(day))
    for name in ("plan.json", "plan.xlsx", "plan.csv"):
        write_plan(plan, day, folder / name)
        assert read_plan(folder / name, day) == plan


def damaged(data, draw):
    for _ in range(draw.randint(1, 3)):
        start = draw.randrange(len(data) + 1)
        borrowed = data[draw.randrange(len(data) + 1) :][: draw.randrange(30)]
        end = start + draw.choice([0, 1, 1, 3, 20, 20, len(data)])
        data = data[:start] + draw.choice([*SCRAPS, borrowed, borrowed]) + data[end:]
    return data


def damaged_inside(data, draw):
    result = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(result, "w") as new:
        victim = draw.choice(old.namelist())
        for name in old.namelist():
            new.writestr(name, damaged(old.read(name), draw) if name == victim else old.read(name))
    return result.getvalue()


@pytest.mark.parametrize(
    "name",
    [
        *(
            "day.json",
            "day.xlsx",
            "day.ods",
            "windows.txt",
            "mixed.vrp",
            "square.vrp",
            "square.sd",
            "square.sol",
        ),
        *("day/farms.csv", "day/trucks.csv", "day/settings.csv", "day/distances.csv"),
        *("plan.json", "plan.xlsx", "plan.csv"),
    ],
)
def test_a_damaged_file_gives_a_result_or_a_clear_error(samples, tmp_path, name):
    shutil.copytree(samples / "day", tmp_path / "day")
    day = read_day(samples / ("square.vrp" if name == "square.sol" else "day.json"))
    source, draw, refusals = tmp_path / name.split("/")[0], random.Random(name), []
    for _ in range(40 if name.endswith((".xlsx", ".ods")) else 100):
        damage = (
            draw.choice([damaged, damaged_inside]) if name.endswith((".xlsx", ".ods")) else damaged
        )
        (tmp_path / name).write_bytes(damage((samples / name).read_bytes(), draw))
        try:
            read_plan(source, day) if name.startswith(("plan", "square.sol")) else read_day(source)
        except InputError as error:
            refusals += error.faults
    assert refusals
    assert all(fault.file.startswith(str(source)) and fault.cause for fault in refusals)
