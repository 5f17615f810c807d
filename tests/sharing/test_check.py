"""A stored design is re-proved, and each false claim is caught."""

import copy
from dataclasses import replace

import pytest

import tollnet
from tollnet.sharing.check import check_design


@pytest.fixture(scope="module")
def result():
    return tollnet.design("sharing-example", "spt")


def test_a_true_design_passes_also_with_the_contracts_keys_alone(result):
    figures = {"cost": 9, "confluent": True, "design_bound": 8}
    assert check_design(result.scenario, result["design"]) == figures
    bare = {key: result["design"][key] for key in ("method", "cost", "bound", "routes")}
    assert check_design(result.scenario, bare) == figures


@pytest.mark.parametrize(
    ("tamper", "claim"),
    [
        (lambda part: part.update(cost=8.5), "the cost is 9.0, not 8.5"),
        (lambda part: part.update(bound=8.5), "prove 8.0, not 8.5"),
        (lambda part: part.update(bound=8.5, prices=None), "prove 8.0, not 8.5"),
        (lambda part: part.update(bound=10), "above the cost"),
        (lambda part: part.update(proved=True), "not proved by the bound"),
        (lambda part: part["prices"][0].update(prices=[-1, 2]), "negative"),
        (lambda part: part["prices"][0].update(prices=[1]), "1 prices for 2 classes"),
        (lambda part: [row.update(prices=[9, 9]) for row in part["prices"]], "the prices prove 0"),
        (lambda part: part["routes"].pop(0), "'d2': class 0 gets 0 of 1"),
        (lambda part: part["routes"][0].update(amount=-1), "negative amount"),
        (lambda part: part["routes"][0].update(demand="x"), "no demand 'x'"),
        (lambda part: part["routes"][0].update({"class": 2}), "no class 2"),
        (lambda part: part["routes"][0].update(links=[5]), "link 5 does not lead"),
        (lambda part: part["routes"][0].update(path=["3", "1"], links=[1]), "wrong ends"),
        (lambda part: part["reservations"].pop(), "the reservation on link 5"),
        (lambda part: part["reservations"][0].update(loads=[0, 1]), "the load of a class on link 0"),
    ],
)
def test_a_false_claim_is_named(result, tamper, claim):
    part = copy.deepcopy(result["design"])
    tamper(part)
    with pytest.raises(tollnet.NoAnswer, match=claim):
        check_design(result.scenario, part)


def test_a_split_design_cannot_pass_as_unsplit_or_exceed_a_capacity(network):
    data = network([("a", "r", {"capacity": 6})] * 2, [("a", "r", [10, 1])])
    result = tollnet.design(data, "lp")
    for routing, claim in (("trees", "do not form a tree"), ("paths", "more than one path")):
        with pytest.raises(tollnet.NoAnswer, match=claim):
            check_design(result.scenario, result["design"] | {"routing": routing})
    for link in data["links"]:
        link["capacity"] = 4.5
    with pytest.raises(tollnet.NoAnswer, match=r"needs \d of 4.5"):
        check_design(tollnet.load(data), result["design"])


def test_a_damaged_part_is_bad_input(result):
    with pytest.raises(tollnet.InputError, match="damaged"):
        check_design(result.scenario, result["design"] | {"routes": [{"demand": 3}]})


def test_unshared_is_a_design_for_one_class_that_is_the_sum(verify):
    result = tollnet.design("sharing-example", "unshared")
    demands = tuple(replace(demand, classes=(sum(demand.classes),)) for demand in result.scenario.demands)
    part = result["design"] | {"routes": [route | {"class": 0} for route in result["design"]["routes"]]}
    assert verify(tollnet.Result(replace(result.scenario, demands=demands), {"design": part}))["cost"] == 12
    assert tollnet.check(result)["cost"] == 12
