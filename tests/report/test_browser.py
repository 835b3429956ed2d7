"""The report in real Chromium."""

import os
import re
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

import rmtp
from support import FULL_ROUND, named_dairy_day, plan_of, trip, truck


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        programs = map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))
        program = next(filter(None, programs), playwright.chromium.executable_path)
        if not Path(program).exists():
            missing = pytest.fail if os.environ.get("RMTP_REQUIRE_BROWSER") else pytest.skip
            missing("no Chromium is installed, so the report was not tried in a browser")
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def open_report(browser, tmp_path):
    """Fails the test if the page asks for anything, opens a dialog, or has an error."""
    page, trouble = browser.new_page(offline=True), []
    page.set_default_timeout(120_000)
    path = tmp_path / "report.html"
    page.on("request", lambda asked: asked.url == path.as_uri() or trouble.append(asked.url))
    page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
    page.on("pageerror", lambda error: trouble.append(error))
    page.on("console", lambda message: trouble.append(message.text))

    def open_(result):
        rmtp.write_report(result, path)
        page.goto(path.as_uri())
        return page

    yield open_
    page.close()
    assert trouble == []


def words(locator):
    return " ".join(locator.inner_text().split())


def scrolls_sideways(page):
    return page.evaluate("document.documentElement.scrollWidth > innerWidth")


def test_the_report_shows_the_plan_to_scale(open_report, valid):
    page = open_report(valid)
    assert words(page.locator("#status")) == "valid"
    plan_start_and_bound = f"Total 2,555.00 2,555.00 {valid.lower_bound:,.2f}"
    assert words(page.locator("#costs tr").last) == plan_start_and_bound
    assert "this is not a map" in words(page.locator("#routes"))
    assert "06:50 07:08 Farm A 3 - 3" in words(page.locator(".sheet").first)

    def width(selector):
        return page.locator(selector).first.bounding_box()["width"]

    assert width(".lane .waiting") / width(".lane .window") == pytest.approx(20 / 180, rel=0.02)
    assert width(".tank div") / width(".tank") == pytest.approx(3 / 4, rel=0.02)
    page.set_viewport_size({"width": 390, "height": 800})
    assert not scrolls_sideways(page)


def test_each_driver_gets_a_page_of_their_own(open_report, valid):
    page = open_report(valid)
    page.evaluate("window.print = () => {}")
    page.click("#print")
    assert len(re.findall(rb"/Type /Page\b", page.pdf())) == 2


def test_a_sheet_tells_the_driver_about_the_farm(open_report):
    page = open_report(rmtp.validate(named_dairy_day(), plan_of([520], FULL_ROUND)))
    assert "07:23 07:42 Brook <Farm> (B) - 2 2" in words(page.locator(".sheet"))
    assert page.locator(".details span").all_inner_texts() == [
        "Window 07:30-08:00, wait 7 min until 07:30",
        "2 Mill Lane, Upper Town",
        "Phone +44 0123 456",
        "=Gate sticks",
    ]
    assert "Truck use 70.00" in words(page.locator("#costs"))
    assert page.locator(".lane .waiting").first.get_attribute("title").startswith("07:23-07:30")
    assert "not a map" not in words(page.locator("#routes"))


@pytest.mark.parametrize(("stops", "compartments"), [(5, 3), (9, 8)])
def test_a_long_sheet_fits_one_page_and_a_phone(open_report, stops, compartments):
    about = {
        "name": "Upper Long Meadow Dairy Partnership",
        "address": "14 Old Creamery Road, Nether Little Wallop, Hampshire",
        "phone": "01234 567 890",
        "notes": "Reverse in from the lane. " + "W" * 45,
    }
    size = 3 * stops
    day = named_dairy_day().replace(
        windows=None,
        max_farms_per_compartment=None,
        max_rounds_per_truck=3,
        loading_rate=None,
        plant={"tank_capacity": None, "unloading_rate": None, "processing_rate": None},
        trucks=[truck("T", [99_000] * compartments)],
        farms=[{"id": k, "supply": 1234.5 * compartments, **about} for k in range(size)],
        distances=[[1] * (size + 1)] * (size + 1),
    )
    load = [1234.5] * compartments
    rounds = [
        trip("T", 100 * k, k + 1, *((farm, *load) for farm in range(k, size, 3))) for k in range(3)
    ]
    validation = rmtp.validate(day, plan_of([50, 150, 250], *rounds))
    assert validation.feasible
    page = open_report(validation)

    page.set_viewport_size({"width": 390, "height": 800})
    assert not scrolls_sideways(page)
    for box in page.locator(".sheet, .scroll").all():
        assert box.evaluate("box => box.scrollWidth <= box.clientWidth")
    page.evaluate("window.print = () => {}")
    for paper in ("A4", "Letter"):
        page.click("#print")
        pdf = page.pdf(format=paper)
        assert len(re.findall(rb"/Type /Page\b", pdf)) == 1


def test_violations_are_listed_and_marked(open_report, broken):
    page = open_report(broken)
    assert words(page.locator("#status")) == "not valid: 4 violations"
    assert page.locator("#map .farm.broken text").all_text_contents() == ["C"]
    assert page.locator("#schedule .badge").all_inner_texts() == ["2", "3", "4"]
    assert "This plan is not valid" in words(page.locator(".sheet"))
    page.click(".fill.broken .badge")
    assert "compartment-capacity" in words(page.locator("li:target"))


def test_names_stay_text(open_report, oddly_named):
    page = open_report(oddly_named)
    assert page.locator("h1").inner_text().startswith(oddly_named.day.name)
    assert (page.locator("script").count(), page.locator("img").count()) == (1, 0)
    assert f"Farm {oddly_named.day.farms[0].id}" in words(page.locator(".sheet"))
    assert page.locator(".label").first.get_attribute("title") == "$x^$<b>"


def test_450_farms_can_be_read_one_truck_at_a_time(open_report):
    day = rmtp.read_day("map-06-n450")
    rounds = [
        trip(truck.id, 400, 1, *((farm.id, farm.supply, 0, 0) for farm in day.farms[k::45]))
        for k, truck in enumerate(day.trucks[:45])
    ]
    page = open_report(rmtp.validate(day, plan_of([2000], *rounds)))
    names = page.locator("#map .farm text:visible")
    assert (page.locator("#map .farm").count(), names.count()) == (450, 0)
    assert not scrolls_sideways(page)

    page.select_option("#truck", label=f"truck {day.trucks[3].id}")
    assert names.all_text_contents() == [farm.id for farm in day.farms[3::45]]
    assert page.locator("[data-truck].lane:visible, .card:visible, .sheet:visible").count() == 3
    page.get_by_label("Zoom in").click()
    assert page.locator("#map").get_attribute("viewBox") == "160 130 320 260"
