"""Warn about the keys of a scenario that a method does not act on."""

from collections.abc import Iterable

from tollnet.model.errors import warn
from tollnet.model.scenario import Scenario

LINK_KEYS = ("best_effort", "cost_curve")
PLACEMENT_IGNORES = ("protect", "average", "classes", "best_effort")
LIVE_IGNORES = {
    "ld2": PLACEMENT_IGNORES,
    "ld1": PLACEMENT_IGNORES,
    "ws": ("levels", "priority", "classes", "protect"),
    "pier": ("levels", "priority", "classes"),
}


def warn_ignored(scenario: Scenario, method: str, keys: Iterable[str]) -> None:
    """`keys` are the optional fields of `Demand`, or those in `LINK_KEYS`, that `method` does not honour."""
    for key in keys:
        entries, kind = (scenario.links, "link") if key in LINK_KEYS else (scenario.demands, "request")
        unset: tuple[object, ...] = (None,) if key in ("max_delay", "max_hops", "average") else (0, ())
        count = sum(getattr(entry, key) not in ((1,) if key == "priority" else unset) for entry in entries)
        if count:
            warn(f"{method} does not honour {key!r}, which is set on {count:,} {kind}{'s' * (count != 1)}")
