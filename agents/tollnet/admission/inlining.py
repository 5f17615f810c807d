"""Kernels that are copied into their callers."""

from typing import cast

from numba import njit

from tollnet.paths.kernel import F


def inlined(function: F) -> F:
    """A `leaf` without the cost of a call, which passes every array by value and so can outweigh a short search."""
    compiler = njit(cache=True, nogil=True, error_model="numpy", _nrt=False, forceinline=True)  # type: ignore[call-overload]
    return cast(F, compiler(function))
