"""Trees that follow the traffic: each destination improves its own against the summed loads."""

import math
from collections.abc import Sequence

import numpy as np

from tollnet.model.network import Network
from tollnet.model.rounds import Program, Share
from tollnet.model.scenario import Demand
from tollnet.trees.exchange import gather_traffic, gather_trees
from tollnet.trees.forest import Forest, arc_loads
from tollnet.trees.rehang import rehang
from tollnet.trees.shortest import cheapest_trees, shortest_trees


def priced_trees(
    net: Network, members: Sequence[int], hosted: Sequence[int], demands: Sequence[Demand], seed: int
) -> Program[Forest]:
    start = shortest_trees(net, "bsp")
    traffic = (yield from gather_traffic(net, demands)) * (start >= 0)
    ends = np.intersect1d(np.flatnonzero(traffic.any(axis=1)), np.array(members, np.int64))
    if not len(ends):
        return Forest(start, 0.0)
    unit = math.ldexp(1.0, math.frexp(traffic.max())[1] + net.size.bit_length() * 2 - 52)
    own = np.intersect1d(ends, np.array(hosted, np.int64))
    rates, trees = np.floor(traffic[own] / unit), start[own]
    scale = np.divide(unit, net.capacity, out=np.zeros(net.arcs), where=net.capacity > 0)
    mine, best, kept = arc_loads(net, trees, rates), np.inf, trees.copy()
    groups, turn = min(len(ends), 16), np.searchsorted(ends, own)
    for count in range(200):
        loads = (yield Share(mine.copy())).sums
        top = max(float((loads * scale).max()), 1e-300)
        if top < best:
            best, kept = top, trees.copy()
        for row in np.flatnonzero(turn % groups == count % groups):
            rehang(net.first_out, net.dst, trees[row], rates[row], loads, scale / top, mine, 2 + count // 50, seed)
    prices = scale * (loads * scale >= top)
    paid = np.zeros(net.size)
    paid[own] = [math.fsum(row) for row in (cheapest_trees(net, prices, own)[1] * traffic[own]).tolist()]
    bound = math.fsum((yield Share(paid)).sums) / max(math.fsum(prices * net.capacity), 1e-300)
    return Forest((yield from gather_trees(net, start, own, kept)), bound, prices)
