"""The one check of a scenario: plain data in, a `Scenario` or an `InputError` out."""

import math
import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from itertools import pairwise
from typing import Any

from tollnet.model import units
from tollnet.model.errors import InputError, unknown
from tollnet.model.scenario import FORMAT, Demand, Link, Node, Scenario

MAX_ROUTERS = 100_000
MAX_LINKS = 1_000_000
MAX_DEMANDS = 2_000_000
MAX_NAME = 200
MAX_LEVELS = 64

Reader = Callable[[Any], Any]
Place = Callable[[str, int | None], str]
"""Names a top-level key, or entry `index` of its list, as the user's file does, such as "line 12"."""

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def _text(value: object) -> str:
    if type(value) is str and len(value) <= MAX_NAME and value.isprintable() and value.strip():
        return value
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise ValueError(f"expected a name, found {units.describe(value)}")
    if isinstance(value, float) and not math.isfinite(value):
        raise ValueError(f"expected a name, found {value}")
    text = str(value)
    if not text.strip():
        raise ValueError("the name is empty")
    if len(text) > MAX_NAME:
        raise ValueError(f"the name is over {MAX_NAME} characters long")
    if _CONTROL.search(text):
        raise ValueError(f"the name {text!r} has a control character")
    return text


_FLAGS = dict.fromkeys(("true", "yes", "y", "on", "1"), True) | dict.fromkeys(("false", "no", "n", "off", "0"), False)


def flag(value: object) -> bool:
    if not isinstance(value, str | int) or (word := str(value).strip().lower()) not in _FLAGS:
        raise ValueError(f"expected true or false, found {units.describe(value)}")
    return _FLAGS[word]


def coordinate(value: object) -> float:
    if isinstance(value, str) and value.strip().startswith("-"):
        return -units.number(value.strip()[1:])
    if isinstance(value, int | float) and value < 0:
        return -units.number(-value)
    return units.number(value)


def _count(value: object) -> int:
    amount = units.number(value)
    if not amount.is_integer():
        raise ValueError(f"{value} is not a whole number")
    return int(amount)


def _each(read: Reader) -> Reader:
    return lambda value: tuple(map(read, value if isinstance(value, list | tuple) else [value]))


def _curve(value: object) -> tuple[tuple[float, float], ...]:
    if not isinstance(value, list | tuple) or any(not isinstance(p, list | tuple) or len(p) != 2 for p in value):
        raise ValueError("expected a list of pairs [from this amount on, cost of a unit]")
    curve = tuple((units.rate(amount), units.number(cost)) for amount, cost in value)
    if any(a >= b for a, b in pairwise([0.0, *(amount for amount, _ in curve)])):
        raise ValueError("the amounts must be above 0 and ascending")
    return curve


_ENDS: dict[str, Reader] = {"src": _text, "dst": _text}
FIELDS: dict[str, dict[str, Reader]] = {
    "nodes": {"id": _text, "x": coordinate, "y": coordinate, "edge": flag, "up": flag},
    "links": {
        **_ENDS,
        "capacity": units.rate,
        "delay": units.delay,
        "directed": flag,
        "up": flag,
        "cost": units.number,
        "best_effort": units.rate,
        "groups": _each(_text),
        "srlg": _each(_text),
        "cost_curve": _curve,
    },
    "demands": {
        "id": _text,
        **_ENDS,
        "rate": units.rate,
        "levels": _each(units.rate),
        "priority": units.number,
        "max_delay": units.delay,
        "max_hops": _count,
        "exclude": _each(_text),
        "average": units.rate,
        "protect": flag,
        "classes": _each(units.rate),
    },
}
REQUIRED = {"nodes": ("id",), "links": ("src", "dst", "capacity"), "demands": ("src", "dst", "rate")}
_TOP_KEYS = ("format", "name", "nodes", "links", "demands", "$schema")
_OTHER_WORDS = {
    "src": "from source",
    "dst": "to target",
    "id": "name",
    "capacity": "bandwidth speed",
    "rate": "bandwidth traffic value",
    "delay": "latency",
    "max_delay": "latency",
    "cost": "weight metric",
    "priority": "weight",
    "nodes": "routers",
    "links": "edges",
    "demands": "requests traffic flows",
}
"""By key: words for the same thing, which are nearer to it than any spelling shows."""
LIMITS = {"nodes": MAX_ROUTERS, "links": MAX_LINKS, "demands": MAX_DEMANDS}


def key_path(key: str, index: int | None) -> str:
    """The `Place` of data that has no lines."""
    return key if index is None else f"{key}[{index}]"


