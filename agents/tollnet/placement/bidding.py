"""An ingress's side of settling: each request's best response to the market, as a bid."""

from typing import NamedTuple

import numpy as np

from tollnet.model.network import Flags, Floats, Ints
from tollnet.model.rounds import Indices
from tollnet.paths.kernel import draw, inlined, kernel, leaf
from tollnet.paths.labels import Labels, label_path, new_labels
from tollnet.paths.shortest import Graph, Tree, dijkstra, new_tree, tree_path
from tollnet.placement import market as bid
from tollnet.placement.market import FIT, Market, arc_cost
from tollnet.placement.pricing import allow_for, keep_route, search_labels
from tollnet.placement.requests import Requests, Routes

SETTLE, RELIEVE, FILL = range(3)
"""Who may bid: any request, those on an overloaded link, or those below their full rate."""


class Holdings(NamedTuple):
    """By request: its rate (0: none) and its path."""

    rate: Floats
    routes: Routes

    def copy(self) -> "Holdings":
        return Holdings(self.rate.copy(), Routes(self.routes.hops.copy(), self.routes.arcs.copy()))


class Terms(NamedTuple):
    """What a round asks of the requests."""

    kind: int
    seed: int
    share: float
    """The chance that a request looks for a better place."""
    bonus: float
    """What it is worth to leave a running LSP exactly as it is."""


@inlined
def _is_home(home: Holdings, k: int, path: Ints, hops: int) -> bool:
    same = home.routes.hops[k] == hops
    for position in range(hops if same else 0):
        same = same and home.routes.arcs[k, position] == path[position]
    return same


@inlined
def _copy_route(routes: Routes, k: int, path: Ints) -> int:
    for position in range(routes.hops[k]):
        path[position] = routes.arcs[k, position]
    return routes.hops[k]


@inlined
def _worth(market: Market, others: Floats, priority: float, rate: float, path: Ints, hops: int) -> float:
    worth = priority * rate
    for position in range(hops):
        worth -= arc_cost(market, path[position], others[path[position]], rate)
    return worth


@leaf
def _weigh(
    market: Market, others: Floats, requests: Requests, k: int, home: Holdings, bonus: float, path: Ints, hops: int,
    best: float, row: Floats, asked: Routes,
) -> float:  # fmt: skip
    """Try every level on `path`. One that beats `best` becomes the request's bid."""
    at_home, lower, better = bonus > 0 and _is_home(home, k, path, hops), 0.0, False
    for rate in requests.levels[requests.first_level[k] : requests.first_level[k + 1]]:
        extra = bonus if at_home and rate == home.rate[k] else 0.0
        worth = _worth(market, others, requests.priority[k], rate, path, hops) + extra
        if worth > best:
            best, better = worth, True
            row[bid.ASKED], row[bid.ASKED_BONUS], row[bid.FALLBACK] = rate, extra, lower
        lower = rate
    if better:
        keep_route(asked, k, path, hops)
    return best


@inlined
def _is_due(market: Market, requests: Requests, k: int, held: Holdings, terms: Terms) -> bool:
    if terms.kind == RELIEVE:
        crowded = False
        for arc in held.routes.arcs[k, : held.routes.hops[k]]:
            crowded = crowded or market.load[arc] > market.capacity[arc] * FIT
        if not crowded:
            return False
    elif terms.kind == FILL and held.rate[k] >= requests.rate[k]:
        return False
    return draw(requests.key[k], terms.seed) < terms.share


@leaf
def _cheapest(
    graph: Graph, delay: Floats, weight: Floats, requests: Requests, k: int, cutoff: float, tree: Tree, path: Ints
) -> tuple[float, int]:
    """The cost and hops of the cheapest path below `cutoff`; -1 hops if it breaks a limit, which it seldom does."""
    source, target, max_hops = requests.src[k], requests.dst[k], requests.max_hops[k]
    dijkstra(graph, weight, delay, source, target, cutoff, tree)
    hops = tree_path(graph, tree.via, target, path)
    if not hops or (tree.second[target] <= requests.max_delay[k] and hops <= max_hops):
        return tree.distance[target], hops
    return np.inf, -1


