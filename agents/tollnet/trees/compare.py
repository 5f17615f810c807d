"""Every way of routing side by side."""

import time
from collections.abc import Sequence
from typing import Any

from tollnet.model.network import Network
from tollnet.model.rounds import alone
from tollnet.model.scenario import Scenario
from tollnet.trees.forest import arc_loads, peak, traffic_matrix
from tollnet.trees.program import grow
from tollnet.trees.shortest import ecmp_loads

COMPARED = ("sp", "wsp", "bsp", "ecmp", "priced")


def compare_trees(scenario: Scenario, methods: Sequence[str], time_limit: float, seed: int) -> list[dict[str, Any]]:
    """A row for each of `methods` that is in `COMPARED`."""
    net = Network.of(scenario)
    traffic, everyone, rows = traffic_matrix(net, scenario.demands), range(net.size), []
    for method in (method for method in methods if method in COMPARED):
        began, bound = time.perf_counter(), None
        if method == "ecmp":
            top = peak(net, ecmp_loads(net, traffic))
        else:
            forest = alone(grow(net, method, everyone, everyone, scenario.demands, seed))
            top, bound = peak(net, arc_loads(net, forest.next_arc, traffic)), forest.bound
        proved = bound is not None and top <= bound * (1 + 1e-6)
        seconds = time.perf_counter() - began
        rows.append({"method": method, "max_utilisation": top, "bound": bound, "proved": proved, "seconds": seconds})
    return rows
