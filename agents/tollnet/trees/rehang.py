"""One destination's turn: hang subtrees elsewhere wherever that lowers the penalty on the links."""

import numpy as np

from tollnet.model.network import Floats, Ints
from tollnet.paths.kernel import draw, kernel, leaf
from tollnet.trees.forest import carry


@leaf
def penalty(fill: float, squarings: int) -> float:
    for _ in range(squarings):
        fill *= fill
    return fill


@kernel
def rehang(
    first_out: Ints,
    head: Ints,
    tree: Ints,
    rates: Floats,
    loads: Floats,
    scale: Floats,
    mine: Floats,
    steep: int,
    seed: int,
) -> None:
    size = len(tree)
    flow, saved, order, mark = np.empty(size), np.empty(size), np.empty(size, np.int64), np.empty(size, np.int64)
    carry(tree, head, rates, flow, np.zeros(len(head)), order, mark)
    seen = loads.copy()
    mark[:] = -1
    offset = int(draw(seed, 0) * size)
    for step in range(size):
        router = (step + offset) % size
        if tree[router] < 0:
            continue
        amount, at, total = max(flow[router], 1.0), router, 0.0
        while True:
            mark[at], saved[at] = router, total
            arc = tree[at]
            if arc < 0:
                break
            total += penalty(seen[arc] * scale[arc], steep) - penalty((seen[arc] - amount) * scale[arc], steep)
            at = head[arc]
        choice, gain, meeting = -1, 0.0, -1
        for first in range(first_out[router], first_out[router + 1]):
            if first == tree[router] or scale[first] == 0:
                continue
            arc, cost = first, 0.0
            while arc >= 0:
                cost += penalty((seen[arc] + amount) * scale[arc], steep) - penalty(seen[arc] * scale[arc], steep)
                at = head[arc]
                if mark[at] == router:
                    if at != router and saved[at] - cost > gain:
                        choice, gain, meeting = first, saved[at] - cost, at
                    break
                arc = tree[at]
        if choice >= 0:
            for arc, change in ((tree[router], -flow[router]), (choice, flow[router])):
                while True:
                    seen[arc] += change
                    mine[arc] += change
                    if head[arc] == meeting:
                        break
                    flow[head[arc]] += change
                    arc = tree[head[arc]]
            tree[router] = choice
