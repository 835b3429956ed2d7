"""How the enumeration's inner loops are compiled, and the noise that they forgive a plan."""

from rmtp.model.numeric.compiled import cached_njit

NOISE = 1e-7
"""Sums of quantities in working units that differ by less are taken as equal."""
MINUTE_NOISE = 1e-6
"""Likewise for times."""

# These loops allocate nothing, and counting references to the arrays that they pass each other
# would take most of their time.
compiled = cached_njit(_nrt=False, nogil=True)
