"""Trees that follow the traffic: each destination improves its own against the summed loads.

Loads travel as whole numbers of a small unit. Their sums are exact, so the result does not depend on who adds them.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from tollnet.model.network import Floats, Ints, Network
from tollnet.model.rounds import Program, Share
from tollnet.model.scenario import Demand
from tollnet.paths.shortest import backward
from tollnet.trees.exchange import gather_traffic, gather_trees
from tollnet.trees.forest import Forest, arc_loads, carry, utilisations
from tollnet.trees.proof import Ascent, Proof
from tollnet.trees.rehang import SLOPE, set_tariff, take_turns
from tollnet.trees.shortest import shortest_trees


class Style(NamedTuple):
    groups: int
    """A destination moves once in this many rounds."""
    caution: float
    """How far it expects each other mover to do as it does."""
    gain: float
    level: float
    """The weight of an arc grows at the rate `gain` while it is above this share of the peak utilisation."""


# Taken in turn, each from fresh weights. The first spreads many small flows; the others repack a few large ones.
STYLES = (Style(4, 0.7, 0.3, 0.93), Style(4, 0.3, 0.2, 0.8), Style(8, 0.4, 0.4, 0.93), Style(3, 0.3, 0.2, 0.8))
SPELL = 48
MAX_ROUNDS = 16 * SPELL
PATIENCE = 8 * SPELL
ASCENT_FROM = 2 * SPELL
CUT_SEEKERS = 24


def close_enough(best: float, bound: float, count: int) -> bool:
    """The gap that ends the search widens from 0.5% to 2% as the rounds go by."""
    return best <= bound * (1.005 + 0.015 * count / MAX_ROUNDS)


def priced_trees(
    net: Network,
    members: Sequence[int],
    hosted: Sequence[int],
    demands: Sequence[Demand],
    seed: int,
    hurry: Callable[[], bool] | None = None,
) -> Program[Forest]:
    """As `grow`. A caller that hosts every router may give `hurry`, which ends the search once it returns true."""
    start = shortest_trees(net, "bsp")
    traffic = (yield from gather_traffic(net, demands)) * (start >= 0)
    ends = np.intersect1d(np.flatnonzero(traffic.any(axis=1)), np.array(members, np.int64))
    if not len(ends):
        return Forest(start, 0.0)
    own, proof = np.intersect1d(ends, np.array(hosted, np.int64)), Proof(net, traffic)
    trees = yield from _search(proof, ends, own, start[own], seed % 2**63, hurry)
    trees = np.where(_forwarded(net, trees, traffic[own]) > 0, trees, start[own])
    forest = yield from gather_trees(net, start, own, trees)
    return Forest(forest, proof.bound, proof.prices if proof.bound else None)


def _search(
    proof: Proof, ends: Ints, own: Ints, trees: Ints, seed: int, hurry: Callable[[], bool] | None
) -> Program[Ints]:
    """The trees of the destinations `own` as they stood in the round with the lowest peak."""
    net, graph = proof.net, backward(proof.net)
    unit = math.ldexp(1.0, max(math.frexp(math.fsum(proof.traffic.max(axis=1)) * net.size)[1] - 51, -1000))
    rates, unit_use = np.ceil(proof.traffic[own] / unit), utilisations(net, np.full(net.arcs, unit))
    mine, tariff, weight = arc_loads(net, trees, rates), np.empty((3, net.arcs)), np.ones(net.arcs)
    best, kept, gap, gained = math.inf, trees.copy(), math.inf, 0
    ascent: Ascent | None = None
    for count in range(MAX_ROUNDS):
        style = STYLES[count // SPELL % len(STYLES)]
        if count % SPELL == 0:
            weight.fill(1.0)
        cuts = None
        if count in (1, 8) or count % (SPELL // 2) == SPELL // 2 - 1:
            seekers = np.roll(ends, count)[:: math.ceil(len(ends) / CUT_SEEKERS)]
            cuts = proof.find_cuts(tariff[SLOPE], np.intersect1d(seekers, own))

        total = yield Share(np.append(mine, ascent.loads()) if ascent else mine.copy(), records=cuts)
        sums = np.minimum(np.maximum(total.sums, 0.0), 2.0**53)
        loads = sums[: net.arcs]
        top = set_tariff(tariff, weight, unit_use, loads, style.gain, style.level)
        if top < best:
            best, kept = top, trees.copy()
        if cuts is not None:
            proof.take_cuts(total.records)
        if ascent:
            ascent.step(sums[net.arcs :])
        elif count == ASCENT_FROM - 1:
            ascent = Ascent(proof, own, np.floor(proof.traffic[own] / unit), unit, tariff[SLOPE], loads * unit_use)

        if proof.bound and best / proof.bound < 0.999 * gap:
            gap, gained = best / proof.bound, count
        stuck = count - gained >= min(PATIENCE, SPELL * (2 + len(ends)))
        if close_enough(best, proof.bound, count) or stuck or (count and hurry and hurry()):
            break
        groups = min(style.groups, len(ends))
        caution = style.caution * (len(ends) / groups - 1)
        take_turns(graph, net.first_out, own, trees, rates, loads, mine, tariff, groups, caution, seed, count)
    return kept


def _forwarded(net: Network, trees: Ints, traffic: Floats) -> Floats:
    """By tree and router: what it forwards. Idle routers can go back to BSP: no busy router's way passes them."""
    flows, loads, scratch = np.empty(trees.shape), np.zeros(net.arcs), np.empty((2, net.size), np.int64)
    for tree, rates, flow in zip(trees, traffic, flows, strict=True):
        carry(tree, net.dst, rates, flow, loads, scratch[0], scratch[1])
    return flows
