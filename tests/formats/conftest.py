import warnings
from pathlib import Path
from types import SimpleNamespace

import pytest

import tollnet


@pytest.fixture(scope="session")
def files():
    return Path(__file__).parent / "files"


@pytest.fixture
def read(tmp_path):
    """Loads a path, or text or bytes under a name that tells nothing. Has the scenario's fields, and `notes`."""

    def stored(content, name):
        if not isinstance(content, str | bytes):
            return content
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    def run(source, demands=None, **options):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            scenario = tollnet.load(stored(source, "net"), stored(demands, "traffic"), **options)
        return SimpleNamespace(
            scenario=scenario,
            routers=[node.id for node in scenario.nodes],
            links=[(link.src, link.dst, link.capacity, link.delay) for link in scenario.links],
            demands=[(demand.src, demand.dst, demand.rate) for demand in scenario.demands],
            directions=sum(2 - link.directed for link in scenario.links),
            notes="\n".join(str(note.message) for note in caught),
        )

    return run


@pytest.fixture
def refusal(read):
    """The message with which `read` refuses."""

    def run(*arguments, **options):
        with pytest.raises(tollnet.InputError) as error:
            read(*arguments, **options)
        return str(error.value)

    return run
