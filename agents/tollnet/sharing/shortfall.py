"""When nothing fits: which links are short, and whether that is proved."""

import numpy as np

from tollnet.model.errors import NoAnswer
from tollnet.model.network import Floats, Ints
from tollnet.sharing.forest import plant
from tollnet.sharing.lp import least_excess
from tollnet.sharing.problem import Problem

_LISTED = 20


def nothing_fits(problem: Problem, without: str = "") -> NoAnswer:
    """For a problem whose LP is infeasible."""
    extra = least_excess(problem)
    extra[extra < extra.max() * 1e-9] = 0
    cause = f"nothing fits{without}, even with split demands (proved by the LP); the least capacity to add"
    return _short(problem, cause, extra)


def overbooked(problem: Problem, hop: Ints, cause: str) -> NoAnswer:
    """For a design that does not fit."""
    reserved = plant(problem, hop).load.max(axis=1)
    return _short(problem, cause, np.where(reserved > problem.costs.limit, reserved - problem.net.capacity, 0))


def _short(problem: Problem, cause: str, extra: Floats) -> NoAnswer:
    net = problem.net
    arcs = np.argsort(-extra, kind="stable")[: np.count_nonzero(extra)]
    lines = [
        f"link {net.link[arc]} from {net.names[net.src[arc]]!r} to {net.names[net.dst[arc]]!r} is short by "
        f"{extra[arc]:.6g} Mbit/s (it has {net.capacity[arc]:.10g})"
        for arc in arcs[:_LISTED]
    ]
    if len(arcs) > _LISTED:
        lines.append(f"and {len(arcs) - _LISTED:,} more, short by {extra[arcs[_LISTED:]].sum():.6g} Mbit/s in all")
    return NoAnswer("\n  ".join([f"{cause}:", *lines]))
