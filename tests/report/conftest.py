import pytest

import rmtp
from support import plan_of, small_day, trip

ODD = "<script>alert(1)</script>\"'$x^$ {{7*7}}"


@pytest.fixture(scope="session")
def valid():
    """T1 takes A and B in the morning and waits 20 minutes; T2 takes C in the evening."""
    rounds = trip("T1", 400, 1, ("A", 3, 0), ("B", 1, 1)), trip("T2", 1020, 2, ("C", 1))
    return rmtp.bound(small_day(), method="counting", start=plan_of([496, 1087], *rounds))


@pytest.fixture(scope="session")
def broken():
    """C is left behind, compartment 1 overflows, T1 is late, and the plant is not yet open."""
    plan = plan_of([470], trip("T1", 400, 1, ("A", 3, 0), ("B", 2, 0)))
    return rmtp.validate(small_day(plant={"opens": 480}), plan)


@pytest.fixture(scope="session")
def oddly_named():
    """Every name and label is markup of some kind, and a violation repeats them."""
    day = small_day(
        name=ODD,
        unit=ODD,
        currency=ODD,
        trucks=[{"id": "$x^$<b>", "compartments": [2], "cost_per_km": 1, "cleaning_cost": 1}],
        farms=[{"id": ODD, "supply": 3}, {"id": "$x^$<img src=x>", "supply": 1}],
        distances=[[0, 9, 9], [9, 0, 9], [9, 9, 0]],
    )
    stops = (ODD, 2), ("$x^$<img src=x>", 1)
    return rmtp.validate(day, plan_of([600], trip("$x^$<b>", 400, 1, *stops)))
