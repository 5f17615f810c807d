"""What is written where, and what is left alone."""

import json
import os

import pytest

import tollnet
from networks import CASES
from tollnet.model.result import dump_json

KNAPSACK = CASES / "knapsack.json"


@pytest.mark.parametrize("entries", [[{"a": 1}, {}, {"b": "}, {"}], [{"a": [{}, {}]}, 2], [{"a": 1}, {"b": [2]}]])
def test_each_entry_has_its_own_line(entries):
    assert [json.loads(line.rstrip(",")) for line in dump_json(entries).splitlines()[1:-1]] == entries


def test_a_scenario_of_the_users_is_kept(cli, tmp_path):
    (tmp_path / "scenario.json").write_bytes(KNAPSACK.read_bytes())
    for _ in range(2):
        assert cli("solve", tmp_path / "scenario.json", "--scale", 2, "--out", tmp_path).status == 0
    assert [path.read_bytes() for path in tmp_path.glob("scenario.before*")] == [KNAPSACK.read_bytes()]


def test_a_used_folder_shows_nothing_of_the_old_result_without_a_note(cli, tmp_path):
    cli("design", "sharing-example", "--method", "spt", "--out", tmp_path)
    done = cli("solve", tmp_path / "designed.json", "--out", tmp_path)
    assert "designed.json was made from the result that this one replaces" in done.err
    assert sorted(os.listdir(tmp_path)) == ["designed.json", "report.html", "result.json", "scenario.json"]


@pytest.mark.parametrize(
    ("command", "name", "cause"),
    [
        (("solve", KNAPSACK, "--out"), "x" * 300, "over 255 bytes"),
        (("solve", KNAPSACK, "--out"), "dangling", "not a folder"),
        (("check",), "x" * 300, "x" * 300),
        (("convert", KNAPSACK, "-o"), "file/net.json", "not a folder"),
        (("convert", KNAPSACK, "-o"), "new/", "name a file"),
    ],
    ids=["long", "dangling", "long to read", "under a file", "folder"],
)
def test_a_path_that_cannot_be_used(cli, tmp_path, command, name, cause):
    (tmp_path / "file").touch()
    (tmp_path / "dangling").symlink_to("nowhere")
    done = cli(*command, f"{tmp_path}/{name}")
    assert done.status == 2 and cause in done.err


@pytest.mark.parametrize("command", ["solve", "trees", "run", "up", "coordinator", "failures", "compose", "export"])
def test_an_empty_name_is_not_the_current_folder(cli, tmp_path, monkeypatch, command):
    """As in a script's --out "$UNSET"."""
    tollnet.build_trees(KNAPSACK, out=tmp_path / "plan")
    monkeypatch.chdir(tmp_path)
    done = cli(command, "plan" if command == "export" else KNAPSACK, "--out", "")
    assert done.status == 2 and "--out: the name is empty" in done.err
    assert os.listdir() == ["plan"]


@pytest.mark.parametrize(("out", "cause"), [("", "empty"), (True, "expected a folder"), (__file__, "not a folder")])
@pytest.mark.parametrize("function", ["solve", "build_trees", "find_paths", "design", "failures", "run", "coordinator"])
def test_python_refuses_a_bad_folder_before_the_work(function, out, cause):
    source = [tollnet.load(KNAPSACK).nodes[0].id] if function == "find_paths" else []
    with pytest.raises(tollnet.InputError, match=cause):
        getattr(tollnet, function)(KNAPSACK, *source, out=out)


def test_output_goes_through_a_link_and_adds_to_an_open_file(cli, tmp_path):
    text, real, link = cli("convert", KNAPSACK).out, tmp_path / "real.json", tmp_path / "link.json"
    link.symlink_to(real)
    cli("convert", KNAPSACK, "-o", link)
    assert link.is_symlink() and real.read_text() == text
    with open(real, "a") as stream:
        cli("convert", KNAPSACK, "-o", f"/dev/fd/{stream.fileno()}")
    assert real.read_text() == 2 * text
