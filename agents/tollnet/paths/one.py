"""Algorithm I: one heap of every possible discontinuity, taken in order of delay."""

import numpy as np

from tollnet.paths.kernel import heap_pop, heap_push, kernel
from tollnet.paths.labels import FULL
from tollnet.paths.points import Packed, Points, put


@kernel
def algorithm_one(graph: Packed, source: int, max_delay: float, points: Points) -> int:
    """Fill `points` with every router's frontier. Returns their number, or FULL if they or the heap lack room."""
    room, arcs = len(points.node), len(graph.dst)
    keys, ties, items = np.empty(room), np.empty(room), np.empty(room, np.int64)
    least = np.full(len(graph.first) - 1, np.inf)  # the cost at the tail of each router's queue
    node, cost, delay, arc, before, count, size = source, 0.0, 0.0, -1, -1, 0, 0
    while True:
        # Only a real discontinuity has successors. The listing makes them for a discarded one too, and never ends.
        if cost < least[node]:
            if count == room or size + graph.first[node + 1] - graph.first[node] > room:
                return FULL
            least[node], back = cost, graph.src[arc] if arc >= 0 else -1
            put(points, count, node, cost, delay, arc, before)
            for onward in range(graph.first[node], graph.first[node + 1]):
                arrival = delay + graph.delay[onward]
                if graph.dst[onward] != back and arrival <= max_delay:
                    size = heap_push(keys, ties, items, size, arrival, cost + graph.cost[onward], count * arcs + onward)
            count += 1
        if not size:
            return count
        delay, cost, before, arc = keys[0], ties[0], items[0] // arcs, items[0] % arcs
        node, size = graph.dst[arc], heap_pop(keys, ties, items, size)
