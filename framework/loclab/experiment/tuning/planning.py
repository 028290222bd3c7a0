"""What a tuning will do: its solvers, its space, and which instances it keeps for the check."""

import logging
import random
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from loclab.adapters.functions import solver_class
from loclab.config.experiment import Composed
from loclab.core.errors import InputError
from loclab.core.params import Parameter
from loclab.core.part import Part
from loclab.experiment.plan import Plan, make_plan
from loclab.experiment.tuning.space.catalogue import Catalogue
from loclab.experiment.tuning.space.dimension import Dimension
from loclab.experiment.tuning.space.space import Space

_log = logging.getLogger("loclab")


@dataclass(frozen=True)
class TuningPlan:
    composed: Composed
    label: str
    """The solver's, or else `solvers` or `design`."""
    training: Plan
    held_out: Plan
    points: Space

    @property
    def space(self) -> Mapping[str, Dimension]:
        return self.points.dimensions


def plan_tuning(composed: Composed) -> TuningPlan:
    from loclab.experiment.tuning.search.sampler import optuna_sampler

    settings = composed.common
    optuna_sampler(settings.sampler_choice, 0)
    joined = [replace(v, instances=v.instances + v.test_instances) for v in composed.variants]
    whole = replace(composed, variants=joined)
    designs = settings.design and settings.solver is None
    plan = make_plan(_with_every_solver(whole) if designs else whole)
    solvers = {pairing.cell.solver: pairing.solver for pairing in plan.pairings}
    _check_limits(plan, len(solvers) > 1 or settings.design)
    catalogue = Catalogue(composed, plan)
    catalogue.require_known(settings.without)
    space = Space(solvers, composed, catalogue)

    held = _held_out(composed, plan)
    training, held_out = (
        replace(plan, pairings=[each for each in plan.pairings if (each.case.data in held) == side])
        for side in (False, True)
    )
    if not training.pairings:
        raise InputError("every instance is among the test_instances, so none is left to tune on")
    label = "design" if designs else "solvers" if len(solvers) > 1 else next(iter(solvers))
    return TuningPlan(composed, label, training, held_out, space)


def _held_out(composed: Composed, plan: Plan) -> set[str]:
    """The digests of some instances, so that all the cases of one fall on the same side."""
    settings = plan.settings
    if settings.test_instances:
        return set(_survey(_changed(composed, instances=settings.test_instances)).snapshots)
    instances = list(dict.fromkeys(case.data for case in plan.cases))
    wanted = max(2, round(settings.holdout * len(instances))) if settings.holdout else 0
    count = min(wanted, len(instances) - 1)
    return set(random.Random(settings.tuning_seed).sample(instances, count))


def _with_every_solver(composed: Composed) -> Composed:
    """After the experiment's own solvers, or the problem's default one, all others that fit."""
    catalogue = Catalogue(composed, _survey(composed))
    fitting = [part.name for part in catalogue.fitting(Parameter("solver", Part))]
    if not (fitting or composed.common.solvers):
        raise InputError("no solver fits all of these problems")
    usual = [each.default_solver for each in catalogue.problems if each.default_solver in fitting]
    variants = []
    for variant in composed.variants:
        solvers = variant.solvers or {name: {} for name in usual[:1]}
        others: dict[str, Any] = {name: {} for name in fitting if name not in solvers}
        variants.append(replace(variant, solvers=solvers | others))
    given = {name: kind for each in composed.classes.values() for name, kind in each.items()}
    classes = dict.fromkeys(given, given) | {**composed.classes}
    return replace(composed, variants=variants, classes=classes)


def _survey(composed: Composed) -> Plan:
    """A plan for the sake of its cases."""
    idle = _changed(composed, solvers={"idle": {"name": "_idle"}}, solver=None)
    return make_plan(replace(idle, classes={"idle": {"_idle": solver_class(_idle)}}))


def _idle(problem: Any) -> None:
    pass


def _changed(composed: Composed, **values: Any) -> Composed:
    return replace(composed, variants=[replace(each, **values) for each in composed.variants])


def _check_limits(plan: Plan, across_methods: bool) -> None:
    stops = [pairing.cell.stop for pairing in plan.pairings]
    if plan.settings.aim == "anytime" and not all(s["seconds"] or s["iterations"] for s in stops):
        raise InputError("aim=anytime needs stop.seconds or stop.iterations, to average over")
    if not across_methods or plan.settings.is_timed:
        return
    limits = {(each.case.name, each.cell.stop["seconds"]) for each in plan.pairings}
    if len(limits) > len(plan.cases):
        _log.warning("The solvers have different time limits. Give stop.seconds to be fair to all.")
    elif any(stop["iterations"] or stop["stall"] for stop in stops):
        _log.warning(
            "An iteration is different work in different methods, so this favours costly ones. "
            "Give stop.seconds alone to be fair to all."
        )