@kernel
def _cheapest_within_limits(
    graph: Graph, delay: Floats, weight: Floats, requests: Requests, k: int, cutoff: float, tree: Tree, labels: Labels,
    path: Ints,
) -> tuple[float, int]:  # fmt: skip
    source, target, max_hops = requests.src[k], requests.dst[k], requests.max_hops[k]
    latest = tree.second  # the tree is spent
    latest[:] = -1.0
    allow_for(requests, k, latest)
    label, labels = search_labels(graph, weight, delay, source, target, cutoff, latest, max_hops, labels)
    return (labels.cost[label], label_path(labels, label, path)) if label >= 0 else (np.inf, 0)


@leaf
def _rank(row: Floats, kind: int, worth: float, chance: float) -> float:
    """A bid's place in the agreed order."""
    if kind == FILL:  # the least path price for its priority goes first
        return 1e-3 * chance - worth / (row[bid.PRIORITY] * row[bid.ASKED] + 1e-300)
    if kind == RELIEVE:  # the least loss goes first
        return (1 + 1e-3 * chance) * row[bid.PRIORITY] * ((1 + 1e-6) * row[bid.HELD] - row[bid.ASKED])
    return chance


class _Floors(NamedTuple):
    """What no request gets a unit for less than, in this round."""

    level: float
    """The least of all levels. A unit costs more the higher the rate."""
    cap: float
    """No request pays this much for a unit."""
    of_arc: Floats
    between: Floats
    """By ingress and router. A row is filled when `known` says so."""
    known: Flags


@kernel
def _floors(market: Market, requests: Requests, size: int) -> _Floors:
    level, cap = (requests.levels.min(), 2 * requests.priority.max()) if len(requests.levels) else (1.0, 0.0)
    of_arc = np.empty(len(market.load))
    for arc in range(len(of_arc)):
        of_arc[arc] = min(cap, arc_cost(market, arc, market.load[arc], level) / level)
    return _Floors(level, cap, of_arc, np.empty((size, size)), np.zeros(size, np.bool_))


@inlined
def _least_unit(
    graph: Graph, delay: Floats, market: Market, others: Floats, floors: _Floors, source: int, target: int,
    own: Indices, tree: Tree,
) -> float:  # fmt: skip
    """A lower bound on any path's cost for a unit, from one search for each ingress. It spares most other searches."""
    if not floors.known[source]:
        dijkstra(graph, floors.of_arc, delay, source, -1, floors.cap, tree)
        floors.known[source] = True
        for node in range(len(tree.distance)):
            floors.between[source, node] = min(floors.cap, tree.distance[node])
    least = floors.between[source, target] - 1e-9 * floors.cap
    for arc in own:  # these are cheaper without the request's own load
        least -= max(0.0, floors.of_arc[arc] - arc_cost(market, arc, others[arc], floors.level) / floors.level)
    return max(0.0, least)


