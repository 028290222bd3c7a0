import re
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pytest

from loclab import Field, InputError, Params, build, param


@dataclass(frozen=True)
class Example(Params):
    count: int = param(1, least=1)
    share: float | None = param(None, above=0, most=1)
    rule: Literal["plain", "deflected"] = "plain"
    ids: tuple[str, ...] = ()
    point: tuple[float, float] = (0, 0)


def test_values_take_the_declared_type():
    values = {"count": "1e3", "share": 1, "ids": [7, "1.10"], "point": np.array([1, 2])}
    assert build(Example, values, "x") == Example(1000, 1.0, "plain", ("7", "1.10"), (1.0, 2.0))


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"cuont": 1}, "unknown setting 'x.cuont'; did you mean 'x.count'?"),
        ({"count": 0}, "x.count must be at least 1, not 0"),
        ({"count": 1.5}, "x.count must be a whole number, not 1.5"),
        ({"count": True}, "x.count must be a whole number"),
        ({"count": 10**400}, "x.count must be a whole number"),
        ({"count": None}, "x.count must be a whole number"),
        ({"share": float("nan")}, "x.share must be a finite number"),
        ({"share": 0}, "x.share must be above 0"),
        ({"rule": "plane"}, "did you mean 'plain'?"),
        ({"point": [1]}, "x.point must have 2 items"),
    ],
)
def test_a_bad_value_is_named(values, message):
    with pytest.raises(InputError, match=re.escape(message)):
        build(Example, values, "x")


def test_direct_construction_checks_too():
    with pytest.raises(InputError, match="count must be at least 1"):
        Example(count=0)


def test_a_field_names_its_file_and_place():
    document = Field({"Rows": [[1, None], [2, float("nan")]]}, "a.json")
    with pytest.raises(InputError, match=re.escape("a.json: rows[1][1]: expected a finite number")):
        document["rows"].matrix(null=0)
