"""What the problem is: the day, the plan, the rules and the MILP. Users import from `rmtp`."""

import time

IMPORTED_AT = time.time()
"""A source file that is newer than this may differ from the code in memory."""
