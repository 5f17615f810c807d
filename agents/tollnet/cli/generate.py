"""`tollnet generate topology`, `traffic` and `schema`."""

from importlib.resources import files
from typing import Annotated

import typer

from tollnet.api.generating import generate_topology, generate_traffic
from tollnet.cli.convert import Output, To, deliver
from tollnet.cli.options import Seed
from tollnet.cli.reading import reads_scenario
from tollnet.model.scenario import Scenario

generate = typer.Typer(no_args_is_help=True, help="Make a seeded topology, traffic for one, or the JSON Schema.")


@generate.command()
def topology(
    model: Annotated[str, typer.Argument(metavar="MODEL", help="waxman, uniform, power-law, ring or grid.")] = "waxman",
    routers: Annotated[int, typer.Option(metavar="N", help="Number of routers.")] = 20,
    links: Annotated[int | None, typer.Option(metavar="N", help="Two-way links (twice the routers).")] = None,
    capacity: Annotated[
        str | None, typer.Option(metavar="RATE", help="Of every link (waxman: 10 to 1024 Mbit/s; else 1Gbps).")
    ] = None,
    cost: Annotated[int | None, typer.Option(metavar="1|2", help="1: random costs. 2: quick links are dear.")] = None,
    delays: Annotated[
        str | None, typer.Option(metavar="distance|random", help="random is 1 to 100 ms, the default for uniform.")
    ] = None,
    edge_routers: Annotated[int | None, typer.Option(metavar="N", help="Routers that have traffic (all).")] = None,
    seed: Seed = 0,
    to: To = None,
    output: Output = None,
) -> None:
    """A connected network without traffic."""
    made = generate_topology(
        model, routers, links=links, capacity=capacity, cost=cost, delays=delays, edge_routers=edge_routers, seed=seed
    )
    deliver(made, to, output)


@generate.command()
@reads_scenario(needs_traffic=False, without=("demands", "traffic"))
def traffic(
    scenario: Scenario,
    model: Annotated[
        str, typer.Option("--model", metavar="MODEL", help="gravity, uniform, priority or sharing.")
    ] = "gravity",
    requests: Annotated[int | None, typer.Option(metavar="N", help="Number of requests.")] = None,
    classes: Annotated[int, typer.Option(metavar="N", help="Sharing classes in each request.")] = 2,
    levels: Annotated[int | None, typer.Option(metavar="N", help="Levels, each half of the next.")] = None,
    max_delay: Annotated[str | None, typer.Option(metavar="TIME", help="Delay bound of every request.")] = None,
    scale: Annotated[float | None, typer.Option(metavar="X", help="Multiply the rates by X.")] = None,
    utilisation: Annotated[
        float | None,
        typer.Option("--utilisation", "--utilization", metavar="U", help="Of the busiest link on BSP trees."),
    ] = None,
    seed: Seed = 0,
    to: To = None,
    output: Output = None,
) -> None:
    """The scenario with new requests among its edge routers."""
    made = generate_traffic(
        scenario,
        model,
        requests=requests,
        classes=classes,
        levels=levels,
        max_delay=max_delay,
        scale=scale,
        utilisation=utilisation,
        seed=seed,
    )
    deliver(made, to, output)


@generate.command()
def schema() -> None:
    """The JSON Schema of a scenario, with which editors complete and check one."""
    print((files("tollnet.formats") / "scenario.schema.json").read_text(encoding="utf-8"), end="")