def parse_scenario(data: object, source: str = "", name: str = "scenario", place: Place = key_path) -> Scenario:
    """Check format-1 data. `source` is the file to name in a message, `name` the name if the data gives none."""
    if not isinstance(data, Mapping):
        raise InputError(source, f"expected a scenario with a list of 'links', found {units.describe(data)}")
    name = parse_header(data, source, name, place)
    if "links" not in data:
        raise InputError(source, "top level", "'links' is missing")
    nodes: dict[str, Node] = {}
    links: list[Link] = []
    demands: dict[str, Demand] = {}
    listed = bool(data.get("nodes"))

    def add_node(entry: object, _: int) -> None:
        node = Node(**_fields("nodes", entry if isinstance(entry, Mapping) else {"id": entry}))
        if nodes.setdefault(node.id, node) is not node:
            raise ValueError(f"the id {node.id!r} is repeated")

    def add_link(entry: object, _: int) -> None:
        link = parse_link(entry)
        for end in (link.src, link.dst):
            if listed and end not in nodes:
                raise ValueError(unknown("router", end, nodes))
            if end not in nodes:
                nodes[end] = Node(end)
        if len(nodes) > MAX_ROUTERS:
            raise ValueError(f"over the limit of {MAX_ROUTERS:,} routers")
        links.append(link)

    def add_demand(entry: object, index: int) -> None:
        demand = parse_demand(entry, f"d{index}")
        for end in (demand.src, demand.dst):
            if end not in nodes:
                raise ValueError(unknown("router", end, nodes))
        if demands.setdefault(demand.id, demand) is not demand:
            raise ValueError(f"the id {demand.id!r} is repeated")

    for section, add in (("nodes", add_node), ("links", add_link), ("demands", add_demand)):
        entries = [] if data.get(section) in (None, "") else data[section]
        if not isinstance(entries, list | tuple):
            raise InputError(source, place(section, None), f"expected a list, found {units.describe(entries)}")
        if len(entries) > LIMITS[section]:
            raise InputError(source, section, f"{len(entries):,} entries are over the limit of {LIMITS[section]:,}")
        for index, entry in enumerate(entries):
            try:
                add(entry, index)
            except ValueError as error:
                raise InputError(source, place(section, index) + _label(entry), str(error)) from None
    if not nodes:
        raise InputError(source, "links", "the network has no routers")
    return Scenario(name, tuple(nodes.values()), tuple(links), tuple(demands.values()))


def parse_link(entry: object) -> Link:
    """One link by itself. Raises ValueError with the cause."""
    link = Link(**_fields("links", entry))
    if link.src == link.dst:
        raise ValueError(f"a link from {link.src!r} to itself")
    return link


def parse_demand(entry: object, default_id: str) -> Demand:
    """One request by itself. Raises ValueError with the cause."""
    values = _fields("demands", entry)
    demand = Demand(values.pop("id", default_id), **values)
    if demand.src == demand.dst:
        raise ValueError(f"a request from {demand.src!r} to itself")
    if not demand.levels:
        return demand
    if len(demand.levels) > MAX_LEVELS:
        raise ValueError(f"levels: over the limit of {MAX_LEVELS}")
    for lower, higher in pairwise(demand.levels):
        if lower >= higher:
            raise ValueError(f"levels: out of order, {higher:g} follows {lower:g}; they must ascend")
    if not math.isclose(demand.levels[-1], demand.rate, rel_tol=1e-9):
        raise ValueError(f"levels: the last is {demand.levels[-1]:g}, but must be the rate, {demand.rate:g}")
    if demand.levels[-1] == demand.rate:
        return demand
    return replace(demand, levels=(*(level for level in demand.levels[:-1] if level < demand.rate), demand.rate))


def parse_header(data: Mapping[Any, Any], source: str, name: str, place: Place) -> str:
    """Check the version and the top-level keys, and return the network's name."""
    version = data.get("format", FORMAT)
    if str(version).removesuffix(".0") != str(FORMAT):
        newer = re.fullmatch(r"[1-9]\d{0,8}(\.\d{1,8})?", str(version))
        cause = f"{version} is newer than this tollnet reads ({FORMAT}); upgrade tollnet"
        other = f"expected {FORMAT}, found {units.describe(version)}"
        raise InputError(source, place("format", None), cause if newer else other)
    for key in data:
        if key not in _TOP_KEYS:
            raise InputError(source, place(str(key)[:60], None), _unknown_key(str(key), _TOP_KEYS))
    try:
        return _text(data["name"]) if data.get("name") not in (None, "") else name
    except ValueError as error:
        raise InputError(source, place("name", None), str(error)) from None


def _fields(section: str, entry: object) -> dict[str, Any]:
    readers = FIELDS[section]
    if type(entry) is not dict and not isinstance(entry, Mapping):
        raise ValueError(f"expected a mapping with {', '.join(REQUIRED[section])}, found {units.describe(entry)}")
    values = {}
    for key, value in entry.items():
        if (read := readers.get(key)) is None:
            if value is None and str(key)[:1].isdigit():  # YAML reads {capacity: 1,000} as two keys
                raise ValueError(f"a comma stands before {str(key)[:60]!r}; {units.NO_COMMA}")
            raise ValueError(_unknown_key(str(key), readers))
        if value is not None:
            try:
                values[key] = read(value)
            except ValueError as error:
                raise ValueError(f"{key}: {error}") from None
    for key in REQUIRED[section]:
        if key not in values:
            raise ValueError(f"{key!r} is missing")
    return values


def _unknown_key(key: str, known: Collection[str]) -> str:
    meant = [name for name in known if key.lower() in _OTHER_WORDS.get(name, "").split()]
    return unknown("key", key, meant or known)


def _label(entry: object) -> str:
    if not isinstance(entry, Mapping):
        return ""
    keys = ("id",) if "id" in entry else ("src", "dst")
    names = [repr(entry[key])[:60] for key in keys if isinstance(entry.get(key), str | int)]
    return f" ({' - '.join(names)})" if names else ""
