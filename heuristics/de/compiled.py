"""How the DE's hot loops are compiled.

None of them allocates, so reference counting is off: counting each array of a named tuple on every
call would take longer than the decoding itself.
"""

import numba

from rmtp.model.numeric.compiled import Function, cached_njit


def compiled(function: Function) -> Function:
    return cached_njit(_nrt=False, error_model="numpy")(function)


def inlined(function: Function) -> Function:
    """For helpers that only compiled code calls. A real call would copy every named tuple."""
    return numba.njit(
        _nrt=False,
        error_model="numpy",
        forceinline=True,
        no_cpython_wrapper=True,
        no_cfunc_wrapper=True,
    )(function)
