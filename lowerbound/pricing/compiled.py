"""How the pricing's inner loops are compiled."""

from rmtp.model.numeric.compiled import cached_njit

# Their callers make the arrays: counting references to them would take longer than the work.
compiled = cached_njit(nogil=True, _nrt=False, error_model="numpy")
