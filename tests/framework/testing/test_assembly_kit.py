"""The kit catches each fault of a construction and of a recombination."""

import itertools
import math

import pytest

import loclab
from loclab.testing import NonconformanceError, check_all
from tests.knapsack import Flip, Flips, Knapsack, Packing


def every_item(self, partial):
    return [item for item in range(len(self.problem.weights)) if item not in partial]


def reused(self, start, guide):
    held = set(start)
    for item in sorted(start ^ guide)[:-1]:
        held ^= {item}
        yield held, 0.0


@pytest.mark.parametrize(
    ("base", "changes", "fault"),
    [
        (Packing, {"parts": lambda _, solution: solution}, "must give a list of hashable"),
        (Packing, {"assemble": lambda _, parts: frozenset(parts[1:])}, "parts are shuffled"),
        (Packing, {"value": lambda *_: math.nan}, "extensions must give a number for each"),
        (Packing, {"options": lambda *_: [0]}, "extensions never end"),
        (Packing, {"options": every_item}, "none of the solutions that it completed is feasible"),
        (Packing, {"options": lambda _, partial: partial.clear() or []}, "extensions changed"),
        (Packing, {"removals": lambda _: {"odd": len}}, "removal 'odd' must give a number"),
        (Packing, {"removals": lambda _: {}}, "no way to remove"),
        (Flips, {"distance": lambda _, a, b: sum(a - b)}, "one way, and"),
        (Flips, {"distance": lambda *_: 1}, "at a distance from itself"),
        (Flips, {"distance": lambda *_: 0}, "are at the distance 0"),
        (Flips, {"steps": lambda _, solution, guide: [solution]}, "no nearer to the guide"),
        (Flips, {"path": lambda _, start, guide: itertools.repeat((start, 0))}, "not nearer"),
        (Flips, {"path": lambda _, start, guide: [(guide, 0)]}, "must end before the guide"),
        (Flips, {"path": reused}, "not new objects"),
        (Flips, {"offspring": lambda *_: frozenset(range(9))}, "no offspring was feasible"),
        (loclab.Recombination, {"distance": Flips.distance}, "neither offspring nor path"),
    ],
)
def test_a_fault_is_named(scratch_registry, base, changes, fault):
    faulty = type("Faulty", (base,), {"name": "faulty", "fits": Knapsack, **changes})
    for component in (Knapsack, faulty, Flip):
        loclab.register(component)
    with pytest.raises(NonconformanceError, match=f"'faulty': .*{fault}"):
        check_all(Knapsack.random(0))
