"""How the DE's entry points are compiled. All that they call are subroutines."""

from rmtp.model.numeric.compiled import Function, cached_njit


def compiled(function: Function) -> Function:
    # Nothing allocates, and counting references would take longer than the decoding itself.
    return cached_njit(_nrt=False, error_model="numpy", no_cfunc_wrapper=True)(function)
