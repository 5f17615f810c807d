"""`tollnet compose`."""

import shlex
from typing import Annotated

import typer

from tollnet.cli.options import Schedule, Seed, TimeLimit
from tollnet.cli.reading import reads_scenario
from tollnet.cli.running import Compare, Latency, Loss, Method, Policy, Trees
from tollnet.model.scenario import Scenario


@reads_scenario(needs_traffic=False)
def compose(
    scenario: Scenario,
    out: Annotated[str, typer.Option(metavar="DIR", help="The folder to write.")],
    routers_per_container: Annotated[
        int, typer.Option(min=1, metavar="N", help="More than one, so that a large network fits in memory.")
    ] = 1,
    method: Method = "ld2",
    schedule: Schedule = "adaptive",
    trees: Trees = "bsp",
    policy: Policy = "ld2",
    compare: Compare = "php,lp,milp",
    time_limit: TimeLimit = 10.0,
    loss: Loss = 0.0,
    latency: Latency = 0.0,
    seed: Seed = 0,
) -> None:
    """Write a folder in which docker-compose up, or docker stack deploy, runs this network."""
    from tollnet.api import deploying

    file = deploying.compose(
        scenario, out, routers_per_container=routers_per_container, method=method, schedule=schedule, trees=trees,
        policy=policy, compare=compare, time_limit=time_limit, loss=loss, latency=latency, seed=seed,
    )  # fmt: skip
    print(f"Wrote {file}. To start the network:\n  cd {shlex.quote(out)} && docker-compose up --build")
