"""A scenario, format 1: routers, links and requests. Rates are Mbit/s and delays ms."""

from dataclasses import dataclass, fields
from typing import Any

FORMAT = 1


@dataclass(frozen=True, slots=True)
class Node:
    id: str
    x: float | None = None
    y: float | None = None
    edge: bool = True
    up: bool = True


@dataclass(frozen=True, slots=True)
class Link:
    """Known by its index in `Scenario.links`. Each direction has the whole capacity."""

    src: str
    dst: str
    capacity: float
    delay: float = 0.0
    directed: bool = False
    up: bool = True
    cost: float = 1.0
    best_effort: float = 0.0
    groups: tuple[str, ...] = ()
    srlg: tuple[str, ...] = ()
    cost_curve: tuple[tuple[float, float], ...] = ()
    """Pairs (from this amount on, cost of a unit), ascending. Below the first amount a unit costs `cost`."""


@dataclass(frozen=True, slots=True)
class Demand:
    id: str
    src: str
    dst: str
    rate: float
    levels: tuple[float, ...] = ()
    """Empty means all or nothing. Solvers read `rates`."""
    priority: float = 1.0
    max_delay: float | None = None
    max_hops: int | None = None
    exclude: tuple[str, ...] = ()
    average: float | None = None
    protect: bool = False
    classes: tuple[float, ...] = ()

    @property
    def rates(self) -> tuple[float, ...]:
        """The rates above zero that the request accepts, ascending."""
        levels = self.levels or (self.rate,)
        return levels if levels[0] > 0 else tuple(level for level in levels if level > 0)


@dataclass(frozen=True, slots=True)
class Scenario:
    """Build one with `tollnet.load`, which checks it. `nodes` holds every router."""

    name: str
    nodes: tuple[Node, ...]
    links: tuple[Link, ...]
    demands: tuple[Demand, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """Plain format 1: no units, and no key that has its default."""
        return {
            "format": FORMAT,
            "name": self.name,
            "nodes": [plain(node) for node in self.nodes],
            "links": [plain(link) for link in self.links],
            "demands": [plain(demand) for demand in self.demands],
        }

    def __repr__(self) -> str:
        counts = f"{len(self.nodes)} routers, {len(self.links)} links, {len(self.demands)} requests"
        return f"<Scenario {self.name!r}: {counts}>"


_DEFAULTS = {kind: [(field.name, field.default) for field in fields(kind)] for kind in (Node, Link, Demand)}


def plain(entry: Node | Link | Demand) -> dict[str, Any]:
    return {
        key: value if type(value) is str else tidy(value)
        for key, default in _DEFAULTS[type(entry)]
        if (value := getattr(entry, key)) is not default and value != default
    }


def tidy(value: Any) -> Any:
    """The value as JSON shows it best: 10 for 10.0, and lists for tuples."""
    if isinstance(value, float):
        return int(value) if value.is_integer() and abs(value) < 2**53 else value
    return list(map(tidy, value)) if isinstance(value, tuple) else value
