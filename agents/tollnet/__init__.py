"""tollnet: an emulator of distributed traffic engineering.

The names in `__all__` are the public API. Every submodule is private and may change.
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

# Loaded on first use, so that a command which needs neither Numba nor HiGHS starts at once.
_HOMES = {
    "model.errors": ("InputError", "NoAnswer", "TollnetError", "TollnetWarning"),
    "model.scenario": ("Demand", "Link", "Node", "Scenario"),
    "model.result": ("Result",),
    "api.scenarios": ("load", "convert", "from_networkx", "to_networkx"),
    "api.generating": ("generate_topology", "generate_traffic"),
    "api.solving": ("solve",),
    "api.checking": ("check",),
    "api.running": ("run", "agent", "coordinator", "broker", "up"),
    "api.live": ("connect", "Live", "Status"),
    "runtime.service": ("Service",),
    "api.deploying": ("compose",),
    "api.trees": ("build_trees", "export"),
    "api.paths": ("find_paths",),
    "api.admission": ("simulate",),
    "api.design": ("design",),
    "api.failures": ("failures",),
    "api.reporting": ("write_report",),
}
_MODULE_OF = {name: module for module, names in _HOMES.items() for name in names}
__all__ = sorted(_MODULE_OF)


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'tollnet' has no attribute {name!r}")
    return getattr(import_module(f"tollnet.{_MODULE_OF[name]}"), name)


def __dir__() -> list[str]:
    return __all__
