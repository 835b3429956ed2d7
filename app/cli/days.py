"""`rmtp days`."""

from rmtp.cli.common import JsonFlag, print_json, print_table
from rmtp.results.text import quantity


def days(as_json: JsonFlag = False) -> None:
    """List the shipped days, which any command takes by name."""
    from rmtp.data.days import day_names, shipped_day

    shipped = [shipped_day(name) for name in day_names()]
    if as_json:
        rows = [
            {
                "name": day.name,
                "farms": len(day.farms),
                "trucks": len(day.trucks),
                "milk": day.total_supply,
                "unit": day.unit,
            }
            for day in shipped
        ]
        print_json({"days": rows})
        return
    print_table(
        ["Day", "Farms", "Trucks", "Milk"],
        (
            [d.name, str(len(d.farms)), str(len(d.trucks)), f"{quantity(d.total_supply)} {d.unit}"]
            for d in shipped
        ),
    )
