"""The report in real Chromium."""

import os
import re
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

import rmtp
from support import plan_of, trip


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
    assert words(page.locator("#costs tr").last) == f"Total 2,555.00 {valid.lower_bound:,.2f}"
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
