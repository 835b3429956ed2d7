"""A dairy's own rules, under the headers that people type."""

import pandas as pd
import pytest

from rmtp import day_from_tables, day_to_tables, read_day
from rmtp.model.optional_rules import optional_rules
from support import small_day

TRUCKS = "id,compartments,cost_per_km,cleaning_cost,{}\nT1,4 + 4,2,100,{}\nT2,6,3,50,{}\n"
MINUTES = ",plant,A,B,C\nplant,0,1,2,3\nA,,0,4,5\nB,,,0,6\nC,,,,0"
SYMMETRIC = ((0, 1, 2, 3), (1, 0, 4, 5), (2, 4, 0, 6), (3, 5, 6, 0))
ONE, TWO = ((420, 480),), ((420, 480), (1020, 1080))


def farms(headers, cells):
    return f"id,supply,{headers}\nA,3,{cells}\nB,2\nC,1"


@pytest.mark.parametrize(
    ("headers", "cells", "key", "value"),
    [
        ("Window start,Window end", "07:00,8:00", "windows", ONE),
        ("Earliest,Latest", "7 am,8 am", "windows", ONE),
        ("Ready time (min),Due time (min)", "420,480", "windows", ONE),
        ("Time window", "7:00-8:00; 17:00-18:00", "windows", TWO),
        ("AM window,PM window", "7:00-8:00,5 pm - 6 pm", "windows", TWO),
        ("Open 1,Close 1,Open 2,Close 2", "7:00,8:00,17:00,18:00", "windows", TWO),
        ("Not before", "7:00", "windows", ((420, 1260),)),  # The day's last window ends at 21:00.
        ("Collect by", "8:00", "windows", ((0, 480),)),
        ("Opening hours", "any time", "windows", None),
        ("Service minutes", "15", "service_minutes", 15),
        ("Time on farm (min)", "15 min", "service_minutes", 15),
        ("Stop time", "0:15", "service_minutes", 15),
        ("Allowed trucks", "t2", "trucks", ("T2",)),
        ("Tankers allowed", '"T2, T1"', "trucks", ("T2", "T1")),
        ("Trucks", "T1 only", "trucks", ("T1",)),
        ("Trucks", "all", "trucks", None),
        ("Farm name", "Hill Top", "name", "Hill Top"),
        ("Tel.", "+66 81 234", "phone", "+66 81 234"),
        ("Address", "1 Low Lane", "address", "1 Low Lane"),
        ("Comments", "Mind the dog", "notes", "Mind the dog"),
    ],
)
def test_a_farms_column(folder, headers, cells, key, value):
    first, *others = read_day(folder(farms=farms(headers, cells))).farms
    assert getattr(first, key) == value
    assert tuple(others) == small_day().farms[1:]


@pytest.mark.parametrize(
    ("headers", "cells", "fault"),
    [
        ("From,To", "8:00,7:00", "row 2, From: must end after it starts"),
        ("From,To", "7,8", "row 2, From: must be a time such as 06:30"),
        ("PM window", "5:00-6:00", "row 2, PM window: is before noon"),
        ("Service time (hours)", "1", "is in hours, but must be in minutes"),
        ("Service minutes", "-1", "row 2, Service minutes: must be at least 0"),
        ("Allowed trucks", "T1; T22", "unknown truck 'T22'; did you mean 'T2'?"),
        ("Window", "7:00-8:00\n,,17:00-18:00", "row 3, id: is empty"),
        ("Window", "\nplant,,5:00-14:00", "row 3, Window: is not for the plant"),
    ],
)
def test_a_faulty_rule_is_named(folder, faults, headers, cells, fault):
    assert fault in faults(read_day, folder(farms=farms(headers, cells)))[0]


def test_a_label_allows_all_its_trucks_that_are_on_the_road(folder, faults):
    allowed = farms("Allowed trucks", "T1; T2")
    day = read_day(folder(farms=allowed, trucks=TRUCKS.format("count", 2, 0)))
    assert day.farms[0].trucks == ("T1-1", "T1-2")
    stranded = folder(farms=farms("Trucks", "T2"), trucks=TRUCKS.format("count", 2, 0))
    assert "only trucks that are out of service" in faults(read_day, stranded)[0]


@pytest.mark.parametrize(
    "cells", [("In service", "no", "Yes"), ("Off road", "TRUE", ""), ("Available", "N", "y")]
)
def test_a_truck_off_the_road_is_left_out(folder, cells):
    assert read_day(folder(trucks=TRUCKS.format(*cells))).trucks == small_day().trucks[1:]


def test_fixed_costs_and_the_days_settings(folder):
    rows = "Max visits,1\nLatest return,2 pm\nService time,5"
    day = read_day(
        folder(
            farms=farms("Service minutes", "15"),
            trucks=TRUCKS.format("Fixed cost per day", 300, ""),
            settings=("name,small", rows),
        )
    )
    assert [truck.fixed_cost for truck in day.trucks] == [300, 0]
    assert [farm.service_minutes for farm in day.farms] == [15, 5, 5]
    assert (day.max_visits_per_farm, day.plant.last_return) == (1, 840)


def test_travel_minutes_stand_in_for_the_speed(folder, faults):
    path = folder(settings=("speed,60\n", ""))
    assert faults(read_day, path) == ["settings.csv: the setting 'speed' is missing"]
    (path / "Driving times.csv").write_text(MINUTES)
    assert read_day(path) == small_day(speed=None, travel_minutes=SYMMETRIC)
    (path / "Driving times.csv").write_text(MINUTES.rpartition("\n")[0].replace(",6", ","))
    assert faults(read_day, path) == ["Driving times.csv: has no travel time from 'B' to 'C'"]


def test_from_to_rows_may_give_km_and_minutes(folder):
    pairs = ["plant,A", "plant,B", "plant,C", "A,B", "A,C", "B,C"]
    rows = [f"{pair},{2 * minutes},{minutes}" for minutes, pair in enumerate(pairs, start=1)]
    day = read_day(folder(distances="\n".join(["From,To,Km,Minutes", *rows])))
    assert (day.distances[0], day.travel_minutes) == ((0, 2, 4, 6), SYMMETRIC)


def test_a_data_frame_may_hold_lists():
    rules = {"windows": [[(420, "08:00")], None, None], "trucks": [None, ["T2"], None]}
    tables = day_to_tables(small_day())
    tables["farms"] = pd.concat([tables["farms"], pd.DataFrame(rules)], axis=1)
    first, second, _ = day_from_tables(**tables).farms
    assert (first.windows, first.trucks, second.trucks) == (ONE, None, ("T2",))


@pytest.mark.parametrize("name", ["own-rules.xlsx", "own-rules"])
def test_the_frozen_samples_keep_every_rule(samples, caplog, name):
    day = read_day(samples / name)
    assert day == read_day(samples / "own-rules.json")
    assert len(optional_rules(day)) == 7
    assert not caplog.text
