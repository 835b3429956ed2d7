import pytest

import rmtp


@pytest.fixture
def quick_compare():
    """`compare` in this process, with instant bounds. `.work` counts what it last had to do."""

    def compare(days="matrix-02-n10", **changes):
        settings = {
            "methods": ["de-1", "de-7"],
            "runs": 2,
            "bound_time": 0,
            "de_options": rmtp.DEOptions(generations=10),
            "workers": 1,
            "on_progress": lambda moment: setattr(compare, "work", moment.total),
        }
        return rmtp.compare(days, **settings | changes)

    return compare
