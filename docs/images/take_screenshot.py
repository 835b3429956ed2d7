"""Make report.png again. Needs the `test` extra and Chromium."""

import shutil
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

import rmtp

WIDTH = 1240

with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
    report = Path(folder, "report.html")
    rmtp.write_report(rmtp.solve("paper-example"), report)
    browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
    page = browser.new_page(viewport={"width": WIDTH, "height": 900})
    page.goto(report.as_uri())
    above_the_sheets = page.locator("#drivers").bounding_box()["y"]
    page.screenshot(
        path=Path(__file__).with_name("report.png"),
        full_page=True,
        clip={"x": 0, "y": 0, "width": WIDTH, "height": above_the_sheets},
    )
