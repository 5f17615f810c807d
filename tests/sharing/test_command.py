"""`tollnet design`: its table, its files, and what it refuses."""

import csv
import json

import pytest

import tollnet
from tollnet.sharing.methods import METHODS


@pytest.fixture
def stored(tmp_path):
    def write(data):
        (tmp_path / "input.json").write_text(json.dumps(data))
        return tmp_path / "input.json"

    return write


def test_the_table_has_cost_saving_and_distance(cli):
    done = cli("design", "sharing-example", "--method", "spt")
    assert done.status == 0
    assert ["spt", "9", "25.00%", "12.50%"] in [line.split() for line in done.out.splitlines()]


@pytest.mark.parametrize("method", METHODS[:-1])
@pytest.mark.parametrize("routing", ["--confluent", "--no-confluent"])
def test_verify_accepts_the_folder(cli, verify, stored, random_problem, tmp_path, method, routing):
    source = stored(random_problem(1, routers=8, links=14, demands=9, classes=3, destinations=3))
    done = cli("design", source, "--method", method, routing, "--json", "--out", tmp_path / "out")
    assert verify(tmp_path / "out")["cost"] == pytest.approx(json.loads(done.out)["design"]["cost"])


def test_the_csv_adds_up_and_keeps_names_as_text(network, tmp_path):
    tollnet.design(network([("=1+1", 'a,"b"', {"cost": 3})], [("=1+1", 'a,"b"', [2, 5])]), out=tmp_path)
    assert list(csv.reader((tmp_path / "reservations.csv").read_text().splitlines())) == [
        ["link", "src", "dst", "reserved", "capacity", "cost", "class_0", "class_1"],
        ["0", "'=1+1", 'a,"b"', "5", "1000", "15", "2", "5"],
    ]


@pytest.mark.filterwarnings("ignore::tollnet.TollnetWarning")
def test_the_designed_network_is_what_was_bought(tmp_path):
    part = tollnet.design("sharing-50", "search", out=tmp_path)["design"]
    designed = tollnet.load(tmp_path / "designed.json")
    assert sum(link.cost * link.capacity for link in designed.links) == part["cost"]
    assert tollnet.design(designed, "lp")["design"]["cost"] == part["cost"]


def test_run_carries_every_guaranteed_peak_on_the_designed_network(cli, tmp_path):
    tollnet.design("sharing-example", out=tmp_path)
    done = cli("run", tmp_path / "designed.json", "--json", "--broker", "embedded", "--out", tmp_path / "run")
    assert done.status == 0, done.err
    assert [lsp["rate"] for lsp in json.loads(done.out)["placement"]["lsps"]] == [1, 0, 1, 0, 1]
    assert cli("export", tmp_path / "run", "--to", "linux").status == 0


@pytest.mark.parametrize("target", ["linux", "frr"])
def test_export_takes_the_next_hops_of_the_design(cli, tmp_path, target):
    result = tollnet.design("sharing-50", "search", out=tmp_path)
    for route in result["design"]["routes"]:
        table = result["trees"]["next_hop"][route["path"][-1]]
        assert [table[router]["link"] for router in route["path"][:-1]] == route["links"]
    done = cli("export", tmp_path, "--to", target)
    assert done.status == 0, done.err


@pytest.mark.parametrize(
    ("links", "demands", "message"),
    [
        ([("a", "r")], [("a", "r", [1, 2, 3]), ("a", "r", [1, 2]), ("a", "r", [2, 1])], "'d0': classes: it lists 3"),
        ([("a", "r", {"cost": -1})], [("a", "r", [1, 2])], "('a' - 'r'): cost: -1 is negative"),
        ([("a", "r", {"cost_curve": [[1, -2]]})], [("a", "r", [1, 2])], "('a' - 'r'): cost_curve: -2 is negative"),
        ([("r", "a", {"directed": True})], [("a", "r", [1, 2])], "'d0': the site 'a' cannot reach its destination 'r'"),
        ([("a", "r", {"up": False})], [("a", "r", [1, 2])] * 2, "destination 'r'; nor can those of 'd1'"),
    ],
)
def test_bad_scenarios_are_refused_by_name(cli, stored, network, tmp_path, links, demands, message):
    done = cli("design", stored(network(links, demands)), "--out", tmp_path / "out")
    assert (done.status, done.out) == (2, "")
    assert message in done.err
    assert not (tmp_path / "out").exists()


def test_a_negative_cost_is_refused_in_a_scenario_built_by_hand():
    nodes, demand = (tollnet.Node("a"), tollnet.Node("r")), tollnet.Demand("d", "a", "r", 1, classes=(1, 1))
    with pytest.raises(tollnet.InputError, match="negative"):
        tollnet.design(tollnet.Scenario("s", nodes, (tollnet.Link("a", "r", 5, cost=-1),), (demand,)))


@pytest.mark.parametrize(
    "options",
    [
        {"method": "x"},
        {"seed": -1},
        {"seed": None},
        {"effort": 0},
        {"effort": 1e9},
        {"time_limit": -1},
        {"confluent": "no"},
    ],
    ids=str,
)
def test_bad_options_are_refused(options):
    with pytest.raises(tollnet.InputError, match=next(iter(options)).replace("_", "-")):
        tollnet.design("sharing-example", **options)


def test_nothing_fitting_is_exit_1(cli, stored, network):
    done = cli("design", stored(network([("a", "r", {"capacity": 1})], [("a", "r", [1, 2])])))
    assert done.status == 1
    assert "short by 1 Mbit/s" in done.err


@pytest.mark.parametrize("method", METHODS)
def test_a_demand_that_sends_nothing_needs_no_path(cli, stored, network, tmp_path, method):
    source = stored(network([("a", "b"), ("x", "r")], [("a", "r", [0, 0])]))
    assert cli("design", source, "--method", method, "--out", tmp_path).status == 0
    assert tollnet.check(tmp_path)["cost"] == 0
    assert tollnet.load(tmp_path / "designed.json").links == ()


def test_what_is_assumed_or_ignored_is_said(cli, stored, verify, tmp_path):
    demand = {"src": "a", "dst": "r", "rate": 4, "max_delay": 3}
    done = cli(
        "design", stored({"links": [{"src": "a", "dst": "r", "capacity": 9}], "demands": [demand]}), "--out", tmp_path
    )
    assert "the only class" in done.err
    assert "does not honour 'max_delay'" in done.err
    assert verify(tmp_path)["cost"] == 4
