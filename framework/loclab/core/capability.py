"""The base of what a problem can offer to methods, and the choice among the offers."""

from abc import ABC
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, Generic, TypeVar

from loclab.core.errors import InputError, unknown
from loclab.core.params import Params, build
from loclab.core.problem import Problem

if TYPE_CHECKING:
    from loclab.core.run import Run

P = TypeVar("P", bound=Problem[Any])


class Capability(ABC, Generic[P]):
    """Something a method needs from a problem. One is made for each run, so it may keep state."""

    kind: ClassVar[str]
    """The word for this family of capabilities in messages."""
    name: ClassVar[str]
    fits: ClassVar[type[Problem[Any]]]
    """The problem class that this serves, subclasses included."""
    Settings: ClassVar[type[Params]] = Params
    reusable: ClassVar[bool] = False
    """Whether a part that is called many times, such as an improvement step, may keep it."""

    def __init__(self, problem: P, run: "Run", settings: Any) -> None:
        self.problem = problem
        self.run = run
        self.settings = settings
        self.prepare()

    def prepare(self) -> None:
        """Build working arrays from `self.problem` and `self.settings`. This is on the clock."""

    def _resume(self) -> None:
        """Catch up with the run, which has started anew, before being used again."""

    def submit(self, solution: Any) -> None:
        """Score a solution that came from an outside solver, and report it if it is feasible."""
        evaluation = self.problem.evaluate(solution)
        if evaluation.feasible:
            self.run.report(solution, evaluation.value)


Offers = Sequence[type[Capability[Any]]]
"""The capabilities of one problem. The first of each kind is its default."""


def choose(offers: Offers, kind: Any, name: str | None, problem: str) -> type[Capability[Any]]:
    """The offer of the given kind and name, or the default one without a name."""
    of_kind = [offer for offer in offers if issubclass(offer, kind)]
    if not of_kind:
        raise InputError(f"problem '{problem}' offers no {kind.kind}")
    for offer in of_kind:
        if name in (None, offer.name):
            return offer
    raise unknown(f"{problem} {kind.kind}", name, [offer.name for offer in of_kind])


class Stock:
    """Builds one run's capabilities, and keeps the reusable ones for its solver's next call."""

    def __init__(self, offers: Offers) -> None:
        self.offers = offers
        self._kept: list[tuple[Any, Capability[Any]]] = []
        self._free: list[tuple[Any, Capability[Any]]] = []

    def lend(self, run: "Run", kind: Any, name: str | None, settings: Mapping[str, Any]) -> Any:
        request = kind, name, dict(settings)
        for position, (served, _) in enumerate(self._free):
            if served == request:
                capability = self._free.pop(position)[1]
                capability._resume()
                return capability
        chosen = choose(self.offers, kind, name, run.problem.name)
        capability = chosen(run.problem, run, build(chosen.Settings, settings, chosen.name))
        if chosen.reusable and not run.expired:  # Else its set-up may have been cut short.
            self._kept.append((request, capability))
        return capability

    def recall(self) -> None:
        self._free = self._kept.copy()
