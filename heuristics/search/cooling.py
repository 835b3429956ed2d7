"""How the heat falls. A heat is a temperature, as a share of the cost of a typical small change."""

HOT, WARM, MILD = 1.1, 0.45, 0.15
_COLD, _FROZEN = 0.06, 0.001
QUENCH = 0.06
"""The last share of a cooling, which is spent freezing the chain's best plan."""


def heat_at(progress: float, hot: float) -> float:
    """For a cooling that began at `hot`. Progress runs from 0 to 1."""
    if progress < 1 - QUENCH:
        return hot * (_COLD / hot) ** (progress / (1 - QUENCH))
    return _COLD * (_FROZEN / _COLD) ** (1 - (1 - progress) / QUENCH)
