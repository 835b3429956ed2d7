"""Days and plans in the forms that people have. Users import from `rmtp`."""

from rmtp.files.days import check_day_output, read_day, write_day
from rmtp.files.plans import check_plan_output, read_day_and_plan, read_plan, write_plan

__all__ = [
    "check_day_output",
    "check_plan_output",
    "read_day",
    "read_day_and_plan",
    "read_plan",
    "write_day",
    "write_plan",
]
