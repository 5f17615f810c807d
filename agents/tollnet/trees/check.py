"""Re-proves the "trees" part of a stored result."""

import math
from typing import Any

import numpy as np

from tollnet.model.errors import NoAnswer
from tollnet.model.network import Floats, Ints, Network
from tollnet.model.scenario import Scenario
from tollnet.trees.forest import arc_loads, path_sums, peak, traffic_matrix
from tollnet.trees.outcome import unreachable
from tollnet.trees.shortest import METHODS, cheapest_trees, inverse_capacity, shortest_trees

TOLERANCE = 1e-6


def check_trees(scenario: Scenario, part: Any) -> dict[str, Any]:
    """The recomputed `max_utilisation`, and `tree_bound` if prices prove it. Raises NoAnswer at the first false claim."""
    net = Network.of(scenario)
    trees = stored_trees(net, part)
    _require(isinstance(part.get("method"), str), "the method is missing")
    if part["method"] in METHODS:
        _check_shortest(net, trees, part["method"])
    traffic, possible = traffic_matrix(net, scenario.demands), shortest_trees(net, "sp")
    for destination, router in np.argwhere((traffic > 0) & (possible >= 0) & (trees < 0))[:1]:
        _require(False, f"{net.names[router]!r} has no next hop for {net.names[destination]!r}")
    if "unreachable" in part:
        _require(
            part["unreachable"] == unreachable(scenario, net, possible), "the unreachable traffic is not as listed"
        )
    top, claimed = peak(net, arc_loads(net, trees, traffic)), _number(part.get("max_utilisation"), "max_utilisation")
    _require(math.isclose(top, claimed, rel_tol=TOLERANCE), f"the utilisation is {top}, not {claimed}")
    if part.get("bound") is None:
        return {"max_utilisation": top}
    bound = _number(part["bound"], "the bound")
    _require(bound <= top * (1 + TOLERANCE), f"the bound {bound} is above the utilisation {top}")
    if not part.get("prices"):
        _require(part["method"] == "milp" or not bound, f"no prices prove the bound {bound}")
        return {"max_utilisation": top}
    proved = proved_bound(net, traffic, _prices(net, part["prices"]))
    _require(bound <= proved * (1 + TOLERANCE), f"the prices prove {proved}, not {bound}")
    return {"max_utilisation": top, "tree_bound": bound}


def proved_bound(net: Network, traffic: Floats, prices: Floats) -> float:
    """Y* >= sum(r * dist_p) / sum(p * c): all traffic pays at least its cheapest way, and links earn at most Y p c."""
    destinations = np.flatnonzero(traffic.any(axis=1))
    paid = float((cheapest_trees(net, prices, destinations)[1] * traffic[destinations]).sum())
    return paid / float((prices * net.capacity).sum()) if paid else 0.0


def stored_trees(net: Network, part: Any) -> Ints:
    """The `next_hop` of a part as arcs. Raises NoAnswer unless every entry leads to its destination."""
    tables = part.get("next_hop") if isinstance(part, dict) else None
    if not isinstance(tables, dict):
        raise NoAnswer("trees: next_hop is missing")
    trees, heads = np.full((net.size, net.size), -1, np.int64), [net.names[head] for head in net.dst]
    for destination, table in tables.items():
        _require(destination in net.index and isinstance(table, dict), f"{destination!r} is not a router with a table")
        for router, hop in table.items():
            link = hop.get("link") if isinstance(hop, dict) else None
            arc = net.arc_of.get((link, router)) if type(link) is int else None
            if arc is None or heads[arc] != hop.get("via") or not net.capacity[arc]:
                raise NoAnswer(f"trees: {router!r} has no such link towards {destination!r}")
            trees[net.index[destination], net.index[router]] = arc
    _, ends = path_sums(net, trees, np.zeros_like(trees))
    astray = (ends != np.arange(net.size)[:, None]) | (trees.diagonal() >= 0)[:, None]
    for row, start in np.argwhere((trees >= 0) & astray)[:1]:
        end, towards = ends[row, start], net.names[row]
        _require(trees[row, end] < 0, f"a loop from {net.names[start]!r} towards {towards!r}")
        _require(end == row, f"{net.names[end]!r} has no next hop for {towards!r}")
        _require(False, f"{towards!r} has a next hop for itself")
    return trees


def _check_shortest(net: Network, trees: Ints, method: str) -> None:
    """A tree is shortest (or widest) if each next hop is, given that the rest of the way is."""
    weight = inverse_capacity(net) if method == "bsp" else np.ones(net.arcs)
    _, distance = cheapest_trees(net, weight, np.arange(net.size))
    rows, routers = np.nonzero(trees >= 0)
    arcs = trees[rows, routers]
    longer = weight[arcs] + distance[rows, net.dst[arcs]] > distance[rows, routers] * (1 + TOLERANCE)
    for at in np.flatnonzero(longer)[:1]:
        _require(False, f"{net.names[routers[at]]!r} -> {net.names[rows[at]]!r} is not a shortest way")
    if method == "wsp":
        narrower = _widths(net, trees)[rows, routers] < _widths(net, shortest_trees(net, "wsp"))[rows, routers]
        for at in np.flatnonzero(narrower)[:1]:
            _require(False, f"{net.names[routers[at]]!r} -> {net.names[rows[at]]!r} is not the widest shortest way")


def _widths(net: Network, trees: Ints) -> Floats:
    ahead = np.where(trees >= 0, np.append(net.dst, 0)[trees], np.arange(net.size))
    widths = np.append(net.capacity, np.inf)[trees]
    for _ in range(net.size.bit_length()):
        widths = np.minimum(widths, np.take_along_axis(widths, ahead, axis=1))
        ahead = np.take_along_axis(ahead, ahead, axis=1)
    return widths


def _prices(net: Network, rows: Any) -> Floats:
    try:
        for row in rows:
            _number(row["price"], "a price")
        return net.prices_from(rows)
    except (KeyError, TypeError):
        raise NoAnswer("trees: a price lacks its link, src or price") from None


def _number(value: Any, what: str) -> float:
    sound = isinstance(value, int | float) and not isinstance(value, bool) and 0 <= value < 1e308
    _require(sound, f"{what} is not a finite number of at least 0")
    return float(value)


def _require(holds: object, claim: str) -> None:
    if not holds:
        raise NoAnswer(f"trees: {claim}")
