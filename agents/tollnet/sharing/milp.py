"""The exact optimum with one path for each demand: confluent, or not (§V.C)."""

import time
from typing import NamedTuple

import numpy as np

from tollnet.model.network import Floats, Ints
from tollnet.paths.shortest import forward, shortest_tree
from tollnet.placement.highs import Program
from tollnet.sharing.costs import discounted, pieces, surplus
from tollnet.sharing.forest import Forest, cheapest, plant, score
from tollnet.sharing.problem import Problem

MAX_CHOICES = 500_000
"""Pairs of a site and an arc. Past this HiGHS needs gigabytes, and does not finish its first LP."""


class Exact(NamedTuple):
    """With `proved`, `hop` is optimal or, if it does not fit, nothing does. No such design costs less than `bound`."""

    hop: Ints
    proved: bool = False
    bound: float | None = None
    too_large: bool = False


class _Sites(NamedTuple):
    """The demands that must take the same path, as one: their tree, their router, and their rates by class."""

    tree: Ints
    router: Ints
    amounts: Floats


def solve_milp(problem: Problem, start: Ints, prices: Floats, time_limit: float) -> Exact:
    """Improve on `start`, or prove that nothing does. Any `prices` are valid; good ones make the model small."""
    deadline = time.monotonic() + time_limit
    cells, which = np.unique(problem.tree * problem.net.size + problem.src, return_inverse=True)
    sites = _Sites(*np.divmod(cells, problem.net.size), np.zeros((len(cells), problem.classes)))
    np.add.at(sites.amounts, which, problem.amounts)
    known = plant(problem, start)
    excess, cost = score(problem, known)
    choices = _choices(problem, sites, prices, np.inf if excess else cost)
    if choices is None:
        return Exact(start, too_large=True)
    model = _Model(problem, sites, *choices)
    answer = model.program.solve(
        max(deadline - time.monotonic(), 0.0),
        start=None if excess else model.values_of(known),
        mip_feasibility_tolerance=1e-9,
    )
    if answer.values is None:
        return Exact(start, proved=answer.infeasible and excess > 0)
    found = model.hops_of(answer.values)
    fits = not score(problem, plant(problem, found)).excess  # HiGHS's tolerance is not quite the slack of a link
    bound = None if answer.bound is None else answer.bound * problem.rate_unit * problem.cost_unit
    return Exact(cheapest(problem, [start, found]), answer.proved and fits, bound)


def _choices(problem: Problem, sites: _Sites, prices: Floats, ceiling: float) -> tuple[Ints, Ints] | None:
    """The pairs (site, arc) that a design of at most `ceiling` could use, or None if there are too many.

    At the prices, a design costs at least the bound plus each site's detour from its own cheapest path.
    """
    net, outward = problem.net, forward(problem.net)
    roots = problem.roots[sites.tree]

    def priced(site: int) -> tuple[Floats, Floats]:
        fits = (sites.amounts[site].max() <= problem.costs.limit) & (net.src != roots[site])
        weight = np.where(fits & (net.dst != sites.router[site]), prices @ sites.amounts[site], np.inf)
        return weight, shortest_tree(problem.inward, weight, roots[site]).distance

    least = sum(priced(site)[1][router] for site, router in enumerate(sites.router))
    if least == np.inf:
        return np.zeros(0, np.int64), np.zeros(0, np.int64)
    spare = ceiling - least + surplus(problem.costs, problem.most, prices.sum(axis=1)).sum() + 1e-7 * (least + ceiling)
    kept, count = [], 0
    for site, router in enumerate(sites.router):
        weight, onward = priced(site)
        through = shortest_tree(outward, weight, router).distance[net.src] + weight + onward[net.dst]
        kept.append(np.flatnonzero(np.isfinite(through) & (through <= onward[router] + spare)))
        if (count := count + len(kept[-1])) > MAX_CHOICES:
            return None
    return np.repeat(np.arange(len(kept)), list(map(len, kept))), np.concatenate(kept)


