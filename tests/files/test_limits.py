import io
import json
import zipfile

import pytest

from rmtp import read_day, read_plan
from rmtp.model import limits
from rmtp.model.errors import MAX_FAULTS
from support import small_day


@pytest.mark.parametrize(
    ("name", "text", "fault"),
    [
        ("d.json", "[" * 33 + "]" * 33, "has 33 levels of nesting, and the limit is 32"),
        ("d.json", json.dumps({"farms": [{"supply": 1}] * 2501}), "has 2,501 farms"),
        ("d.json", json.dumps({"trucks": [0] * 5001}), "trucks: has 5,001 entries"),
        ("d.json", "[" + "[]," * 600_000, "lists and objects"),
        ("d.vrp", "DIMENSION : 1000001", "has 1,000,000 farms, and the limit is 2,500"),
        ("d.sd", "1000000 10\n1 2", "has 1,000,000 farms"),
        ("d.sd", "1 1\n9999\n0 0\n1 1", "has 10,002 trucks, and the limit is 5,000"),
    ],
    ids=lambda value: value[:20],
)
def test_too_much_is_refused_with_the_limit(saved, faults, name, text, fault):
    [only] = faults(read_day, saved(name, text))
    assert fault in only


def test_brackets_and_quotes_in_a_name_are_not_nesting(saved):
    day = small_day(name='\\"' + "[" * 100 + "\\")
    assert read_day(saved("d.json", day.model_dump_json())) == day


def test_too_many_rounds(saved, faults):
    assert "must be at most 1000" in faults(small_day, max_rounds_per_truck=1001)[0]
    path = saved("p.json", json.dumps({"shifts": [], "rounds": [{}] * 50_001}))
    assert "the limit is 50,000" in faults(read_plan, path, small_day())[0]


def test_too_many_rows(folder, faults):
    path = folder(farms="id,supply\n" + "A,1\n" * 3000)
    assert faults(read_day, path) == ["farms.csv: has more rows than the limit of 2,500"]


def test_a_large_file_is_refused_unread(tmp_path, faults):
    with (tmp_path / "d.json").open("wb") as file:
        file.truncate(limits.MAX_FILE_BYTES + 1)
    assert "the limit is 128,000,000" in faults(read_day, tmp_path / "d.json")[0]


def test_a_workbook_that_unpacks_too_far(samples, saved, faults):
    packed = io.BytesIO((samples / "day.xlsx").read_bytes())
    with zipfile.ZipFile(packed, "a") as archive:
        archive.writestr("xl/worksheets/sheet9.xml", "")
        archive.getinfo("xl/worksheets/sheet9.xml").file_size = limits.MAX_UNPACKED_BYTES
    assert "bytes when unpacked" in faults(read_day, saved("d.xlsx", packed.getvalue()))[0]


def test_the_same_slip_in_every_cell_is_not_listed_without_end(faults):
    farms = [{"id": k, "supply": 1} for k in range(99)]
    found = faults(small_day, farms=farms, distances=[[-1] * 100] * 100)
    assert len(found) == MAX_FAULTS + 1
    assert found[-1] == "only the first 200 faults are shown"
