"""The follower's problem as a MILP."""

import numpy as np

from loclab import Floats, LinearModel, LinearProgram
from loclab_methods.milp import require_room
from loclab_plane_centroid.follower.discs import place_inside, require_listed
from loclab_plane_centroid.follower.reply import arranged
from loclab_plane_centroid.problem import PlaneMedianoid
from loclab_sites.cover.models import cover_program

_BLOCK = 4096
"""Cells that are unpacked between two looks at the clock."""


class CellModel(LinearModel[PlaneMedianoid]):
    """Maximum coverage, with a binary for each cell of the clients' discs that could be best."""

    name = "cells"
    fits = PlaneMedianoid

    def prepare(self) -> None:
        market = self.problem.market
        require_listed(market.xy, "the covering model")
        self._follower = market.follower(self.problem.r)
        self._radii = market.radii(self.problem.leader)
        self._covers = arranged(self._follower, self._radii)

    def program(self) -> LinearProgram:
        from scipy import sparse

        weights, blocks = self.problem.market.weights, []
        require_room(self, int(np.bitwise_count(self._covers).sum()))
        for first in range(0, len(self._covers), _BLOCK):
            self.keep_time()
            words = self._covers[first : first + _BLOCK].astype("<u8").view(np.uint8)
            members = np.unpackbits(words, axis=1, count=len(weights), bitorder="little")
            blocks.append(sparse.csr_array(members[:, weights > 0]))
        count, integral = len(self._follower.chosen), self.problem.integral
        return cover_program(sparse.vstack(blocks), weights[weights > 0], count, integral)

    def decode(self, values: Floats) -> Floats:
        market, chosen = self.problem.market, np.flatnonzero(values[: len(self._covers)] > 0.5)
        sites = np.empty((len(chosen), 2))
        place_inside(market.xy, self._radii, self._follower.cells, chosen, sites)
        return np.resize(market.outward(sites), (self.problem.r, 2))
