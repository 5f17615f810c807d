"""Prices that prove a lower bound on the peak utilisation.

Any prices p >= 0 prove Y* >= sum(r * dist_p) / sum(p * c). Most often the best are 1 on the arcs of one cut and 0
elsewhere, so the destinations look for cuts first. Where no cut is tight, an ascent on the prices takes over.
"""

import math

import numpy as np

from tollnet.model.network import Flags, Floats, Ints, Network
from tollnet.model.rounds import Records
from tollnet.paths.kernel import kernel, leaf
from tollnet.trees.exchange import listing, rows_of
from tollnet.trees.forest import arc_loads
from tollnet.trees.shortest import cheapest_trees


class Proof:
    """The best `bound` so far and its `prices`. Only the totals of rounds change them, so all routers agree."""

    def __init__(self, net: Network, traffic: Floats) -> None:
        self.net, self.traffic = net, traffic
        self.bound, self.prices = 0.0, np.zeros(net.arcs)
        self._capacity = np.zeros_like(traffic)
        np.add.at(self._capacity, (net.dst, net.src), net.capacity)

    def offer(self, bound: float, prices: Floats) -> None:
        if self.bound < bound < math.inf:
            self.bound, self.prices = bound, prices

    def find_cuts(self, slope: Floats, ends: Ints) -> Records:
        """For each of the destinations `ends`, a record: how full its best cut is, and the routers on its side."""
        nearest = np.argsort(cheapest_trees(self.net, slope, ends)[1], axis=1, kind="stable")
        sides = np.zeros((len(ends), self.net.size), np.bool_)
        fills = _find_cuts(self.traffic, self._capacity, nearest, sides)
        return listing(fills[:, None], [np.flatnonzero(side) for side in sides])

    def take_cuts(self, records: Records | None) -> None:
        """Work out what the best of everyone's cuts proves; the sender's own figure only picks it."""
        cuts = [(figures.tolist(), routers.tolist()) for figures, routers in rows_of(records)]
        side = np.zeros(self.net.size, np.bool_)
        side[[router for router in max(cuts, default=([], []))[1] if 0 <= router < self.net.size]] = True
        crossing = side[self.net.dst] & ~side[self.net.src]
        if capacity := math.fsum(self.net.capacity[crossing].tolist()):
            self.offer(_entering(self.traffic, side) / capacity, crossing.astype(np.float64))


class Ascent:
    """Multiplicative weights: a price rises while the cheapest ways would overfill its arc, and falls otherwise.

    `rates` are whole numbers of `unit`, rounded down, with a row for each of the destinations `ends`.
    """

    def __init__(self, proof: Proof, ends: Ints, rates: Floats, unit: float, slope: Floats, used: Floats) -> None:
        self._proof, self._ends, self._rates, self._unit = proof, ends, rates, unit
        self._capacity = proof.net.capacity
        self._prices = self._scaled(np.where(np.isfinite(slope), slope, 0.0)) + self._scaled(proof.prices)
        self._mean, self._used, self._steps = self._prices, used, 0

    def loads(self) -> Floats:
        """This caller's part of the loads on the cheapest ways."""
        net = self._proof.net
        return arc_loads(net, cheapest_trees(net, self._tried(), self._ends)[0], self._rates)

    def step(self, loads: Floats) -> None:
        """Take the sum of everyone's `loads`."""
        tried, loads = self._tried(), loads * self._unit
        if earned := _dot(tried, self._capacity):
            self._proof.offer(_dot(tried, loads) / earned, tried)
        if tried is self._prices:
            used = np.divide(loads, self._capacity, out=np.zeros(len(loads)), where=self._capacity > 1e-200)
            self._used = 0.8 * self._used + 0.2 * used
            push = np.clip(self._used / max(self._proof.bound, 1e-100) - 1, -1, 3) * 15 / (30 + self._steps)
            prices = self._prices * np.where(push > 0, 1 + push, 1 / (1 + np.abs(push)))
            self._prices = self._scaled(np.maximum(prices, 1e-6 * prices.max()))
            self._mean = self._mean + (self._prices - self._mean) * 5 / (5 + self._steps)
        self._steps += 1

    def _tried(self) -> Floats:
        """The prices swing about the best ones, so their mean is tried too."""
        return self._mean if self._steps % 8 == 7 else self._prices

    def _scaled(self, prices: Floats) -> Floats:
        return prices / max(_dot(prices, self._capacity) / self._capacity.max(), 1e-100)


@leaf
def _dot(first: Floats, second: Floats) -> float:
    """In a fixed order, unlike NumPy's, whose order depends on the processor."""
    total = 0.0
    for at in range(len(first)):
        total += first[at] * second[at]
    return total


@leaf
def _entering(traffic: Floats, side: Flags) -> float:
    total = 0.0
    for destination in range(len(side)):
        for ingress in range(len(side) if side[destination] else 0):
            if not side[ingress]:
                total += traffic[destination, ingress]
    return total


@leaf
def _flip(both: Floats, side: Flags, entering: Floats, gains: Floats, router: int) -> None:
    """Move a router across the cut. Row 0 is traffic, row 1 capacity; `gains` is what a router adds by joining."""
    sign = -1.0 if side[router] else 1.0
    side[router] = not side[router]
    for kind in range(2):
        entering[kind] += sign * gains[kind, router]
        for other in range(len(side)):
            gains[kind, other] -= sign * both[kind, router, other]


@kernel
def _find_cuts(traffic: Floats, capacity: Floats, nearest: Ints, sides: Flags) -> Floats:
    """Grow a side in the order of each row of `nearest`, go back to its fullest cut, then move single routers."""
    size = len(traffic)
    both, into, gains, entering = np.empty((2, size, size)), np.zeros((2, size)), np.empty((2, size)), np.empty(2)
    fills, least = np.zeros(len(nearest)), np.inf
    for router in range(size if len(nearest) else 0):
        for other in range(size):
            both[0, router, other] = traffic[router, other] + traffic[other, router]
            both[1, router, other] = capacity[router, other] + capacity[other, router]
            into[0, router] += traffic[router, other]
            into[1, router] += capacity[router, other]
            if capacity[router, other] > 0:
                least = min(least, capacity[router, other] / 2)  # below this, a sum is only what rounding left
    for row in range(len(nearest)):
        side, best, taken = sides[row], 0.0, 0
        entering[0] = entering[1] = 0.0
        for router in range(size):
            gains[0, router], gains[1, router] = into[0, router], into[1, router]
        for position in range(size - 1):
            _flip(both, side, entering, gains, nearest[row, position])
            if entering[1] > least and entering[0] > best * entering[1]:
                best, taken = entering[0] / entering[1], position + 1
        for position in range(size - 2, taken - 1, -1):
            _flip(both, side, entering, gains, nearest[row, position])
        for _ in range(size):
            choice = -1
            for router in range(size):
                sign = -1.0 if side[router] else 1.0
                rate, room = entering[0] + sign * gains[0, router], entering[1] + sign * gains[1, router]
                if room > least and rate > best * room * (1 + 1e-9):
                    best, choice = rate / room, router
            if choice < 0:
                break
            _flip(both, side, entering, gains, choice)
        fills[row] = min(best, 1e300)
    return fills
