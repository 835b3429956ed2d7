""".ods and .xls workbooks."""

import re
import zipfile

import pytest

from rmtp import read_day


@pytest.fixture
def edited_ods(samples, tmp_path):
    """The sample with the first match of a pattern replaced in its XML."""

    def edit(pattern, new):
        path = tmp_path / "day.ods"
        with zipfile.ZipFile(samples / "day.ods") as old, zipfile.ZipFile(path, "w") as archive:
            for name in old.namelist():
                archive.writestr(name, re.sub(pattern, new, old.read(name).decode(), count=1))
        return path

    return edit


def test_an_xls_file_is_read_with_a_word_on_what_it_cannot_show(samples, caplog):
    assert read_day(samples / "day.xls") == read_day(samples / "day.json")
    assert "hidden rows are read like the others" in caplog.text


def test_an_ods_file_is_read_in_full(samples, caplog):
    assert read_day(samples / "day.ods") == read_day(samples / "day.json")
    assert not caplog.text


@pytest.mark.parametrize(
    ("pattern", "new", "fault"),
    [
        ("(</table:table-row><table:table-row)", r'\1 table:visibility="filter"', "hidden rows 2"),
        (
            '<table:table-cell office:value-type="float".*?</table:table-cell>',
            '<table:table-cell table:formula="of:=1+2"/>',
            "row 2, supply: is a formula with no saved value",
        ),
        ("(<table:table-row)", r'\1 table:number-rows-repeated="9000000"', "cells or more"),
    ],
)
def test_what_calamine_does_not_show_of_an_ods_file(edited_ods, faults, pattern, new, fault):
    assert fault in faults(read_day, edited_ods(pattern, new))[0]
