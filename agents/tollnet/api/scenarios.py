"""Scenarios in and out."""

from pathlib import Path

from tollnet.formats.loading import Source, load_scenario
from tollnet.formats.options import Options
from tollnet.model.scenario import Scenario

__all__ = ["Source", "load"]


def load(
    source: Source,
    demands: str | Path | None = None,
    *,
    traffic: str | None = None,
    capacity: float | str | None = None,
    delay: float | str | None = None,
    rate_unit: str | None = None,
    delay_unit: str | None = None,
    levels: int | None = None,
    max_delay: float | str | None = None,
    scale: float | None = None,
    utilisation: float | None = None,
    one_way: bool = False,
    decimal: str | None = None,
    encoding: str | None = None,
    seed: int = 0,
) -> Scenario:
    """A checked scenario, from a file in any supported format, a name, a format-1 mapping or a `Scenario`.

    `demands` is a traffic file, and `traffic` a model to generate with `seed`; either replaces the source's requests.
    `capacity` and `delay` are for links, and `levels` and `max_delay` for requests, that have none of their own.
    `rate_unit` and `delay_unit` are for numbers whose file states no unit. `scale` multiplies the traffic, and
    `utilisation` scales it until the busiest link has that utilisation on BSP trees. `one_way` makes each row of a
    links table one direction. `decimal` ("point" or "comma") and `encoding` settle what a file leaves open.

    Bad input raises `InputError`. Whatever had to be assumed is a `TollnetWarning`.
    """
    options = Options(
        demands=demands,
        traffic=traffic,
        capacity=capacity,
        delay=delay,
        rate_unit=rate_unit,
        delay_unit=delay_unit,
        levels=levels,
        max_delay=max_delay,
        scale=scale,
        utilisation=utilisation,
        one_way=one_way,
        decimal=decimal,
        encoding=encoding,
        seed=seed,
    )
    return load_scenario(source, options)
