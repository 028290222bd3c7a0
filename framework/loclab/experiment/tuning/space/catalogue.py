"""The solvers and other parts that fit an experiment's problems, whoever registered them."""

import typing
from collections.abc import Iterable, Iterator
from dataclasses import MISSING
from typing import Any

from loclab.config.experiment import Composed
from loclab.core.branching import Branching
from loclab.core.errors import InputError, unknown
from loclab.core.linear import LinearModel
from loclab.core.offers import Offers
from loclab.core.params import Component, Parameter, parameters
from loclab.core.part import parts_of
from loclab.core.relaxation import Relaxation
from loclab.core.solver import Solver
from loclab.experiment.plan import Plan
from loclab.files import settings_from
from loclab.registry import KINDS, kind_of, registry

_FOR_PROOFS = {Branching, LinearModel, Relaxation}


class Catalogue:
    """It judges by one case of each problem."""

    def __init__(self, composed: Composed, plan: Plan) -> None:
        cases = {case.problem: case for case in reversed(plan.cases)}.values()
        self.problems = [case.build(plan.snapshots[case.data]) for case in cases]
        self._base, self._without = composed.base, composed.common.without
        self._given = {k: kind for each in composed.classes.values() for k, kind in each.items()}

    @property
    def offers(self) -> Offers:
        """The capabilities whose settings can be tuned, which takes a single problem."""
        only, *more = self.problems
        return () if more else registry().offers(type(only))

    def require_fit(self, component: Any, place: str = "solver") -> None:
        for problem in self.problems:
            registry().require_fit(problem, component, place)

    def made(self, slot: Parameter, choice: Any) -> Any:
        """The part that a name, a preset or a mapping stands for in a setting."""
        with settings_from(self._base):
            given = self._given.get(choice) if isinstance(choice, str) else None
            part = slot.checked(given if given and kind_of(given) == _word(slot) else choice)
        self.require_fit(part, slot.name)
        return part

    def fitting(self, slot: Parameter) -> Iterator[Any]:
        """All that can fill a setting as they are. Solvers that need no setting are among them."""
        word = _word(slot)
        kinds = {name: registry().find(word, name) for name in registry().names(word)}
        kinds |= {name: kind for name, kind in self._given.items() if kind_of(kind) == word}
        for name, kind in kinds.items():
            required = any(each.default is MISSING for each in parameters(kind).values())
            if name not in self._without and not required:
                try:
                    yield self.made(slot, name)
                except ValueError:
                    continue

    def steps(self, slot: Parameter, within: Iterable[type], nested: bool) -> Iterator[Any]:
        """Those that make sense inside other solvers: none of these again, and no prover."""
        for part in self.fitting(slot):
            own, *inner = (type(each) for _, each in parts_of(part))
            proves = issubclass(own, Solver) and not _FOR_PROOFS.isdisjoint(own.needs)
            if own not in within and not proves and (nested or not inner):
                yield part

    def require_known(self, names: Iterable[str]) -> None:
        """A name may be that of a plugin that is switched off, so it is checked only if none is."""
        known = [*registry().names("solver"), *registry().names("acceptance"), *self._given]
        for name in names:
            if name not in known and not (registry().disabled or registry().failures):
                raise InputError(f"without: {unknown('solver or part', name, known)}")


def _word(slot: Parameter) -> str:
    """Whether it holds a solver or an acceptance rule."""
    hints = (slot.type, *typing.get_args(slot.type))
    held = next(each for each in hints if isinstance(each, type) and issubclass(each, Component))
    return next(word for word, (base, _) in KINDS.items() if issubclass(held, base))
