"""Every column, sheet and setting is read, named in a warning, or refused until it is explained."""

import logging
import re

import openpyxl
import pandas as pd
import pytest
import xlsxwriter
from openpyxl.styles import Font

from rmtp import day_from_tables, day_to_tables, read_day
from rmtp.files.tables.day_writer import day_rows
from support import run_cli, small_day

TRUCKS = "id,compartments,cost_per_km,cleaning_cost,{}\nT1,4 + 4,2,100,{}\nT2,6,3,50,{}\n"
FARMS = "id,supply,{0}\nA,3,{1}\nB,2,{1}\nC,1,{1}\n"
MAPPED = {"distances": None, "settings": ("name,small", "road_factor,1")}


@pytest.fixture
def warnings(caplog):
    return lambda: "\n".join(r.message for r in caplog.records if r.levelno == logging.WARNING)


@pytest.fixture
def workbook(tmp_path):
    """Writes `small_day` with some sheets given anew or None, and then edited by a function."""

    def write(edit=None, **sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in (day_rows(small_day()) | sheets).items():
            sheet = None if rows is None else book.create_sheet(name)
            for row in rows or ():
                sheet.append(row)
        if edit:
            edit(book)
        book.save(tmp_path / "day.xlsx")
        return tmp_path / "day.xlsx"

    return write


@pytest.mark.parametrize(
    ("header", "cell", "topic"),
    [
        ("Milk type", "organic", "a milk type"),
        ("Largest tanker (t)", "12", "access"),
        ("Narrow lane?", "yes", "access"),
        ("Zufahrt", "T2", "access"),
        ("Milking ends", "6", "hours"),
        ("Abholung", "06:00-08:00", "hours"),
        ("Sampling", "5", "time on the farm"),
        ("Sorte", "Organic", "a milk type"),
        ("Toll", "5", "a cost"),
        ("Deliver to", "North", "a plant"),
        ("Plant name", "North", "a plant"),
        ("pumpRate", "9", "a pump"),
        ("Active", "no", "whether to use it"),
        ("Milk PM", "2", "a quantity of milk"),
    ],
)
def test_a_column_like_a_rule_is_refused_until_set_aside(
    folder, faults, warnings, header, cell, topic
):
    path = folder(farms=FARMS.format(header, cell))
    [fault] = faults(read_day, path)
    assert topic in fault
    assert f'--ignore "{header}"' in fault
    assert read_day(path, ignore=[header.upper()]) == small_day()
    assert warnings().count(header) == 1


def test_the_advice_on_a_column_suits_its_cells(folder, faults):
    [fault] = faults(read_day, folder(farms=FARMS.format("Narrow lane?", "yes")))
    assert "'Allowed trucks'" in fault
    assert "--read-as" not in fault
    path = folder(farms=FARMS.format("Milked", "07:30"))
    assert '--read-as "Milked=window_start"' in faults(read_day, path)[0]
    assert read_day(path, read_as={"Milked": "window_start"}).farms[0].windows[0][0] == 450
    path = folder(farms=FARMS.format("Milked", "07:30-08:00"))
    assert '--read-as "Milked=windows"' in faults(read_day, path)[0]


def test_a_note_below_the_total_is_no_farm(folder, faults, warnings):
    farms, note = "id,supply\nA,3\nB,2\nC,1\n", "Ring B before you call"
    assert read_day(folder(farms=f"{farms}Total,6\n{note}")) == small_day()
    assert note in warnings()
    for rest in (note, "Total,6\nHigh Moor Farm"):
        assert "supply: is empty" in faults(read_day, folder(farms=farms + rest))[0]


@pytest.mark.parametrize(
    "change",
    [
        ("window,06", "Collection hours,06"),
        ("max_rounds_per_truck", "Max loads per lorry"),
    ],
)
def test_a_setting_is_known_by_its_everyday_name(folder, change):
    assert read_day(folder(settings=change)) == small_day()


@pytest.mark.parametrize(
    "header",
    [
        "Pump (t/h)",
        "Speed (km/h)",
        "Farms",
        "Status",
        "Shift ends",
        "Max km",
        "Home depot",
        "Milk type",
    ],
)
def test_a_trucks_own_rule_is_refused(folder, faults, header):
    path = folder(trucks=TRUCKS.format(header, 1, 2))
    [fault] = faults(read_day, path)
    assert read_day(path, ignore=re.findall('--ignore "(.*?)"', fault)) == small_day()
    assert fault.startswith(f"trucks.csv: row 1, {header}: looks as if it states")


@pytest.mark.parametrize(
    ("table", "header", "cell"),
    [
        *(("farms", h, "7") for h in ("Herd size", "Vat litres", "Milk yesterday", "Fat %")),
        ("farms", "Notes on truck access", "06:00"),
        ("farms", "Contact name", "Kim"),
        ("farms", "Largest tanker", ""),
        *(("trucks", h, "x") for h in ("Driver", "Driver phone", "Truck type", "Last service")),
    ],
)
def test_any_other_column_is_named_once_and_never_blocks(folder, warnings, table, header, cell):
    text = FARMS.format(header, cell) if table == "farms" else TRUCKS.format(header, cell, cell)
    assert read_day(folder(**{table: text})) == small_day()
    assert warnings().count(f"not used: column {header!r}") == 1


@pytest.mark.parametrize("cells", [("yes", "no"), ("fine", "off road"), ("", "In workshop")])
def test_a_truck_that_may_be_off_the_road_under_any_header(folder, faults, cells):
    [fault] = faults(read_day, folder(trucks=TRUCKS.format("Einsatz", *cells)))
    assert '--read-as "Einsatz=in_service"' in fault


def test_a_choice_is_a_flag_a_keyword_or_a_settings_row(folder, tmp_path, faults):
    farms = "id,Volume,Milk today,Grade\nA,5,3,1\nB,4,2,1\nC,4,1,2\n"
    path, out = folder(farms=farms), tmp_path / "d.json"
    assert "two columns for 'supply': 'Volume' and 'Milk today'" in faults(read_day, path)[0]
    assert read_day(path, read_as={"Milk today": "supply"}, ignore="Grade") == small_day()
    assert read_day(path, ignore=["farms column B", "Grade"]) == small_day()
    run_cli("convert", path, out, "--read-as", "Milk today=supply", "--ignore", "Grade")
    assert read_day(out) == small_day()
    rows = ("name,small", "name,small\nread as,Milk today = supply\nignore,Grade")
    assert read_day(folder(farms=farms, settings=rows)) == small_day()
    assert "no column, sheet or setting 'Vat'" in faults(read_day, path, read_as={"Vat": "x"})[0]


def test_foreign_names_can_be_explained(workbook):
    rows = [["Montag"], ["Hof", "Menge"], ["A", 3], ["B", 2], ["C", 1]]
    settings = [[{"speed": "Tempo"}.get(n, n), v] for n, v, _ in day_rows(small_day())["settings"]]
    path = workbook(farms=None, Höfe=rows, settings=settings)
    meanings = {"Höfe": "farms", "Hof": "id", "Menge": "supply", "Tempo": "speed"}
    assert read_day(path, read_as=meanings) == small_day()


def test_data_frames_are_judged_alike(faults, warnings):
    tables = day_to_tables(small_day())
    tables["farms"] = tables["farms"].assign(Grade="A", Cows=40)
    assert "farms, row 0, Grade: looks as if" in faults(day_from_tables, **tables)[0]
    assert day_from_tables(**tables, ignore=["Grade"]) == small_day()
    assert "column 'Grade', column 'Cows'" in warnings()
    columns = pd.MultiIndex.from_tuples(
        [("id", ""), ("Milk", "AM"), ("Milk", "PM"), ("Milk", "Day")]
    )
    tables["farms"] = pd.DataFrame(
        [["A", 2, 1, 3], ["B", 1, 1, 2], ["C", 1, 0, 1]], columns=columns
    )
    assert day_from_tables(**tables) == small_day()


@pytest.mark.parametrize(
    ("row", "blocks"),
    [
        ("Driver break,half an hour", True),
        ("Ladezeit,20", True),
        ("Plant phone,0123 456", False),
        ("Prepared by,Kim", False),
        ("Dairy,Hill Co-op", False),
    ],
)
def test_a_settings_row_that_is_not_ours(folder, faults, warnings, row, blocks):
    path, name = folder(settings=("speed,60", f"speed,60\n{row}")), row.split(",")[0]
    if blocks:
        assert f"unknown setting {name!r}" in faults(read_day, path)[0]
    assert read_day(path, ignore=[name] if blocks else []) == small_day()
    assert f"not used: setting {name!r}" in warnings()


@pytest.mark.parametrize(
    ("name", "rows", "topic"),
    [
        ("Farm hours", [["A", "early"]], "hours"),
        ("Sheet2", [["Farm", "Opens"], ["A", "06:00"]], "hours"),
        ("Winter km", [["x", 1]], "a table of roads"),
        ("Tabelle1", day_rows(small_day())["distances"], "a table of roads"),
        ("Suppliers", [["Farm", "Milk"], ["D", 1]], "more farms"),
        ("Notes", [["Trucks must be back by", "14:00"]], None),
        ("Last week", [["Farm", "Milk"], ["A", 1]], None),
        ("Phones", [["Farm", "Phone"], ["A", 1]], None),
        ("Drivers", [["Name", "Phone", "Truck"], ["Kim", 1, "T1"]], None),
        ("Sheet3", [["Truck", "Start"], ["T1", 6]], "hours"),
        ("Windows", [], None),
    ],
)
def test_another_sheet(workbook, faults, warnings, name, rows, topic):
    path = workbook(**{name: rows})
    if topic:
        [fault] = faults(read_day, path)
        assert f"sheet {name!r}: looks as if it holds {topic}" in fault
    assert read_day(path, ignore=[name] if topic else []) == small_day()
    assert warnings().count(f"sheet {name!r}") == 1


def test_another_file_in_the_folder(folder, faults, warnings):
    path = folder()
    (path / "plan.csv").write_text("truck,round,farm,arrive\nT1,1,A,06:00")
    assert read_day(path) == small_day()
    assert "not used: file 'plan.csv'" in warnings()
    (path / "extra.csv").write_text("farm;allowed trucks\nA;T1")
    assert "file 'extra.csv': looks as if it holds access" in faults(read_day, path)[0]


def test_everyday_names_and_what_was_understood(workbook, tmp_path):
    rows = day_rows(small_day())
    sheets = {
        "Farm list": [["Supplier no.", "Litres"], *rows["farms"][1:]],
        "Sheet3": [["Tanker", "Compartments (L)", "Cost/km", "Wash cost"], *rows["trucks"][1:]],
        "Road distances": rows["distances"],
        "settings": [
            *(r for r in rows["settings"] if r[0] not in ("unit", "currency")),
            ["road_factor", 2],
        ],
    }
    path = workbook(farms=None, trucks=None, distances=None, **sheets)
    assert read_day(path) == small_day(unit="L", currency="cost units")
    output = run_cli("export", path, tmp_path / "d.lp", "--json")
    assert output.json["instance"] == "small"
    farms, trucks, distances, warning = output.err.replace(f"{path}: ", "").splitlines()
    assert farms == (
        "sheet 'Farm list': 3 farms with 6 L of milk; columns id from 'Supplier no.', supply from "
        "'Litres'"
    )
    assert trucks.startswith("sheet 'Sheet3': 2 trucks; columns id from 'Tanker'")
    assert distances == "sheet 'Road distances': the distances"
    assert "road_factor is not used" in warning


def test_the_currency_is_taken_from_a_header(folder, faults):
    assert read_day(folder(trucks=("cost_per_km", "cost per km (€)"))).currency == "EUR"
    mixed = folder(trucks=("cost_per_km", "cost per km (€)"), settings=("name,small", "currency,£"))
    assert "is in EUR, but must be in GBP" in faults(read_day, mixed)[0]


@pytest.mark.parametrize(
    "header",
    [
        "id,Milk,,,Window,\n,AM,PM,Total,from,to",
        ",Milk,,,Collection window,\nid,AM,PM,Day,Start,End",
        "Farm,Milk,Milk,Milk,Opens,Closes\n,morning,evening,today,,",
    ],
)
def test_a_header_of_two_rows(folder, header):
    day = read_day(folder(farms=f"{header}\nA,2,1,3,7:00,8:00\nB,1,1,2,,\nC,1,0,1,,"))
    assert [(f.supply, f.windows) for f in day.farms] == [(3, ((420, 480),)), (2, None), (1, None)]


def test_two_milkings_with_no_total_are_not_taken_for_the_day(folder, faults):
    [fault] = faults(read_day, folder(farms="id,Milk,\n,AM,PM\nA,2,1\nB,1,1\nC,1,0"))
    assert "has no column 'supply'" in fault
    assert "'Milk AM', 'Milk PM'" in fault


def test_one_header_over_two_columns_of_numbers(folder, faults):
    trucks = "id,cost per km,cleaning cost,compartments,\nT1,2,100,4,4"
    path = folder(farms="id,Milk,\nA,2,1\nB,1,1\nC,1,0", trucks=trucks)
    compartments, milk = faults(read_day, path)
    assert '--ignore "trucks column E"' in compartments
    assert "column C: looks like a quantity of milk" in milk


def test_a_cell_merged_over_several_farms_holds_for_each(workbook):
    rows = [["id", "supply", "window"], ["A", 3, "7:00-8:00"], ["B", 2], ["C", 1]]
    day = read_day(workbook(lambda book: book["farms"].merge_cells("C2:C3"), farms=rows))
    assert [farm.windows for farm in day.farms] == [((420, 480),), ((420, 480),), None]


@pytest.mark.parametrize("how", ["hidden", "struck-out"])
def test_rows_out_of_sight_are_asked_about(workbook, faults, how):
    def hide(book):
        book["farms"].row_dimensions[3].hidden = how == "hidden"
        book["farms"]["A3"].font = Font(strike=how != "hidden")

    path = workbook(hide)
    assert f"has {how} rows 3 ('B')" in faults(read_day, path)[0]
    day = read_day(path, ignore=f"{how} rows")
    assert [farm.id for farm in day.farms] == ["A", "C"]
    assert day.distances == ((0, 10, 30), (11, 0, 25), (31, 26, 0))


@pytest.mark.parametrize(("cell", "cause"), [("=D2", "no saved value"), ("#REF!", "an error")])
def test_a_formula_with_no_value_is_not_an_empty_cell(workbook, faults, cell, cause):
    header = ["id", "cost per km", "cleaning cost", "compartment 1", "compartment 2"]
    [fault] = faults(read_day, workbook(trucks=[header, ["T1", 2, 100, 4, cell]]))
    assert "compartment 2" in fault
    assert cause in fault


def test_a_zero_that_only_stands_in_for_a_formulas_value(tmp_path, faults):
    with xlsxwriter.Workbook(tmp_path / "day.xlsx") as book:
        for name, rows in day_rows(small_day()).items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
        book.get_worksheet_by_name("farms").write_formula("B2", "=1+2")
    assert "row 2, supply: is a formula with no saved" in faults(read_day, tmp_path / "day.xlsx")[0]


def test_degrees_in_x_and_y(folder, faults):
    farms = "id,supply,x,y\nplant,,-2.5,60\nA,1,-2.5,61"
    path = folder(farms=farms, **MAPPED)
    assert "look like degrees" in faults(read_day, path)[0]
    day = read_day(path, read_as={"x": "longitude", "y": "latitude"})
    assert (day.distances[0][1], day.farms[0].latitude) == (111.195, 61)
    assert (
        read_day(folder(farms=farms.replace("x,y", "x (km),y (km)"), **MAPPED)).distances[0][1] == 1
    )


@pytest.mark.parametrize("second", ["depot", "Plant 2", "plant", "Dairy"])
def test_two_plant_rows(folder, faults, second):
    path = folder(farms=f"id,supply,x,y\nplant,0,0,0\n{second},0,5,5\nA,1,3,4", **MAPPED)
    assert f"'plant' in row 2 and {second!r} in row 3" in faults(read_day, path)[0]


def test_a_dry_farm_whose_name_suggests_the_plant_stays_a_farm(folder, warnings):
    farms = "id,supply,x,y\nDepot Lane,0,3,4\nA,1,3,0"
    settings = ("name,small", "road_factor,1\nplant_x,0\nplant_y,0")
    assert read_day(folder(farms=farms, settings=settings, distances=None)).distances[0] == (
        0,
        5,
        3,
    )
    assert "row 2, id: is read as a farm with no milk" in warnings()
