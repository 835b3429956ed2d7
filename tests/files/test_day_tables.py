"""Tables as people save them. Each gives the clean file's day, or a message with the cause."""

import datetime

import openpyxl
import pandas as pd
import pytest
import xlsxwriter

from rmtp import day_from_tables, day_to_tables, read_day, write_day
from rmtp.files.tables.day_writer import day_rows
from support import small_day

TRUCKS = "id,compartments,cost_per_km,cleaning_cost\nT1,{},2,100\nT2,6,3,50\n"
ROWS = small_day().distances
LEGS = "".join(
    f"{a},{b},{ROWS[i][j]}\n"
    for i, a in enumerate(["Depot", *"ABC"])
    for j, b in enumerate(["Depot", *"ABC"])
    if i != j
)


@pytest.mark.parametrize(
    "change",
    [
        {},
        {"encoding": "utf-16"},
        {"farms": "March, 1\n\n Farm ID ;By; SUPPLY (t)\nA;x;3,0\n;;\nB;y;2\nC;z;1\nTotal;;6"},
        {"farms": "supply\tvillage\tid\r3\tx\tA\r2\ty\tB\r1\tz\tC\r6\t\t"},
        {"farms": "sep=;\nid;milk\n;tonnes\nA;3\nB;2\nSubtotal;5\nid;milk\nC;1\nรวม;6\n"},
        {"farms": "id,supply\nPlant,\nA,3\nB,2\nC,1\n"},
        {"trucks": TRUCKS.format("4 4") + "Total,,,150"},
        {"trucks": TRUCKS.format('"[4, 4]"')},
        {"trucks": TRUCKS.format("4;4")},
        {"trucks": "Truck,Compartment 1,Compartment 2,Cost/km,Cleaning cost\n"
                   "T1,4,4,2,100\nT2,6,,3,50"},
        {"trucks": "id,compartments,compartment size,cost per km,cleaning cost\n"
                   "T1,2,4,2,100\nT2,1,6,3,50"},
        {"settings": ("setting,value\n", "Our dairy\n\n")},
        {"settings": ("speed,60", "\nOn the road\n Speed (km/h) ,60,as measured")},
        {"settings": ("06:00-09:00\nwindow,17:00-21:00", "6:00 \u2013 9:00; 5 pm to 9.00 PM")},
        {"settings": ("06:00-09:00\nwindow,17:00-21:00", "6:00,9:00:00\n,17.00-21.00")},
        {"settings": ("opens,00:00", "opens,12:00 AM")},
        {"distances": "km,C,b,A,Works\nWorks,30,20,10,-\nC,,6,26,31\nA,25,15,,11\nB,5,,16,21"},
        {"distances": "plant,A,B,C\nplant,0,10,20,30\nA,11,0,15,25\nB,21,16,0,5\nC,31,26,6,0"},
        {"distances": "Roads\nFrom,To,Distance (km)\n" + LEGS},
    ],
)  # fmt: skip
def test_another_spelling_gives_the_same_day(folder, change):
    assert read_day(folder(**change)) == small_day()


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"farms": ("A,3", "A,")}, "row 2, supply: is empty; write 0 for a farm with no milk"),
        ({"farms": ("A,3", "A,3,5")}, "row 2: has more cells than the header"),
        ({"farms": ("A,3", 'A,"3,500"')}, "may be 3.5 or 3500; say which with --decimal"),
        ({"farms": "id;supply\nA;3.500\nB;2\nC;1"}, "may be 3.5 or 3500"),
        ({"farms": ("supply", "suply")}, "has no column 'supply'; is it misspelt as 'suply'?"),
        ({"farms": ("supply", "milk (am),milk (pm)")}, "has two columns for 'supply'"),
        ({"farms": ("C,1", "C,1\nTotal,7")}, "the farms above add up to 6, not 7"),
        ({"farms": ("C,1", "C,1\nD,1")}, "distances.csv: has no distances for 'D'"),
        ({"farms": ("C,1\n", "")}, "'C' is neither a farm nor the plant"),
        ({"farms": ("A,3", '"A,3')}, "row 2: is not valid CSV"),
        ({"farms": None}, "has no file farms.csv"),
        ({"farms": ("supply", "supply (litres)"), "settings": ("name,small", "unit,t")}, "is in L"),
        ({"farms": ("supply", "supply\n,kg"), "settings": ("name,small", "unit,t")}, "is in kg"),
        ({"trucks": TRUCKS.format('"4,4"')}, "may be one number or two"),
        ({"trucks": TRUCKS.format("4 500")}, "may be one number or two"),
        ({"trucks": TRUCKS.format("2x4")}, "does not say which number is the count"),
        ({"trucks": "id,compartments,capacity,cost per km,cleaning cost\nT,3,12,2,1"}, "add up to"),
        ({"settings": ("tank_capacity,10", "tank_capacity,")}, "write a number, or the word none"),
        ({"settings": ("tank_capacity,10", "tank_capacity,0")}, "row 11, tank_capacity: must be"),
        ({"settings": ("tank_capacity,10\n", "")}, "'tank_capacity' is missing. Most milk in one"),
        ({"settings": ("window,06", "windw,06")}, "unknown setting 'windw'; did you mean 'window'"),
        ({"settings": ("speed,60", "speed,53,7")}, "a value with a comma needs quotes"),
        ({"settings": ("speed,60", "speed (mph),60")}, "is in miles, but must be in km"),
        ({"settings": ("speed,60", "speed,60\nspeed,50")}, "is given more than once"),
        ({"settings": ("06:00-09:00", "06:00-05:00")}, "row 3, window: must end after it starts"),
        ({"settings": ("06:00-09:00", "6:00-9:00 pm")}, "must have am or pm on both"),
        ({"settings": ("opens,00:00", "opens,6")}, "must be a time such as 06:30"),
        ({"settings": ("opens,00:00", "opens,6.30")}, "may be a clock time or a decimal number"),
        ({"distances": ("A,11,", "A,,")}, "has no distance from 'A' to 'plant'"),
        ({"distances": (",plant", "(m),plant")}, "is in m, but must be in km"),
        ({"distances": "0,10,20,30\n11,0,15,25\n21,16,0,5\n31,26,6,0"}, "needs the farms' ids"),
        ({"distances": ",plant,A,B,C\nplant,0,1,2,3\nA,0,0,4,5\nB,0,0,0,6\nC,0,0,0,0"}, "zeros"),
        ({"distances": "from,to,km\n" + LEGS + "A,B,9"}, "differs from the 15 of an earlier row"),
        ({"distances": None}, "give coordinates and the setting road_factor"),
    ],
)  # fmt: skip
def test_what_is_wrong_or_in_doubt_is_named(folder, faults, change, fault):
    assert fault in faults(read_day, folder(**change))[0]


