"""The searches that the Lagrangian tree asks of its moves."""

from abc import abstractmethod

import numpy as np

from loclab import Floats, Ints
from loclab.jit import kernel
from loclab_classic.slots import P, SlotMoves

_KICK = 10


class GuidedMoves(SlotMoves[P]):
    @abstractmethod
    def scales(self) -> Floats:
        """The size of each client's charges, against the others'."""

    @abstractmethod
    def relink(self, guide: Ints) -> None:
        """Walk to another checkpoint by best moves, and descend from the best solution between."""

    @kernel
    def kick(self) -> None:
        """Shake and descend, and go back if that is worse."""
        before, value = self.save(), self.value
        self.shake(min(self.size, _KICK))
        self.descend()
        if self.value > value:
            self.restore(before)

    def set_guide(self, solution: Ints) -> None:
        self._guide = np.full(len(self.served.sites), -1)
        self._guide[: len(solution)] = np.searchsorted(self.problem.free, solution)

    def intensify(self) -> None:
        """In Python, so that an instance whose first bound is a proof does not compile it."""
        self._intensify(self._guide)

    @kernel
    def _intensify(self, guide: Ints) -> None:
        """Descend and relink with the guide, or else kick that. A new best becomes the guide."""
        before = self.run.best_value
        self.descend()
        self.relink(guide)
        if self.run.best_value == before:
            self.restore(guide)
            self.kick()
        if self.run.best_value < before:
            for slot, site in enumerate(self.served.sites):
                guide[slot] = site
