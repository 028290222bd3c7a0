import numpy as np
import pandas as pd
import pytest

from loclab.report.significance import compare, holm


def test_holm_steps_down_and_never_decreases():
    assert holm(np.array([0.04, 0.01, 0.03, 0.6])) == pytest.approx([0.09, 0.04, 0.09, 0.6])


def test_a_win_on_every_instance_has_the_exact_p_value():
    base = np.arange(8.0)
    comparison = compare(pd.DataFrame({"worse": 2 * base + 1, "better": base}))
    (pair,) = comparison.pairs
    assert (pair.first, pair.wins, pair.effect, pair.p) == ("better", 8, 1.0, 2 / 2**8)
    assert comparison.ranks == {"better": 1, "worse": 2}
    assert (comparison.groups(), comparison.instances_needed) == ([], 6)


def test_friedman_matches_its_closed_form():
    base = np.arange(1.0, 6.0)
    comparison = compare(pd.DataFrame({"a": base, "b": 2 * base, "c": 3 * base}))
    assert comparison.friedman_p == pytest.approx(np.exp(-5))  # chi-squared of 10, two degrees
    assert comparison.instances_needed == 7
    assert comparison.groups() == [["a", "b", "c"]]


def test_rounding_noise_is_a_tie():
    base = np.arange(20.0)
    comparison = compare(pd.DataFrame({"a": base, "b": base + 1e-13, "c": base}))
    assert comparison.friedman_p == 1
    assert {(pair.ties, pair.holm_p) for pair in comparison.pairs} == {(20, 1)}


def test_groups_join_only_solvers_that_are_not_told_apart():
    base, noise = np.arange(12.0), np.tile([0.1, -0.1], 6)
    comparison = compare(pd.DataFrame({"a": base, "b": base + noise, "c": 2 * base + 5}))
    assert comparison.groups() == [["a", "b"]]
