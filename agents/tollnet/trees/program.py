"""The trees as a program of rounds, for one router or for all of them."""

from collections.abc import Sequence

from tollnet.model.network import Network
from tollnet.model.rounds import Program
from tollnet.model.scenario import Demand
from tollnet.trees.forest import Forest
from tollnet.trees.priced import priced_trees
from tollnet.trees.shortest import shortest_trees


def grow(
    net: Network, method: str, members: Sequence[int], hosted: Sequence[int], demands: Sequence[Demand], seed: int
) -> Program[Forest]:
    """The whole forest by `method` (sp, wsp, bsp or priced), the same for every caller. Only priced takes rounds.

    `members` are the routers that are up, `hosted` those that this caller speaks for, and `demands` the requests
    that enter at the hosted ones.
    """
    if method == "priced":
        return (yield from priced_trees(net, members, hosted, demands, seed))
    return Forest(shortest_trees(net, method))
