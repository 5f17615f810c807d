"""A stored result that is false or damaged does not pass."""

import json

import pytest

import tollnet
from networks import case

HOP = {"via": "3", "link": 1}


def tampered(tmp_path, method, change, scenario=None):
    tollnet.build_trees(scenario or case("premium-figure"), method, out=tmp_path)
    stored = json.loads((tmp_path / "result.json").read_text())
    change(stored["trees"])
    (tmp_path / "result.json").write_text(json.dumps(stored))
    return tmp_path


@pytest.mark.parametrize(
    ("method", "change", "claim"),
    [
        ("priced", lambda t: t.update(max_utilisation=0.29), "the utilisation is 0.3, not 0.29"),
        ("priced", lambda t: t.update(bound=0.31), "the bound 0.31 is above"),
        ("priced", lambda t: t.update(prices=None), "no prices prove"),
        ("priced", lambda t: [row.update(price=1) for row in t["prices"]], "the prices prove"),
        ("priced", lambda t: t["prices"][0].update(price=-1), "a price is negative"),
        ("priced", lambda t: t["next_hop"]["5"].update({"3": {"via": "2", "link": 1}}), "a loop from '1' towards '5'"),
        ("priced", lambda t: t["next_hop"]["5"].update({"5": {"via": "4", "link": 3}}), "a loop"),
        ("priced", lambda t: t["next_hop"]["5"].pop("3"), "'3' has no next hop for '5'"),
        ("priced", lambda t: t["next_hop"].pop("5"), "'1' has no next hop for '5'"),
        ("priced", lambda t: t["next_hop"]["5"].update({"1": HOP}), "'1' has no such link"),
        ("priced", lambda t: t["next_hop"].update({"9": {}}), "'9' is not a router"),
        ("sp", lambda t: t["next_hop"]["5"].update({"2": HOP}), "'2' -> '5' is not a shortest way"),
        ("sp", lambda t: t.update(proved=True), "does not prove"),
    ],
)
def test_a_false_claim_is_named(tmp_path, method, change, claim):
    with pytest.raises(tollnet.NoAnswer, match=claim):
        tollnet.check(tampered(tmp_path, method, change))


def test_sp_does_not_pass_as_wsp(tmp_path):
    links = [{"src": "A", "dst": "B", "capacity": capacity} for capacity in (1, 2)]
    with pytest.raises(tollnet.NoAnswer, match="not the widest"):
        tollnet.check(tampered(tmp_path, "sp", lambda t: t.update(method="wsp"), {"links": links}))


@pytest.mark.filterwarnings("ignore::tollnet.model.errors.TollnetWarning")
def test_unreachable_traffic_cannot_be_hidden(tmp_path):
    with pytest.raises(tollnet.NoAnswer, match="unreachable requests is wrong; there are 1"):
        tollnet.check(tampered(tmp_path, "sp", lambda t: t.update(unreachable=[]), case("three-refusals")))


@pytest.mark.parametrize(
    "change",
    [{"next_hop": None}, {"next_hop": {"5": []}}, {"next_hop": {"5": {"1": 3}}}, {"bound": "x"}, {"prices": [1]}],
)
def test_a_damaged_result_is_bad_input(tmp_path, change):
    with pytest.raises(tollnet.InputError, match="damaged"):
        tollnet.check(tampered(tmp_path, "priced", lambda t: t.update(change)))
