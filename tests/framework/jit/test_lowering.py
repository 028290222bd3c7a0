"""A variable that is kept off the stack behaves as it does in Python."""

import sys
from typing import NamedTuple

import numpy as np
import pytest

from loclab.jit import inner_kernel, kernel


class Pair(NamedTuple):
    left: np.ndarray
    right: np.ndarray


@inner_kernel
def branches_and_loops(pair, scale, flag):
    left, right = pair
    total = before = 0.0
    if flag:
        only_here = right[0]
    for index in range(len(left)):
        row = right[index:]
        total += before
        for value in row:
            if value > left[index]:
                break
            total += scale * value
        before = row[0]
    while scale > 1:
        scale //= 2
    return total + scale + (only_here if flag else 0.0)


@inner_kernel
def checked(value):
    if value < 0:
        raise ValueError("negative")
    return 2 * value


@inner_kernel
def catches(values):
    total = 0.0
    for value in values:
        try:
            doubled = checked(value)
            total += doubled
        except Exception:
            total -= 1
    return total


@pytest.mark.parametrize("flag", [False, True])
def test_control_flow_gives_pythons_result(flag):
    rng = np.random.default_rng(0)
    for scale in range(1, 20):
        pair = Pair(*rng.integers(-5, 9, size=(2, 7)).astype(float))
        assert branches_and_loops(pair, scale, flag) == branches_and_loops.py_func(
            pair, scale, flag
        )
        assert catches(pair.left) == catches.py_func(pair.left)


@kernel
def either(pair, other, first):
    return pair.left if first else other


@kernel
def replaced(values, times):
    for _ in range(times):
        values = values + 1
    return values


@kernel
def passed_on(pair, times):
    made = either(Pair(pair.left.copy(), pair.right), pair.right, times > 0)
    return replaced(made, times), either(pair, made, times > 1)


@pytest.mark.parametrize("times", [0, 1, 2])
def test_an_argument_is_neither_leaked_nor_freed(times):
    pair = Pair(np.arange(4.0), np.ones(4))
    counts = list(map(sys.getrefcount, pair))
    for _ in range(50):
        grown, chosen = passed_on(pair, times)
        assert grown.tolist() == ((pair.left if times else pair.right) + times).tolist()
        assert chosen.tolist() == (pair.left if times else pair.right).tolist()
    del grown, chosen
    assert list(map(sys.getrefcount, pair)) == counts
