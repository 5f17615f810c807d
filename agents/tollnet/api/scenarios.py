"""Scenarios in and out."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from tollnet.formats.loading import load_scenario
from tollnet.model.parse import parse_scenario
from tollnet.model.scenario import Scenario

Source = Scenario | Mapping[str, Any] | str | Path


def load(source: Source) -> Scenario:
    """A checked scenario, from a file, a shipped name, a format-1 mapping or a `Scenario`."""
    if isinstance(source, Scenario):
        return source
    return parse_scenario(source) if isinstance(source, Mapping) else load_scenario(source)
