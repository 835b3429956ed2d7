import json
import pickle
from pathlib import Path

import jsonschema
import pydantic
import pytest

from rmtp import InputError, day_names, read_day, read_plan, validate, write_day
from rmtp.files.schema import schemas
from rmtp.model.fields import clock
from rmtp.model.json_format import day_to_json
from support import ROOT, small_day

SCHEMAS = ROOT / "docs" / "schemas"


def document(**changes):
    return json.loads(day_to_json(small_day())) | changes


def test_the_frozen_day_keeps_its_meaning(samples):
    day = read_day(samples / "day.json")
    assert day.windows == ((360, 540), (1320, 1560))
    assert (day.max_round_minutes, day.plant.processing_rate, day.plant.opens) == (
        None,
        None,
        450.5,
    )
    assert [farm.id for farm in day.farms] == ["007", "ฟาร์มสุข", "=Müller"]
    assert (day.distances[0][1], day.distances[1][0]) == (10, 11)
    assert day == read_day(samples / "day.xlsx") == read_day(samples / "day")
    assert day == read_day(samples / "day-libreoffice.xlsx")


@pytest.mark.parametrize("name", ["plan.json", "plan.csv", "plan.xlsx", "plan-libreoffice.xlsx"])
def test_the_frozen_plan_keeps_its_cost(samples, name):
    # 46 km at 2, two compartments at 10, one shift at 100. It is back at 350 + 46 + 30 = 426,
    # and waits 30 minutes at 1.
    assert validate(samples / "day.json", samples / name).cost == pytest.approx(242)


def test_every_fault_is_listed_with_its_file_place_and_value(saved, faults):
    day = document(speed=float("nan"), windows=[["06:00", "05:00"]], max_round_minutes=0)
    day["farms"][1] = {"id": "A", "supply": -2}
    day["plant"]["tank_capacty"] = day["plant"].pop("tank_capacity")
    day["distances"][2].pop()
    assert faults(read_day, saved("d.json", json.dumps(day))) == [
        "d.json: windows[0]: must end after it starts, or within 12 hours if it runs across "
        "midnight (got ['06:00', '05:00'])",
        "d.json: speed: must be a finite number (got nan)",
        "d.json: max_round_minutes: must be greater than 0 (got 0)",
        "d.json: plant.tank_capacity: is missing",
        "d.json: plant.tank_capacty: unknown key; did you mean 'tank_capacity'?",
        "d.json: farms[1].supply: must be at least 0 (got -2)",
        "d.json: farms[1].id: duplicate id 'A'",
        "d.json: distances[2]: has 3 entries, but the plant and 3 farms need 4",
    ]


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        (
            '{\n"name": "x",\n"speed": ',
            "line 3, column 10: not valid JSON: the file ends too early",
        ),
        ('{"speed": 1, "speed": 2}', "speed: is given more than once"),
        ('{"format": "rmtp-plan/1"}', "format: must be 'rmtp-instance/1' (got 'rmtp-plan/1')"),
        ("[1]", "must be a JSON object"),
        ("", "is empty"),
        (json.dumps(document(tank_capacity=3)), "unknown key; it belongs under 'plant'"),
        (json.dumps(document(speed=1e-320)), "speed: must be at least 1e-09"),
        (json.dumps(document(speed=True)), "speed: must be a number (got True)"),
        (json.dumps(document(max_rounds_per_truck=1.5)), "must be a whole number (got 1.5)"),
        (json.dumps(document(name="\ud800")), "name: must be valid Unicode text"),
    ],
)
def test_a_bad_file_is_refused_with_the_cause(saved, faults, text, fault):
    [only] = faults(read_day, saved("d.json", text))
    assert fault in only


@pytest.mark.parametrize(
    ("window", "minutes"),
    [
        (("22:00", "02:00"), (1320, 1560)),
        (("18:00", "06:00"), (1080, 1800)),
        (("24:00", "01:00"), (1440, 1500)),
        ((30.5, "26:00:30"), (30.5, 1560.5)),
    ],
)
def test_windows(window, minutes):
    assert small_day(windows=[window]).windows == (minutes,)


@pytest.mark.parametrize("window", [("18:00", "06:01"), ("06:00", "06:00"), ("24:00", "00:00")])
def test_a_window_of_no_length_or_over_half_a_day_across_midnight_is_refused(window):
    with pytest.raises(InputError, match="must end after it starts"):
        small_day(windows=[window])


