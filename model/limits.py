"""The largest input that rmtp takes. Past these, it refuses before time or memory runs out."""

from rmtp.model.errors import InputError

MAX_FARMS = 2_500
MAX_TRUCKS = 5_000
MAX_COMPARTMENTS = 50
MAX_WINDOWS = 100
MAX_ROUNDS_PER_TRUCK = 1_000
MAX_ROUNDS = 50_000
"""In a plan, which may have as many shifts."""
MAX_STOPS = 200_000

MAX_FILE_BYTES = 128 * 10**6
MAX_UNPACKED_BYTES = 400 * 10**6
MAX_PART_BYTES = 20 * 10**6
"""For a workbook's texts, and for its styles, which are read before any sheet."""
MAX_VALUES = 13_000_000
"""In one file. From-to rows for 2,000 farms hold 12 million."""
MAX_JSON_VALUES = 7_000_000
"""For each matrix. That of the largest day holds 6.3 million."""
MAX_JSON_CONTAINERS = 600_000
MAX_KEYS_IN_A_DAY = 60_000
MAX_NESTING = 32


def check_limit(count: int, limit: int, things: str) -> None:
    if count > limit:
        raise InputError(f"has {count:,} {things}, and the limit is {limit:,}")
