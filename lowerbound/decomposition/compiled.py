"""How the pricing's inner loops are compiled."""

from rmtp.model.numeric.compiled import cached_njit

compiled = cached_njit()
inlined = cached_njit(inline="always")
