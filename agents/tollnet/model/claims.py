"""Reading a stored result that may be damaged (InputError) or false (NoAnswer)."""

import math
from typing import Any

from tollnet.model import units
from tollnet.model.errors import InputError, NoAnswer
from tollnet.model.network import Network

_KINDS = {str: "text", int: "a whole number", list: "a list", dict: "a mapping", float: "a finite number"}


def require(holds: object, place: str, claim: str) -> None:
    if not holds:
        raise NoAnswer(f"{place}: {claim}")


def of_kind(value: Any, kind: type, place: str) -> Any:
    """`value`, if it is of this kind. A whole number also passes as a `float`."""
    sound = isinstance(value, int | float if kind is float else kind) and not isinstance(value, bool)
    if not sound or (kind is float and not abs(value) < 1e300):
        raise InputError(place, f"damaged: expected {_KINDS[kind]}, found {units.describe(value)}")
    return value


def read(entry: Any, key: str, kind: type, place: str, *, optional: bool = False) -> Any:
    value = of_kind(entry, dict, place).get(key)
    return None if value is None and optional else of_kind(value, kind, f"{place}.{key}")


def same(found: float, claimed: float) -> bool:
    return math.isclose(found, claimed, rel_tol=1e-6)


def read_route(net: Network, entry: Any, place: str) -> list[int]:
    """The arcs of an entry's `path` and `links`, which must be a simple path over links that are up."""
    path = [of_kind(name, str, f"{place}.path") for name in read(entry, "path", list, place)]
    links = [of_kind(link, int, f"{place}.links") for link in read(entry, "links", list, place)]
    require(len(set(path)) == len(path) == len(links) + 1, place, "not a simple path with a link for each hop")
    arcs = []
    for link, src, dst in zip(links, path, path[1:], strict=False):
        arc = net.arc_of.get((link, src), -1)
        require(
            arc >= 0 and net.names[net.dst[arc]] == dst, place, f"link {link} does not lead from {src!r} to {dst!r}"
        )
        arcs.append(arc)
    return arcs
