"""How the enumeration's inner loops are compiled."""

from numba import njit

# These loops allocate nothing, and counting references to the arrays that they pass each other
# would take most of their time.
compiled = njit(cache=True, _nrt=False)