def test_the_faults_of_all_tables_come_at_once(folder, faults):
    path = folder(
        farms="id,supply\nA,-3\nB,NaN\nC,1\nA,1",
        trucks=("T2,6,3", "T2,6,cheap"),
        settings=("speed,60", "speed,0"),
        distances=("16,0,5", "16,0,-5"),
    )
    assert sorted(faults(read_day, path)) == [
        "distances.csv: row 4, to 'C': must be at least 0 (got '-5')",
        "farms.csv: row 2, supply: must be at least 0 (got -3.0)",
        "farms.csv: row 3, supply: must be a number (got 'NaN')",
        "farms.csv: row 5, id: duplicate id 'A'",
        "settings.csv: row 5, speed: must be greater than 0 (got 0.0)",
        "trucks.csv: row 3, cost_per_km: must be a number (got 'cheap')",
    ]


@pytest.mark.parametrize(
    ("cells", "delimiter", "decimal", "supplies"),
    [
        (["1.250", "2,5", "-"], ";", None, [1250, 2.5, 0]),
        (["1,250", "1.000,5", "1 000"], ";", None, [1.25, 1000.5, 1000]),
        (["1.250", "2", "1e3"], ",", None, [1.25, 2, 1000]),
        (['"1,250"', "2.5", "๓"], ",", None, [1250, 2.5, 3]),
        (["1.250", "2", "0"], ";", ",", [1250, 2, 0]),
        (["1,250", "2", "0"], "\t", ",", [1.25, 2, 0]),
    ],
)
def test_a_mark_is_read_as_the_tables_other_numbers_are(
    folder, cells, delimiter, decimal, supplies
):
    rows = map(delimiter.join, [("id", "supply"), *zip("ABC", cells, strict=True)])
    day = read_day(folder(farms="\n".join(rows)), decimal=decimal)
    assert [farm.supply for farm in day.farms] == supplies


@pytest.mark.parametrize(
    "table",
    [
        ",plant,A,B,C\nplant,0,1,2,3\nA,,0,4,5\nB,,,0,6\nC,,,,0",
        ",plant,A,B\nA,1\nB,2,4\nC,3,5,6",
        "from,to,km\nplant,A,1\nB,plant,2\nplant,C,3\nA,B,4\nC,A,5\nB,C,6\nA,plant,1",
    ],
)
def test_one_direction_stands_for_both(folder, table):
    expected = ((0, 1, 2, 3), (1, 0, 4, 5), (2, 4, 0, 6), (3, 5, 6, 0))
    assert read_day(folder(distances=table)).distances == expected


def test_distances_from_x_and_y(folder):
    farms = "id,supply,x,y\nplant,,0,0\nA,1,3,4\nB,1,3,0"
    day = read_day(folder(farms=farms, distances=None, settings=("name,small", "road factor,1.5")))
    assert day.distances == ((0, 7.5, 4.5), (7.5, 0, 6), (4.5, 6, 0))


