import pytest

from tollnet.model.errors import InputError
from tollnet.model.parse import parse_scenario

LINK = {"src": "a", "dst": 7, "capacity": "1Gbps"}
DEMAND = {"id": "d", "src": "a", "dst": "7", "rate": 4}


def test_defaults_and_ids_as_text():
    scenario = parse_scenario({"links": [LINK], "demands": [DEMAND | {"id": None}]}, name="pair")
    assert scenario.to_dict() == {
        "format": 1,
        "name": "pair",
        "nodes": [{"id": "a"}, {"id": "7"}],
        "links": [{"src": "a", "dst": "7", "capacity": 1000}],
        "demands": [DEMAND | {"id": "d0"}],
    }


def test_several_parts_and_no_requests_are_no_error():
    assert len(parse_scenario({"nodes": ["a", 7, "alone"], "links": [LINK]}).nodes) == 3


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"demands": [DEMAND | {"dst": "A"}]}, "demands[0] ('d'): unknown router 'A'; did you mean 'a'?"),
        ({"demands": [DEMAND, DEMAND]}, "demands[1] ('d'): the id 'd' is repeated"),
        ({"demands": [DEMAND | {"dst": "a"}]}, "a request from 'a' to itself"),
        ({"demands": [DEMAND | {"rate": -4}]}, "rate: -4 is negative"),
        ({"demands": [DEMAND | {"levels": [3, 2, 4]}]}, "levels: out of order, 2 follows 3"),
        ({"demands": [DEMAND | {"levels": [1, 2]}]}, "the last is 2, but must be the rate, 4"),
        ({"demands": [DEMAND | {"max_hops": 1.5}]}, "not a whole number"),
        ({"demands": [DEMAND | {"id": float("nan")}]}, "expected a name"),
        ({"demands": {}}, "demands: expected a list, found a mapping"),
        ({"nodes": ["a", "a"]}, "nodes[1]: the id 'a' is repeated"),
        ({"nodes": ["a"]}, "links[0] ('a' - 7): unknown router '7'"),
        ({"nodes": ["a\n"]}, "control character"),
        ({"links": [LINK | {"delay": float("inf")}]}, "delay: inf is not a finite number"),
        ({"links": [LINK | {"up": "maybe"}]}, "up: expected true or false"),
        ({"links": [LINK | {"cost_curve": [[5, 1], [2, 1]]}]}, "ascending"),
        ({"links": [{"src": "a", "dst": "b"}]}, "'capacity' is missing"),
        ({"links": []}, "no routers"),
        ({"format": 2}, "format: 2 is newer"),
        ({"demand": []}, "did you mean 'demands'?"),
    ],
)
def test_file_place_and_cause(change, message):
    with pytest.raises(InputError) as error:
        parse_scenario({"links": [LINK]} | change, "net.json")
    assert str(error.value).startswith("net.json: ") and message in str(error.value)
