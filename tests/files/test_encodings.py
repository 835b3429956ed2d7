import pytest

from rmtp import InputError, read_day
from rmtp.files.text import decode
from rmtp.model.json_format import day_to_json
from support import small_day

THAI = ["ฟาร์มสมชาย", "บ้านหนองโพ", "ไร่สุขใจ"]


def named(names):
    return small_day(farms=[{"id": name, "supply": 1} for name in names])


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp874"]
)
def test_thai_names_survive(saved, encoding):
    path = saved("d.json", day_to_json(named(THAI)).replace("\n", "\r\n").encode(encoding))
    assert read_day(path) == named(THAI)


def test_a_western_code_page_is_recognised(saved):
    day = named(["Müller", "L\u2019Étang", "José"])
    assert read_day(saved("d.json", day_to_json(day).encode("cp1252"))) == day


def test_a_code_page_in_doubt_is_asked_for(saved, faults):
    day = named(["Peña", "B", "C"])
    path = saved("d.json", day_to_json(day).encode("cp1252"))
    [fault] = faults(read_day, path)
    assert all(part in fault for part in ("Peña", "Peńa", "--encoding cp1252"))
    assert read_day(path, encoding="cp1252") == day
    assert "unknown encoding 'siamese'" in faults(read_day, path, encoding="siamese")[0]


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp874", [*THAI, "มา", "สมพร", "นายดำ"]),
        ("cp1250", ["Łąka", "Dvořák", "Győr"]),
        ("cp1251", ["Заря", "Ферма Иванова", "молоко"]),
        ("cp1252", ["Città", "Søren", "Åse", "Straße"]),
        ("cp1253", ["Γάλα"]),
        ("cp1254", ["Çiftliği", "Şahin"]),
        ("cp932", ["山田牧場", "みどり"]),
        ("cp936", ["光明牧场"]),
        ("cp949", ["서울목장"]),
    ],
)
def test_a_short_name_is_read_rightly_or_not_at_all(encoding, names):
    for line in (f"{name},3" for name in names):
        try:
            outcome = decode(line.encode(encoding))
        except InputError as error:
            outcome = line if "--encoding" in str(error) else str(error)
        assert outcome == line