class _Model:
    """Each site sends one unit over arcs that its tree has chosen, and a tree chooses one arc at each router."""

    def __init__(self, problem: Problem, sites: _Sites, site: Ints, arc: Ints) -> None:
        net, program = problem.net, Program()
        self.problem, self.program, self.sites, self.site, self.arc = problem, program, sites, site, arc
        pairs, pair = np.unique(sites.tree[site] * net.arcs + arc, return_inverse=True)
        self.pair_tree, self.pair_arc = np.divmod(pairs, net.arcs)
        self.chosen = program.add_columns(np.zeros(len(pairs)), upper=1, integer=True)
        routers, router = np.unique(self.pair_tree * net.size + net.src[self.pair_arc], return_inverse=True)
        program.add_entries(program.add_rows(upper=np.ones(len(routers)))[router], self.chosen)
        self.used = self.chosen[pair]
        if problem.confluent:
            self.used = program.add_columns(np.zeros(len(arc)), upper=1)
            allowed = program.add_rows(np.zeros(len(arc)))
            program.add_entries(allowed, self.chosen[pair])
            program.add_entries(allowed, self.used, -1.0)
        self._conserve()
        self._reserve()

    def _conserve(self) -> None:
        net, sites, site = self.problem.net, self.sites, self.site
        onward = net.dst[self.arc] != self.problem.roots[sites.tree[site]]
        sources = np.arange(len(sites.router)) * net.size + sites.router
        leaving, entering = site * net.size + net.src[self.arc], (site * net.size + net.dst[self.arc])[onward]
        places = np.unique(np.concatenate([sources, leaving, entering]))
        supply = np.isin(places, sources).astype(np.float64)
        balance = self.program.add_rows(supply, supply)
        self.program.add_entries(balance[np.searchsorted(places, leaving)], self.used)
        self.program.add_entries(balance[np.searchsorted(places, entering)], self.used[onward], -1.0)

    def _reserve(self) -> None:
        problem, program, unit = self.problem, self.program, self.problem.rate_unit
        room = pieces(problem.costs, problem.most) / unit
        self.reserved = program.add_columns(problem.costs.slopes / problem.cost_unit, upper=room)
        covered = program.add_rows(np.zeros((problem.net.arcs, problem.classes)))
        program.add_entries(covered[:, :, None], self.reserved[:, None, :])
        program.add_entries(covered[self.arc], self.used[:, None], -self.sites.amounts[self.site] / unit)
        # Where a later unit is cheaper, a piece opens only once the one before it is full.
        self.gates = arcs, before = np.nonzero(discounted(problem.costs, problem.most)[:, None] & (room[:, 1:] > 0))
        self.opened = program.add_columns(np.zeros(len(arcs)), upper=1, integer=True)
        for piece, sign in ((before, 1.0), (before + 1, -1.0)):
            rows = program.add_rows(np.zeros(len(arcs)))
            program.add_entries(rows, self.reserved[arcs, piece], sign)
            program.add_entries(rows, self.opened, -sign * room[arcs, piece])

    def values_of(self, forest: Forest) -> Floats:
        problem, net, values = self.problem, self.problem.net, np.zeros(self.program.columns)
        cell = self.pair_tree, net.src[self.pair_arc]
        values[self.chosen] = (forest.hop[cell] == self.pair_arc) & (forest.passing[cell] > 0)
        taken = []
        for site, (tree, node) in enumerate(zip(self.sites.tree, self.sites.router, strict=True)):
            while (arc := forest.hop[tree, node]) >= 0:
                taken.append(site * net.arcs + arc)
                node = net.dst[arc]
        values[self.used] = np.isin(self.site * net.arcs + self.arc, taken)
        filled = pieces(problem.costs, np.minimum(forest.load.max(axis=1), problem.most))
        values[self.reserved] = filled / problem.rate_unit
        values[self.opened] = filled[:, 1:][self.gates] > 0
        return values

    def hops_of(self, values: Floats) -> Ints:
        net, taken = self.problem.net, values[self.chosen] > 0.5
        hop = np.full((len(self.problem.roots), net.size), -1, np.int64)
        hop[self.pair_tree[taken], net.src[self.pair_arc[taken]]] = self.pair_arc[taken]
        return hop
