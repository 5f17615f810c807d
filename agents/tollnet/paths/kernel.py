"""How kernels are compiled, and the two small tools that they share: a heap and seeded draws."""

from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar, cast

import numpy as np
from numba import njit

from tollnet.model.errors import warn
from tollnet.model.network import Floats, Ints

F = TypeVar("F", bound=Callable[..., Any])


def kernel(function: F) -> F:
    """Compiled on first use and cached on disk. No fastmath: every router must compute the same bits."""
    return _compiled(function)


def leaf(function: F) -> F:
    """A kernel that allocates nothing, and so can skip the reference counting of its arrays."""
    return _compiled(function, _nrt=False)


def inlined(function: F) -> F:
    """A leaf that is built into its callers: a call would copy more array headers than it does work."""
    return _compiled(function, _nrt=False, forceinline=True)


def _compiled(function: F, **options: Any) -> F:
    options |= {"nogil": True, "error_model": "numpy"}
    try:
        return cast(F, njit(cache=True, **options)(function))
    except RuntimeError:  # a read-only install, and no home to write to
        _say_uncached()
        return cast(F, njit(**options)(function))


@cache
def _say_uncached() -> None:
    warn("no folder can keep the compiled kernels, so each start compiles them; name one in NUMBA_CACHE_DIR")


@inlined
def precedes(key: float, tie: float, other_key: float, other_tie: float) -> bool:
    return (key < other_key) | ((key == other_key) & (tie < other_tie))  # without branches, which would be mispredicted


@inlined
def heap_push(keys: Floats, ties: Floats, items: Ints, size: int, key: float, tie: float, item: int) -> int:
    """Add to a binary heap ordered by key, then tie. Returns the new size; the least entry is at index 0."""
    at = size
    while at > 0:
        above = (at - 1) >> 1
        if not precedes(key, tie, keys[above], ties[above]):
            break
        keys[at], ties[at], items[at] = keys[above], ties[above], items[above]
        at = above
    keys[at], ties[at], items[at] = key, tie, item
    return size + 1


@inlined
def heap_pop(keys: Floats, ties: Floats, items: Ints, size: int) -> int:
    """Remove the entry at index 0. Returns the new size."""
    size -= 1
    key, tie, item = keys[size], ties[size], items[size]
    at, below = 0, 1
    while below < size:
        # A last child's sibling is the entry being placed, which still lies at `size`.
        below += precedes(keys[below + 1], ties[below + 1], keys[below], ties[below])
        if not precedes(keys[below], ties[below], key, tie):
            break
        keys[at], ties[at], items[at] = keys[below], ties[below], items[below]
        at, below = below, 2 * below + 1
    keys[at], ties[at], items[at] = key, tie, item
    return size


@leaf
def draw(first: int, second: int) -> float:
    """A number in [0, 1) made from its arguments alone (the SplitMix64 finaliser), so all routers agree on it."""
    bits = np.uint64(first) * np.uint64(0x9E3779B97F4A7C15) + np.uint64(second) * np.uint64(0xD1342543DE82EF95)
    bits += np.uint64(0x2545F4914F6CDD1D)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float((bits ^ (bits >> np.uint64(31))) >> np.uint64(11)) / 9007199254740992.0
