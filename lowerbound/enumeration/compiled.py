"""How the enumeration's inner loops are compiled."""

from rmtp.model.numeric.compiled import cached_njit

# These loops allocate nothing, and counting references to the arrays that they pass each other
# would take most of their time.
compiled = cached_njit(_nrt=False)
