"""From a file or a name to a checked scenario."""

import json
from pathlib import Path

import yaml

from tollnet.model.errors import InputError, unknown
from tollnet.model.parse import parse_scenario
from tollnet.model.scenario import Scenario


def shipped() -> dict[str, Path]:
    """The scenarios in the wheel or, in a checkout, in topologies/."""
    package = Path(__file__).resolve().parents[1]
    folders = (package / "topologies", package.parents[1] / "topologies")
    return {path.stem: path for path in sorted(next(f for f in folders if f.is_dir()).glob("*.json"))}


def load_scenario(source: str | Path) -> Scenario:
    path = Path(source) if Path(source).is_file() else shipped().get(str(source))
    if path is None:
        raise InputError(source, unknown("file or scenario", str(source), shipped()))
    text = path.read_text(encoding="utf-8-sig")
    data = json.loads(text) if text.lstrip().startswith("{") else yaml.load(text, yaml.BaseLoader)
    return parse_scenario(data, str(source), path.stem)
