"""What a driver's sheet says of each farm, and how it is made to fit one page."""

import math

from rmtp.model.day import Day, Farm
from rmtp.model.timeline import TimedStop
from rmtp.report.charts import Duty
from rmtp.results.text import window_remark

# A page of A4 or Letter at full size, in pixels and letters, as report.css sets it for print.
_PAGE_HEIGHT, _PAGE_WIDTH = 880, 700
_ROW_HEIGHT, _LINE_HEIGHT = 25, 17
_COMPARTMENT_WIDTH, _OTHER_COLUMNS_WIDTH = 68, 400
_LETTERS_IN_A_LINE, _LETTERS_IN_A_NAME = 85, 22
_SMALLEST_READABLE = 0.55


class DriverSheets:
    def __init__(self, day: Day) -> None:
        self._farms: dict[str, Farm] = {farm.id: farm for farm in day.farms}

    def place(self, stop: TimedStop) -> str:
        name = self._farms[stop.farm].contact.get("name")
        return f"{name} ({stop.farm})" if name and name != stop.farm else f"Farm {stop.farm}"

    def details(self, stop: TimedStop) -> list[str]:
        """The farm's window, address, phone and notes, as far as it has them."""
        contact = self._farms[stop.farm].contact
        phone = contact.get("phone")
        parts = window_remark(stop), contact.get("address"), phone and f"Phone {phone}"
        return [part for part in (*parts, contact.get("notes")) if part]

    def print_scale(self, duty: Duty) -> float:
        """The largest that fits one page. A sheet that would be too small to read runs on."""
        width = _OTHER_COLUMNS_WIDTH + _COMPARTMENT_WIDTH * len(duty.truck.compartments)
        scale = min(1.0, _PAGE_WIDTH / width)
        while scale > _SMALLEST_READABLE and scale * self._height(duty, scale) > _PAGE_HEIGHT:
            scale -= 0.01
        return round(scale, 2)

    def _height(self, duty: Duty, scale: float) -> float:
        stops = [stop for round_ in duty.rounds for stop in round_.trip.stops]
        further_lines = sum(
            math.ceil(scale * len(" / ".join(self.details(stop))) / _LETTERS_IN_A_LINE)
            + math.floor(scale * len(self.place(stop)) / _LETTERS_IN_A_NAME)
            for stop in stops
        )
        # A round has a caption, a header of two lines, and the plant at both ends.
        return _ROW_HEIGHT * (len(stops) + 5 * len(duty.rounds)) + _LINE_HEIGHT * further_lines
