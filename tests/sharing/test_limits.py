"""Capacities, cost curves, the time limit, and what is said when nothing fits."""

import pytest

import tollnet
from tollnet.sharing import choices, methods


@pytest.mark.parametrize("method", methods.METHODS)
def test_a_cut_that_is_too_small_is_named_and_proved(network, method):
    scenario = network([("a", "b"), ("b", "r", {"capacity": 7})], [("a", "r", [4, 1]), ("b", "r", [6, 2])])
    with pytest.raises(tollnet.NoAnswer, match=r"(?s)proved by the LP.*link 1 from 'b' to 'r' is short by 3 Mbit/s"):
        tollnet.design(scenario, method)


def test_a_link_without_capacity_is_short_rather_than_missing(network):
    with pytest.raises(tollnet.NoAnswer, match="link 0 from 'a' to 'r' is short by 4 Mbit/s"):
        tollnet.design(network([("a", "r", {"capacity": 0})], [("a", "r", [4, 1])]))


@pytest.mark.parametrize(
    ("method", "verdict"),
    [("milp", "proved by the MILP"), ("best", "proved by the MILP"), ("search", "not proved"), ("spt", "not proved")],
)
def test_only_split_demands_fit(network, cost, method, verdict):
    scenario = network([("a", "r", {"capacity": 6})] * 2, [("a", "r", [10, 1])])
    assert cost(scenario, "lp") == 10
    with pytest.raises(tollnet.NoAnswer, match=f"(?s){verdict}.*short by 4 Mbit/s"):
        tollnet.design(scenario, method)


def test_the_searches_go_round_a_full_link(network, cost):
    scenario = network([("a", "r", {"capacity": 5}), ("a", "x"), ("x", "r")], [("a", "r", [6, 2])])
    costs = [cost(scenario, method) for method in ("lp", "milp", "best", "search", "spt", "unshared")]
    assert costs == [7, 12, 12, 12, None, 16]


def test_sharing_can_be_what_makes_it_fit(network):
    scenario = network([("a", "r", {"capacity": 0.3})], [("a", "r", [0.1, 0.2]), ("a", "r", [0.2, 0.1])])
    part = tollnet.design(scenario)["design"]
    assert (part["cost"], part["unshared"], part["unshared_fits"]) == (0.3, 0.6, False)
    with pytest.raises(tollnet.NoAnswer, match="nothing fits without sharing"):
        tollnet.design(scenario, "unshared")


def test_each_direction_has_its_own_reservation(network, cost):
    assert cost(network([("a", "b", {"capacity": 5})], [("a", "b", [5, 0]), ("b", "a", [0, 4])]), "best") == 9


def test_the_lp_splits_where_a_convex_cost_rises(network, cost):
    scenario = network([("a", "r", {"cost_curve": [[4, 5]]}), ("a", "r", {"cost": 3})], [("a", "r", [10, 2])])
    assert (cost(scenario, "lp"), cost(scenario, "milp")) == (4 + 6 * 3, 30)


def test_the_lp_refuses_a_discount_that_can_be_reached(network, cost):
    links = [("a", "r", {"cost": 2, "cost_curve": [[4, 1]]})]
    assert cost(network(links, [("a", "r", [3, 2])]), "lp") == 6
    with pytest.raises(tollnet.InputError, match=r"links\[0\] \('a' - 'r'\): cost_curve: lp needs convex"):
        tollnet.design(network(links, [("a", "r", [5, 2])]), "lp")


def test_a_tiny_demand_beside_a_huge_one_is_routed(network, cost):
    links = [(a, b, {"capacity": 1e12}) for a, b in ("ab", "br", "ar", "ca")]
    assert cost(network(links, [("a", "r", [1e9, 1]), ("c", "r", [1e-6, 1e-7])]), "lp") == pytest.approx(1e9)


def test_at_its_time_limit_the_milp_gives_the_best_design_as_unproved():
    with pytest.warns(tollnet.TollnetWarning, match="reached its time limit"):
        part = tollnet.design("sharing-100", "milp", time_limit=0, effort=0.05)["design"]
    assert not part["proved"]
    assert part["bound"] <= part["milp_bound"] < part["cost"]
    assert part["cost"] <= tollnet.design("sharing-100", effort=0.05)["design"]["cost"]


def test_a_milp_that_is_too_large_says_so(monkeypatch):
    monkeypatch.setattr(choices, "MAX_CHOICES", 10)
    with pytest.warns(tollnet.TollnetWarning, match="variables; this is the best design found"):
        assert not tollnet.design("sharing-50", "milp", effort=0.05)["design"]["proved"]


def test_without_the_lp_a_misfit_is_not_proved(network, monkeypatch):
    monkeypatch.setattr(methods, "MAX_BOUND_LP", 0)
    with pytest.raises(tollnet.NoAnswer, match=r"(?s)not proved.*short by 3"):
        tollnet.design(network([("a", "r", {"capacity": 7})], [("a", "r", [10, 1])]), "search")


def test_an_lp_that_loses_a_small_link_in_its_tolerances_gives_no_overbooked_design(network):
    links = [("a", "b", {"capacity": 1e15, "cost": 1e-9}), ("b", "c", {"capacity": 1e-3, "cost": 1e9})]
    links += [("a", "c", {"capacity": 1e-6}), ("c", "d", {"capacity": 1e12})]
    scenario = network(links, [("a", "c", [1e-4, 5e-5]), ("a", "b", [1e14, 5e13]), ("b", "d", [1e-7, 5e-8])])
    with pytest.raises(tollnet.NoAnswer, match="orders of magnitude"):
        tollnet.design(scenario, "lp")
