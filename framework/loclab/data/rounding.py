"""The rules by which computed distances are rounded."""

from typing import Literal

import numpy as np

from loclab.core.arrays import Floats

Rounding = Literal["floor", "nearest", "hundredths", "none"]
Rule = Rounding | Literal["ceiling"]
"""A format may also round up."""

WHOLE = ("floor", "nearest", "ceiling")


def rounded(distances: Floats, rule: Rule) -> Floats:
    """Round in place. Halves go up."""
    if rule == "hundredths":
        distances *= 100
        return np.divide(rounded(distances, "nearest"), 100, out=distances)
    if rule == "nearest":
        distances += 0.5
    if rule == "none":
        return distances
    return (np.ceil if rule == "ceiling" else np.floor)(distances, out=distances)


def unrounded(limits: Floats, rule: Rule) -> Floats:
    """A distance that rounds to at most its limit is below this."""
    slack = {"floor": 1, "nearest": 0.5, "hundredths": 0.005}.get(rule, 0)
    return (limits + slack) * (1 + 1e-9)
