import numpy as np
import pytest

from tollnet.model import units


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("10Gbps", 1e4),
        ("2.5 Gbit/s", 2500),
        ("100M", 100),
        ("64 kb/s", 0.064),
        ("1e9 bps", 1000),
        (" 7 ", 7),
        (".5", 0.5),
    ],
)
def test_rates(text, value):
    assert units.rate(text) == value


@pytest.mark.parametrize(("text", "value"), [("2.5 ms", 2.5), ("300us", 0.3), ("300 µs", 0.3), ("0.07s", 70)])
def test_delays_are_exact(text, value):
    assert units.delay(text) == value


def test_numpy_numbers_become_floats():
    assert [repr(units.rate(value)) for value in (np.int64(3), np.float32(0.5), -0.0)] == ["3.0", "0.5", "0.0"]


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        (-1, "negative"),
        ("-1G", "negative"),
        (float("nan"), "finite"),
        ("inf", "finite"),
        ("9" * 400, "finite"),
        (10**400, "limit"),
        (True, "expected a number"),
        ([1], "a list"),
        ("1,250", "comma"),
        ("10 ms", "known unit"),
        ("10 MB/s", "bytes or bits"),
        ("10GB", "bytes or bits"),
    ],
)
def test_what_is_no_rate(value, cause):
    with pytest.raises(ValueError, match=cause):
        units.rate(value)
