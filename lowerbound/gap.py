"""How far a plan is from a bound."""


def percent_diff(cost: float, lower_bound: float) -> float:
    """Equation (41). It divides by the plan's cost, not by the bound."""
    return 0.0 if cost == 0 else (cost - lower_bound) / cost * 100