def test_the_clock_runs_past_midnight_and_before_it():
    assert [clock(m) for m in (59.6, 1500, -5)] == ["01:00", "25:00", "-00:05"]


def test_a_day_is_immutable_and_its_copies_are_checked():
    day = small_day()
    with pytest.raises(pydantic.ValidationError):
        day.speed = 1
    assert day.replace(plant={"opens": "01:00"}).plant == day.plant.model_copy(update={"opens": 60})
    with pytest.raises(InputError) as raised:
        day.replace(speed=0)
    assert pickle.loads(pickle.dumps(raised.value)).faults == raised.value.faults


def test_a_plan_may_carry_other_keys_and_ids_in_other_forms(saved):
    farms = [{"id": "3", "supply": 3}, {"id": "é", "supply": 2}, {"id": "C", "supply": 1}]
    stops = [{"farm": 3, "load": [3]}, {"farm": "e\u0301", "load": [2]}]
    rounds = [{"truck": "T2", "depart": 0, "shift": 1.0, "stops": stops, "km": 1}]
    path = saved("p.json", json.dumps({"cost": 0, "shifts": [{"start": 0}], "rounds": rounds}))
    assert [stop.farm for stop in read_plan(path, small_day(farms=farms)).rounds[0].stops] == [
        *"3é"
    ]


def test_a_plan_for_another_day_names_its_file(samples, faults):
    assert faults(read_plan, samples / "plan.json", small_day())[0] == (
        "plan.json: rounds[0].stops[0].farm: unknown farm '007'"
    )


def test_a_misspelt_shipped_day_gets_the_nearest(faults):
    assert "did you mean 'paper-example'?" in faults(read_day, "paper-exmple")[0]


def test_a_folder_of_results_does_not_hide_a_shipped_day(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("tiny-01").mkdir()
    assert read_day("tiny-01").name == "tiny-01"
    write_day(small_day(), "tiny-01")
    assert read_day("tiny-01").name == "small"


def test_the_published_schemas_have_not_drifted():
    # As values, since some versions of pydantic write 0 and others 0.0.
    published = {path.name: json.loads(path.read_bytes()) for path in SCHEMAS.glob("*.json")}
    current = {name: json.loads(text) for name, text in schemas().items()}
    assert published == current, "run: python -m rmtp.files.schema docs/schemas"


def test_the_schemas_agree_with_the_readers(samples):
    day, plan, _ = (json.loads(text) for text in schemas().values())
    jsonschema.validate(json.loads((samples / "day.json").read_bytes()), day)
    jsonschema.validate(json.loads((samples / "plan.json").read_bytes()), plan)
    jsonschema.validate(json.loads(day_to_json(read_day(day_names()[0]))), day)
    for change in (
        {"speed": 0},
        {"sped": 60},
        {"max_rounds_per_truck": 1001},
        {"max_farms_per_compartment": 0},
        {"windows": [["6 am", "09:00"]]},
        {"farms": [{"id": "", "supply": 1}]},
        {"distances": [[-1]]},
    ):
        assert not jsonschema.Draft202012Validator(day).is_valid(document(**change)), change


def test_the_reference_names_every_key():
    pages = (SCHEMAS.parent / name for name in ("formats.md", "certificates.md"))
    page = "".join(path.read_text(encoding="utf-8") for path in pages)
    for schema in map(json.loads, schemas().values()):
        for record in (schema, *schema["$defs"].values()):
            objects = [form for form in record.get("oneOf", [record]) if "properties" in form]
            keys = [key for form in objects for key in form["properties"]]
            assert [key for key in keys if f"`{key}`" not in page] == []


def test_the_example_in_the_reference_costs_what_it_says(saved):
    page = (SCHEMAS.parent / "formats.md").read_text(encoding="utf-8")
    day, plan = (block.split("```")[0] for block in page.split("```json")[1:])
    cost = validate(saved("day.json", day), saved("plan.json", plan)).cost
    assert f"| Total | | {cost:g} |" in page


def test_a_large_matrix_keeps_one_float_for_each_value_even_through_pickling():
    places = range(501)
    distances = [[abs(here - there) / 8 for there in places] for here in places]
    farms = [{"id": str(number), "supply": 1} for number in places[1:]]
    day = small_day(farms=farms, distances=distances)
    for each in (day, pickle.loads(pickle.dumps(day))):
        assert list(map(list, each.distances)) == distances
        assert len({id(km) for row in each.distances for km in row}) == len(places)
