"""Where the paper on LSP placement is wrong or silent; see docs/deviations.md."""

import pytest

import tollnet


def one_link(capacity, *demands):
    link = {"src": "A", "dst": "B", "capacity": capacity, "delay": 2}
    return {"links": [link], "demands": [{"src": "A", "dst": "B"} | demand for demand in demands]}


@pytest.mark.parametrize("schedule", ["adaptive", "paper"])
def test_the_price_rises_on_an_overloaded_link_and_falls_on_an_idle_one(schedule):
    scenario = one_link(10, {"rate": 10, "priority": 3}, {"rate": 10, "priority": 5})
    part = tollnet.solve(scenario, "ld2", schedule=schedule)["placement"]
    prices = {row["src"]: row["price"] for row in part["prices"]}
    assert 2.9 <= prices["A"] <= 5.1
    assert (prices["B"], part["bound"]) == (0, pytest.approx(50, rel=0.002))


def test_a_solution_that_violates_nothing_is_not_called_optimal_while_slack_is_priced():
    part = tollnet.solve(one_link(10, {"rate": 6}, {"rate": 6}), "ld2")["placement"]
    assert (part["objective"], part["proved"]) == (6, False)
    assert part["bound"] == pytest.approx(10, rel=0.005)


def test_the_zero_level_needs_no_path():
    lsps = tollnet.solve(one_link(10, {"rate": 1, "max_delay": 1}, {"rate": 0}), "ld2")["placement"]["lsps"]
    assert [(lsp["rate"], lsp["path"], lsp["reason"]) for lsp in lsps] == [(0, [], "delay"), (0, [], None)]


@pytest.mark.parametrize("method", ["ld2", "ld1"])
def test_the_published_schedule_has_its_steps_and_overbooks_until_it_is_settled(method):
    result = tollnet.solve("abilene-100", method, schedule="paper")
    steps = [row["step"] for row in result.convergence if row["phase"] == "price"]
    assert steps == pytest.approx([2 * 0.9875**t for t in range(1154)])
    assert result["placement"]["relaxed"]["eb"] > 0.05
    assert tollnet.check(result)["objective"] >= 0.97 * result["placement"]["bound"]