@kernel
def respond(
    graph: Graph, delay: Floats, market: Market, requests: Requests, held: Holdings, home: Holdings, terms: Terms,
    rows: Floats, asked: Routes, part: int, parts: int,
) -> int:  # fmt: skip
    """Write each request's bid to `rows` (KEY is -1 for none) and `asked`. Returns the longest path's hops."""
    size, longest, bonus = len(graph.first) - 1, 0, terms.bonus
    tree, labels = new_tree(graph), new_labels(size, 8 * len(delay) + 1)
    others, weight, path = market.load.copy(), np.empty(len(delay)), np.empty(size, np.int64)
    floors = _floors(market, requests, size)
    for k in range(part, len(rows), parts):
        row = rows[k]
        row[bid.KEY], asked.hops[k] = -1.0, 0
        if not _is_due(market, requests, k, held, terms):
            continue
        rate, priority, hops = held.rate[k], requests.priority[k], _copy_route(held.routes, k, path)
        row[bid.PRIORITY], row[bid.HELD], row[bid.HELD_HOPS] = priority, rate, hops
        row[bid.ASKED], row[bid.ASKED_BONUS], row[bid.FALLBACK] = 0.0, 0.0, 0.0
        for position in range(hops):
            others[path[position]] -= rate
        row[bid.HELD_BONUS] = bonus if rate > 0 and rate == home.rate[k] and _is_home(home, k, path, hops) else 0.0
        enough = _worth(market, others, priority, rate, path, hops) + row[bid.HELD_BONUS] + 1e-5 * priority * rate
        best = max(enough, 0.0)
        if hops:
            best = _weigh(market, others, requests, k, home, bonus, path, hops, best, row, asked)
        if bonus > 0 and home.rate[k] > 0:
            hops = _copy_route(home.routes, k, path)
            best = _weigh(market, others, requests, k, home, bonus, path, hops, best, row, asked)

        # A unit costs more the higher the rate, so one search at the lowest level bounds all others. It comes second
        # for a request at its full rate, where the search at the top level mostly decides alone.
        levels = requests.levels[requests.first_level[k] : requests.first_level[k + 1]]
        allowed, top, own = (
            requests.allowed[requests.mask[k]],
            len(levels) - 1,
            held.routes.arcs[k, : held.routes.hops[k]],
        )
        least_unit = _least_unit(graph, delay, market, others, floors, requests.src[k], requests.dst[k], own, tree)
        for turn in range(len(levels)):
            lowest = turn == int(rate == requests.rate[k])
            level, limit = levels[0 if lowest else top], priority - best / levels[top]
            if limit <= least_unit:
                break
            for arc in range(len(weight)):
                weight[arc] = arc_cost(market, arc, others[arc], level) if allowed[arc] else np.inf
            cost, hops = _cheapest(graph, delay, weight, requests, k, limit * level, tree, path)
            if hops < 0:
                cost, hops = _cheapest_within_limits(
                    graph, delay, weight, requests, k, limit * level, tree, labels, path
                )
            if hops:
                best = _weigh(market, others, requests, k, home, bonus, path, hops, best, row, asked)
            least_unit, top = (cost / level, top) if lowest else (least_unit, top - 1)

        for arc in own:
            others[arc] = market.load[arc]
        if best > enough:
            row[bid.KEY], longest = requests.key[k], max(longest, asked.hops[k])
            row[bid.RANK] = _rank(row, terms.kind, best, draw(requests.key[k], terms.seed + 1))
    return longest


@kernel
def pack(rows: Floats, held: Routes, asked: Routes) -> tuple[Floats, Indices, Indices]:
    """The bids in `rows` as the fields of `Records`."""
    count = total = 0
    for k in range(len(rows)):
        if rows[k, bid.KEY] >= 0:
            count, total = count + 1, total + held.hops[k] + asked.hops[k]
    figures, lengths, arcs = np.empty((count, bid.WIDTH)), np.empty(count, np.int32), np.empty(total, np.int32)
    count = total = 0
    for k in range(len(rows)):
        if rows[k, bid.KEY] >= 0:
            for column in range(bid.WIDTH):
                figures[count, column] = rows[k, column]
            for routes in (held, asked):
                for position in range(routes.hops[k]):
                    arcs[total], total = routes.arcs[k, position], total + 1
            lengths[count], count = held.hops[k] + asked.hops[k], count + 1
    return figures, lengths, arcs


@leaf
def take(keys: Ints, rows: Floats, figures: Floats, granted: Floats, asked: Routes, held: Holdings) -> None:
    """Move this party's requests whose bids were granted. `keys` ascend."""
    for index in range(len(granted)):
        key, rate = figures[index, bid.KEY], granted[index]
        k, end = 0, len(keys) if rate >= 0 else 0
        while k < end:
            middle = (k + end) // 2
            k, end = (middle + 1, end) if keys[middle] < key else (k, middle)
        if k < len(keys) and rows[k, bid.KEY] == key and (rate == rows[k, bid.ASKED] or rate == rows[k, bid.FALLBACK]):
            held.rate[k], held.routes.hops[k] = rate, asked.hops[k] if rate else 0
            for position in range(held.routes.hops[k]):
                held.routes.arcs[k, position] = asked.arcs[k, position]


@leaf
def add_loads(rate: Floats, routes: Routes, row: Ints, rows: Floats) -> None:
    """Add each request's rate along its path, in the row of its ingress."""
    for k in range(len(rate)):
        for position in range(routes.hops[k]):
            rows[row[k], routes.arcs[k, position]] += rate[k]
