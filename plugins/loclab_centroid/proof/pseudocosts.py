"""The choice of the site to branch on."""

from typing import NamedTuple

import numpy as np

from loclab import Bools, Floats

_TRUST = 0.6
"""The power of each estimate in a site's score."""


class Split(NamedTuple):
    """The decision that made a node."""

    site: int
    opened: bool
    shift: float
    """How far it moved the fractional leader's share of the site."""
    before: float
    """The estimate of the parent's value."""


class Pseudocosts:
    """What closing and opening each site have cost the leader so far, for a whole share."""

    def __init__(self, sites: int) -> None:
        self._drops, self._counts = np.zeros((2, sites)), np.ones((2, sites))
        self._all_drops, self._all_counts = np.ones((2, 1)), np.ones((2, 1))

    def learn(self, split: Split, after: float) -> None:
        side, drop = int(split.opened), max(split.before - after, 0.0) / max(split.shift, 0.05)
        self._drops[side, split.site] += drop
        self._counts[side, split.site] += 1
        self._all_drops[side, 0] += drop
        self._all_counts[side, 0] += 1

    def choose(self, undecided: Bools, shares: Floats, doubts: Floats) -> int:
        """A site with about half a share, much in doubt, and costly both to close and to open."""
        closing, opening = (self._drops + self._all_drops / self._all_counts) / self._counts
        scores = shares * (1 - shares) ** 0.8 * np.abs(closing * opening * doubts) ** _TRUST
        return int(np.where(undecided, scores, -1).argmax())
