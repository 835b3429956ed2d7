"""Point out what looks like a slip in a day's units."""

import statistics
from collections.abc import Iterator

from rmtp.model.day import Day


def unit_warnings(day: Day) -> list[str]:
    """Figures so far out of proportion that two of them are probably in different units."""
    supplies = [farm.supply for farm in day.farms if farm.supply > 0]
    if not supplies:
        return []
    return [*_quantity_warnings(day, supplies), *_road_warnings(day), *_hour_warnings(day)]


def _quantity_warnings(day: Day, supplies: list[float]) -> Iterator[str]:
    farm = statistics.median(supplies)
    truck = statistics.median(truck.capacity for truck in day.trucks)
    same_unit = "All quantities must share one unit: is one in litres and the other in tonnes?"
    if not 1 / 1000 < farm / truck < 20:
        yield f"A typical farm has {farm:g}, and a typical truck holds {truck:g}. {same_unit}"
    elif max(supplies) > 200 * farm and max(supplies) > 20 * truck:
        yield f"One farm has {max(supplies):g}, and a typical farm {farm:g}. {same_unit}"
    tank = day.plant.tank_capacity
    if tank is not None and not 1 / 20 < tank / truck < 500:
        yield f"The tank holds {tank:g}, and a typical truck {truck:g}. {same_unit}"
    rates = {
        "loading_rate": day.loading_rate,
        "unloading_rate": day.plant.unloading_rate,
        "processing_rate": day.plant.processing_rate,
    }
    for name, rate in rates.items():
        if rate is not None and not 1 / 300 < truck / rate < 24:
            yield (
                f"At a {name} of {rate:g}, a typical truckload takes {truck / rate:.3g} hours. "
                "Rates are per hour, in the unit of the supplies."
            )


def _road_warnings(day: Day) -> Iterator[str]:
    if day.windows is None and day.max_round_minutes is None:
        return
    km = statistics.median(day.distances[0][1:])
    if day.speed and day.travel_minutes is None and km / day.speed > 12:
        yield (
            f"A typical farm is {km:g} km away, or {km / day.speed:.3g} hours at {day.speed:g} "
            "km/h. Are the distances in metres?"
        )
    if day.travel_minutes and (minutes := statistics.median(day.travel_minutes[0][1:])) > 12 * 60:
        yield f"A typical farm is {minutes:g} minutes away. Are the travel times in seconds?"


def _hour_warnings(day: Day) -> Iterator[str]:
    farm_windows = [window for farm in day.farms for window in farm.windows or ()]
    for name, windows in (("window", day.windows), ("farm's window", farm_windows)):
        if windows and max(end for _, end in windows) <= 24:
            yield f"Every {name} ends by 00:24. A plain number is minutes: write 6 a.m. as 06:00."
    if day.max_round_minutes is not None and day.max_round_minutes <= 24:
        yield f"A round may last only {day.max_round_minutes:g} minutes. Was that meant as hours?"