def test_distances_from_latitude_and_longitude(folder, faults):
    # A degree of a great circle is 111.195 km, and at 60 degrees north one of longitude is half.
    settings = ("name,small", "road_factor,2\nplant_latitude,60\nplant_longitude,10")
    farms = "id,supply,lat,lon\nA,1,61,10\nB,1,60,11"
    day = read_day(folder(farms=farms, distances=None, settings=settings))
    assert day.distances[0][1:] == pytest.approx((222.39, 111.195), abs=0.002)
    assert (day.farms[1].x, day.farms[1].y) == pytest.approx((55.598, 0), abs=0.001)
    swapped = folder(
        farms="id,supply,lat,lon\nA,1,101,14\nB,1,,", distances=None, settings=settings
    )
    assert faults(read_day, swapped) == [
        "farms.csv: row 2: the latitude must lie between -90 and 90 (got 101)",
        "farms.csv: row 3: needs latitude and longitude, since there is no table of distances",
    ]


def test_a_count_makes_that_many_trucks(folder):
    trucks = (
        "id,compartments,cost_per_km,cleaning_cost,count\nBig,4,2,1,2\nOff,4,2,1,0\nVan,1,2,1,1"
    )
    assert [t.id for t in read_day(folder(trucks=trucks)).trucks] == ["Big-1", "Big-2", "Van"]


def test_a_workbook_as_a_planner_keeps_it(tmp_path, faults):
    path = tmp_path / "day.xlsx"
    write_day(small_day(), path)
    book = openpyxl.load_workbook(path)
    book["farms"]["A2"], book["farms"]["A2"].number_format = 7, "000"
    book["distances"]["C1"] = book["distances"]["A3"] = 7
    book["farms"].append(["Total", "=SUM(B2:B4)"])
    book["farms"].insert_rows(1, 2)
    book["farms"]["A1"], book["farms"]["XFD1048576"] = "Monday's milk", "stray"
    book["farms"].title = "FARMS "
    book["settings"]["B5"], book["settings"]["C5"] = datetime.time(6), datetime.time(9)
    book["settings"]["B6"], book["settings"]["C6"] = "10.30 pm", datetime.timedelta(hours=26)
    book.create_sheet("Notes", 0)
    book.save(path)
    day = read_day(path)
    assert [farm.id for farm in day.farms] == ["007", "B", "C"]
    assert (day.windows, day.distances) == (((360, 540), (1350, 1560)), ROWS)

    book["trucks"]["C3"] = datetime.date(2024, 5, 4)
    book.save(path)
    assert faults(read_day, path) == [
        "day.xlsx: sheet 'trucks', row 3, cost_per_km: must be a number (got 2024-05-04 00:00:00)"
    ]


@pytest.mark.parametrize("date_1904", [False, True])
def test_a_workbook_with_shared_texts_and_formulas_as_excel_saves_it(tmp_path, date_1904):
    day = small_day(windows=[("06:00", "09:00"), ("17:00", "26:00")])
    with xlsxwriter.Workbook(tmp_path / "day.xlsx", {"date_1904": date_1904}) as book:
        sheets = {name: book.add_worksheet(name) for name in day_rows(day)}
        for name, rows in day_rows(day).items():
            for number, row in enumerate(rows, start=2):
                sheets[name].write_row(number, 1, row)
        sheets["farms"].merge_range("B1:C1", "Monday")
        sheets["farms"].write_formula("C4", "=1+2", None, 3)
        sheets["trucks"].write_rich_string("B4", "T", book.add_format({"bold": True}), "1")
        sheets["settings"].write_row("C8", [17 / 24, 26 / 24], book.add_format({"num_format": 20}))
    assert read_day(tmp_path / "day.xlsx") == day


def test_data_frames_and_a_dictionary(faults):
    day = small_day(max_round_minutes=None, plant={"opens": 90})
    labels = ["plant", *"ABC"]
    tables = {
        "farms": pd.DataFrame({"supply": [3, 2, 1]}, index=[*"ABC"]),
        "trucks": pd.DataFrame(truck.model_dump() for truck in day.trucks).set_index("id"),
        "settings": day.model_dump(exclude={"farms", "trucks", "distances"}),
        "distances": pd.DataFrame(ROWS, labels, labels).iloc[::-1],
    }
    assert day_from_tables(**tables) == day
    tables = day_to_tables(day)
    tables["farms"].loc[1, "supply"] = float("nan")
    assert faults(day_from_tables, **tables)[0].startswith("farms, row 2, supply: is empty")


def test_degrees_need_no_word_on_their_decimal_mark(folder):
    farms = "id;supply;lat;lon\nA;3;54.342;-2,231\nB;2\nC;1"
    first = read_day(folder(farms=farms)).farms[0]
    assert (first.latitude, first.longitude) == (54.342, -2.231)
