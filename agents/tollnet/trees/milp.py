"""The exact model: a binary for each destination and arc, and a flow that may use only the chosen arcs."""

import threading
import time

import numpy as np

from tollnet.model.errors import warn
from tollnet.model.network import Floats, Ints, Network
from tollnet.placement.highs import Program
from tollnet.trees.forest import Forest, arc_loads, peak
from tollnet.trees.shortest import shortest_trees

MAX_BINARIES = 100_000
"""Beyond this HiGHS needs gigabytes, and minutes for its first LP."""


def solve_milp(
    net: Network, traffic: Floats, start: Forest, time_limit: float, cancel: threading.Event | None = None
) -> Forest:
    """The best forest found from `start`. Its bound equals its peak utilisation if it is proved optimal."""
    deadline = time.monotonic() + time_limit
    traffic = traffic * (start.next_arc >= 0)
    ends = np.flatnonzero(traffic.any(axis=1))
    first, known = peak(net, arc_loads(net, start.next_arc, traffic)), start.bound or 0.0
    if first <= known * (1 + 1e-9):
        return Forest(start.next_arc, first, start.prices)
    reaches = (start.next_arc[ends] >= 0) | (np.arange(net.size) == ends[:, None])
    usable = (net.capacity > 0) & (net.src != ends[:, None]) & reaches[:, net.dst]
    if usable.sum() > MAX_BINARIES:
        warn(f"milp: {usable.sum():,} binaries are over the limit of {MAX_BINARIES:,}; these are the priced trees")
        return start
    if (floor := min(_unsplit_bound(net, traffic[ends], ends), first)) > known * (1 + 1e-9):
        known, start = floor, Forest(start.next_arc, floor)
        if first <= known * (1 + 1e-9):
            return Forest(start.next_arc, first)
    rows, arcs = np.nonzero(usable)
    program, chosen = _model(net, traffic[ends], ends, rows, arcs, first, known)
    each = np.array([arc_loads(net, start.next_arc[end, None], traffic[end, None]) for end in ends])
    flows = each[rows, arcs] / traffic[ends].sum(axis=1)[rows]
    values = np.concatenate([[1.0], flows > 0, flows])
    answer = program.solve(max(0.0, deadline - time.monotonic()), start=values, cancel=cancel)
    trees, top = start.next_arc, first
    if answer.values is not None:
        picked = answer.values[chosen] > 0.5
        found = _trees(net, traffic, ends[rows[picked]], arcs[picked])
        if (reached := peak(net, arc_loads(net, found, traffic))) < top:
            trees, top = found, reached
    # HiGHS's tolerances can make its claim differ from the loads worked out here; then it is no proof.
    bound = (answer.bound or 0.0) * first
    if answer.proved and abs(top - bound) <= 1e-5 * top:
        bound = top
    return Forest(trees, bound) if known * (1 + 1e-9) < bound <= top else Forest(trees, known, start.prices)


def _unsplit_bound(net: Network, rates: Floats, ends: Ints) -> float:
    """What an ingress sends to a destination takes one way, at best the widest. The model's LP does not see that."""
    width, before = np.where(np.arange(net.size)[:, None] == ends, np.inf, 0.0), None
    while before is None or (width != before).any():
        before = width.copy()
        np.maximum.at(width, net.src, np.minimum(before[net.dst], net.capacity[:, None]))
    with np.errstate(over="ignore"):
        return float((rates[rates > 0] / width.T[rates > 0]).max())


def _model(
    net: Network, rates: Floats, ends: Ints, rows: Ints, arcs: Ints, first: float, known: float
) -> tuple[Program, Ints]:
    """Equations (3)-(8), for destination `ends[rows]` on `arcs`. Returns the columns of x too.

    Y is a share of `first`, which some forest reaches, and f a share of the destination's demand.
    """
    total, tails = rates.sum(axis=1), net.src[arcs]
    own, program = rates / total[:, None], Program()
    with np.errstate(over="ignore"):
        room = np.maximum(first * net.capacity[arcs] / total[rows] * (1 + 1e-9), 1e-300)
    top = program.add_columns(1.0, known / first * (1 - 1e-9), 1.0)
    chosen = program.add_columns(0.0, 0.0, own[rows, tails] <= room, integer=True)
    flow = program.add_columns(np.zeros(len(arcs)))

    fill = program.add_rows(upper=np.zeros(net.arcs))  # (3)
    program.add_entries(fill, top, -1.0)
    program.add_entries(fill[arcs], flow, np.minimum((1 + 1e-9) / room, 1e9))
    one_hop = program.add_rows(rates > 0, 1.0)  # (4) for edge routers, (5) for interior ones
    program.add_entries(one_hop[rows, tails], chosen)
    at_end = np.arange(net.size) == ends[:, None]  # (6), which cannot hold at the destination
    balance = program.add_rows(np.where(at_end, -np.inf, own), own)
    program.add_entries(balance[rows, tails], flow)
    program.add_entries(balance[rows, net.dst[arcs]], flow, -1.0)
    # (7), with the most that an optimal flow can be in place of the capacity, which fails whenever Y* > 1
    least, most = program.add_rows(lower=np.zeros(len(arcs))), program.add_rows(upper=np.zeros(len(arcs)))
    program.add_entries([least, most], flow)
    program.add_entries(least, chosen, -own[rows, tails])
    program.add_entries(most, chosen, -np.minimum(room, 1.0))
    return program, chosen


def _trees(net: Network, traffic: Floats, destinations: Ints, arcs: Ints) -> Ints:
    """Keep the chosen arcs that carry traffic to its destination, which drops free cycles; other routers follow BSP."""
    trees = shortest_trees(net, "bsp")
    picked = np.full_like(trees, -1)
    picked[destinations, net.src[arcs]] = arcs
    for destination, router in np.argwhere(traffic).tolist():
        way: dict[int, int] = {}
        while picked[destination, router] >= 0 and router not in way:
            way[router] = picked[destination, router]
            router = int(net.dst[way[router]])
        if router == destination:
            trees[destination, list(way)] = list(way.values())
    return trees
