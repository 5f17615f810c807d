"""From one router to all: label setting in order of delay, with the waiting labels in a ring of buckets.

Most labels are beaten while they wait. In a bucket they cost nothing to keep in order; only the survivors of the
bucket whose turn it is go through a heap. So the order is exact for any delays, also real or zero ones.
"""

import numpy as np

from tollnet.paths.kernel import heap_pop, heap_push, kernel
from tollnet.paths.labels import FULL
from tollnet.paths.points import Packed, Points, put

_BUCKETS = 256


@kernel
def to_all(graph: Packed, source: int, max_delay: float, points: Points) -> int:
    """Fill `points` with every router's frontier. Returns their number, or FULL if they or those waiting lack room."""
    routers, room, slowest = len(graph.first) - 1, len(points.node), 1e-300
    for delay in graph.delay:
        slowest = max(slowest, delay if delay <= max_delay else 0.0)
    per_ms = (_BUCKETS - 3) / slowest  # Invariant: no link reaches all the way round the ring.
    keys, ties, items = np.empty(room), np.empty(room), np.empty(room, np.int64)
    figures, links = np.empty((room, 2)), np.empty((room, 4), np.int32)  # delay, cost; router, arc, before, next
    bucket, least = np.full(_BUCKETS, -1), np.full(routers, np.inf)
    rival = np.full((routers, 2), np.inf)  # the delay and cost of a label that waits for this router
    node, cost, delay, arc, before = source, 0.0, 0.0, -1, -1
    count, size, today, waiting, made, free = 0, 0, 0, 0, 0, -1
    while True:
        if cost < least[node]:
            if count == room or size + waiting + graph.first[node + 1] - graph.first[node] > room:
                return FULL
            least[node] = cost
            put(points, count, node, cost, delay, arc, before)
            for arc in range(graph.first[node], graph.first[node + 1]):
                far, total, arrival = graph.dst[arc], cost + graph.cost[arc], delay + graph.delay[arc]
                beaten = (total >= least[far]) | ((total >= rival[far, 1]) & (arrival >= rival[far, 0]))
                if beaten | (arrival > max_delay):
                    continue
                if total < rival[far, 1]:
                    rival[far, 0], rival[far, 1] = arrival, total
                if free < 0:
                    links[made, 3], free, made = -1, made, made + 1
                label, free, day = free, links[free, 3], int(arrival * per_ms)
                figures[label, 0], figures[label, 1] = arrival, total
                links[label, 0], links[label, 1], links[label, 2] = far, arc, count
                if day == today:
                    size = heap_push(keys, ties, items, size, arrival, total, label)
                else:
                    links[label, 3], bucket[day % _BUCKETS], waiting = bucket[day % _BUCKETS], label, waiting + 1
            count += 1

        while not size:
            if not waiting:
                return count
            today += 1
            following, bucket[today % _BUCKETS] = bucket[today % _BUCKETS], -1
            while following >= 0:
                label, following, waiting = following, links[following, 3], waiting - 1
                if figures[label, 1] < least[links[label, 0]]:
                    size = heap_push(keys, ties, items, size, figures[label, 0], figures[label, 1], label)
                else:
                    links[label, 3], free = free, label
        delay, cost, label = keys[0], ties[0], items[0]
        node, arc, before, size = links[label, 0], links[label, 1], links[label, 2], heap_pop(keys, ties, items, size)
        links[label, 3], free = free, label
