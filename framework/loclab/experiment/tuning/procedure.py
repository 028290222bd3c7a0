"""`loclab.tune`: split the instances, race on one part, and check the winner on the other."""

import logging
import random
import time
from collections.abc import Mapping
from dataclasses import dataclass, replace
from statistics import median_low
from typing import Any

import yaml

from loclab.config.experiment import Composed, Given, compose_experiment
from loclab.core.errors import InputError, listing
from loclab.core.params import as_setting
from loclab.core.referee import plain
from loclab.core.solver import Solver
from loclab.core.stop import Stop
from loclab.experiment.fingerprint import digest
from loclab.experiment.folder import Folder
from loclab.experiment.mlflow_store import Entry
from loclab.experiment.plan import Job, Pairing, Plan, make_plan
from loclab.experiment.progress import Progress
from loclab.experiment.session import Session, open_session
from loclab.experiment.tuning.outcome import Trial, Tuning
from loclab.experiment.tuning.space import Dimension, search_space, tunable
from loclab.experiment.tuning.verdict import DEFAULT, TIED, TUNED, UNBEATEN, UNCHECKED, compare
from loclab.files import write_text
from loclab.registry import registry

BEST = "best.yaml"
_PILOT_SEEDS = 2**40

_log = logging.getLogger("loclab")


def tune(experiment: Given, *overrides: str) -> Tuning:
    """Tune one solver on an experiment's instances, and write best.yaml to the output folder.

    `tune("study.yaml", "solver=tabu", "trials=50")`. The result's `best` serves as an entry of
    `solvers`, and its `verdict` says whether the settings beat the defaults on held-out instances.
    """
    return run_tuning(plan_tuning(compose_experiment(experiment, overrides)))[1]


@dataclass(frozen=True)
class TuningPlan:
    composed: Composed
    label: str
    training: Plan
    held_out: Plan
    space: Mapping[str, Dimension]
    defaults: Mapping[str, Any]


def plan_tuning(composed: Composed) -> TuningPlan:
    plan, settings = make_plan(composed), composed.common
    label, *others = labels = dict.fromkeys(pairing.cell.solver for pairing in plan.pairings)
    if others:
        raise InputError(f"say which solver to tune: solver= one of {listing(labels)}")
    problem, *more = {case.problem for case in plan.cases}
    offers = () if more else registry().offers(registry().find("problem", problem))
    declared = tunable(plan.pairings[0].solver, offers)
    space = search_space(declared, settings.space)
    defaults = {name: each.default for name, each in declared.items()}
    # All the cases of one instance fall on the same side.
    instances = list(dict.fromkeys(case.data for case in plan.cases))
    wanted = max(2, round(settings.holdout * len(instances))) if settings.holdout else 0
    held = random.Random(settings.tuning_seed).sample(instances, min(wanted, len(instances) - 1))
    training, held_out = (
        replace(plan, pairings=[each for each in plan.pairings if (each.case.data in held) == side])
        for side in (False, True)
    )
    return TuningPlan(composed, label, training, held_out, space, defaults)


def run_tuning(plan: TuningPlan) -> tuple[Folder, Tuning]:
    from loclab.experiment.tuning.race import Race

    settings = plan.composed.common
    with open_session(plan.composed, replace(plan.training, pairings=[]), plan.label) as session:
        sizes = settings.trials, len(plan.training), len(plan.held_out.cases)
        _log.info("%s: %d trials of up to %d runs; held-out cases: %d", session.store.path, *sizes)
        training = _with_targets(session, plan.training)
        trials = []
        with Progress(settings.trials, "trials") as progress:
            race, made = Race(session, training, plan.space, plan.defaults), 0
            for trial in race.trials():
                trials.append(trial)
                _track(session, trial)
                progress.advance(failed=trial.state == "failed", timed=session.made > made)
                made = session.made

        checked = _with_targets(session, plan.held_out) if plan.held_out.pairings else training
        final = _against_defaults(checked, race.best_solver)
        session.complete(final)
        jobs = list(final.jobs())
        if not race.best.number:
            tied = len(trials) > 1 and all(trial.score == 0 for trial in trials)
            verdict = TIED if tied and settings.aim == "quality" else UNBEATEN
        elif checked is training:
            verdict = UNCHECKED
        else:
            results = session.results(jobs, repeat_failed=False)
            verdict = compare(settings.aim, list(zip(jobs, results, strict=True)))
        tuning = Tuning(
            best=plain(as_setting(race.best_solver)),
            **verdict._asdict(),
            aim=settings.aim,
            best_trial=race.best.number,
            trials=trials,
            space=plan.space,
            training=[case.name for case in plan.training.cases],
            held_out=[case.name for case in plan.held_out.cases],
        )
        write_text(session.store.path / BEST, _preset(tuning.best, tuning.verdict))
        session.store.write_plan(final, tuning)
        session.mirror.close("FINISHED", {"score": race.best.score, "held_out": verdict.change})
        return session.conclude(), tuning


def _with_targets(session: Session, plan: Plan) -> Plan:
    """To aim at time, a case without a target gets the median value that the defaults find.

    They find it with other seeds, or they would be sure to meet a target of their own making.
    """
    if plan.settings.aim != "time":
        return plan
    seeds = [_PILOT_SEEDS + position for position in range(len(plan.seeds))]
    open_ended = [each for each in plan.pairings if each.cell.stop["target"] is None]
    session.results([Job(pairing, seed) for pairing in open_ended for seed in seeds])

    def aimed(pairing: Pairing) -> Pairing:
        case, solver, cell = pairing
        if cell.stop["target"] is not None:
            return pairing
        results = session.results([Job(pairing, seed) for seed in seeds], repeat_failed=False)
        values = [r.objective for r in results if r.objective is not None and not r.failed]
        target = case.sense * median_low(case.sense * each for each in values) if values else None
        return plan.pair(case, cell.solver, solver, Stop(**{**cell.stop, "target": target}))

    return replace(plan, pairings=list(map(aimed, plan.pairings)))


def _against_defaults(plan: Plan, tuned: Solver) -> Plan:
    pairings = [
        plan.pair(case, label, solver, Stop(**cell.stop))
        for case, default, cell in plan.pairings
        for label, solver in ((DEFAULT, default), (TUNED, tuned))
    ]
    return replace(plan, pairings=pairings)


def _track(session: Session, trial: Trial) -> None:
    entry = Entry(
        f"trial {trial.number}",
        {f"solver.{name}": value for name, value in trial.params.items()},
        {"score": trial.score, "runs": trial.runs},
        time.time(),
        failed=trial.state == "failed",
        tags={"state": trial.state, "message": trial.message},
    )
    session.mirror.log(entry.name, digest(vars(trial)), entry)


def _preset(best: Mapping[str, Any], verdict: str) -> str:
    return f"# {verdict}\n" + yaml.safe_dump(dict(best), sort_keys=False, allow_unicode=True)
