"""A tuning: search on some instances, and check the winner on the others."""

import logging
import math
import time
from collections.abc import Sequence
from dataclasses import replace

from loclab.core.solver import Solver
from loclab.core.stop import Stop
from loclab.experiment.execution.native_threads import threadpool_limits
from loclab.experiment.folder import Folder
from loclab.experiment.keys.fingerprint import digest
from loclab.experiment.plan import Plan
from loclab.experiment.session import Session, open_session
from loclab.experiment.tracking.mlflow_store import Entry
from loclab.experiment.tuning.ablation import ablation
from loclab.experiment.tuning.course import Track, pilots_of, with_targets
from loclab.experiment.tuning.outcome import Change, Trial, Tuning
from loclab.experiment.tuning.planning import TuningPlan
from loclab.experiment.tuning.preset import BEST, REJECTED, preset_of
from loclab.experiment.tuning.search.final import final_race
from loclab.experiment.tuning.search.race import Race
from loclab.experiment.tuning.search.standings import Standings
from loclab.experiment.tuning.verdict import (
    DEFAULT,
    TIED,
    TUNED,
    UNBEATEN,
    UNCHECKED,
    Verdict,
    compare,
)
from loclab.files import write_text

_FINAL_SHARE, _ABLATION_SHARE = 0.12, 0.05
_MIRROR_SECONDS = 60

_log = logging.getLogger("loclab")


def run_tuning(plan: TuningPlan) -> tuple[Folder, Tuning]:
    settings, space = plan.composed.common, plan.points
    with open_session(plan.composed, replace(plan.training, pairings=[]), plan.label) as session:
        sizes = len(plan.training.cases), len(plan.held_out.cases)
        _log.info("%s: tuning on %d cases, with %d held out", session.store.path, *sizes)
        track = Track(session, plan.training, space)
        # The model's sums are small, and more threads would only take cores from timed runs.
        with track.purse.progress, threadpool_limits(settings.threads):
            training = track.prepare()
            winner, trials, path = _search(session, track, plan)
        _mirror(session, trials)

        pilots = pilots_of(plan.held_out)
        held_out = with_targets(plan.held_out, pilots, session.results(pilots))
        sides = [(space.label(track.params[k]), track.solvers[k]) for k in (0, winner)]
        final = _side_by_side(held_out if held_out.pairings else training, sides)
        session.complete(final)
        verdict = _verdict(session, final, winner, trials, bool(held_out.pairings))

        chosen, whole = winner if verdict.takes_winner else 0, not settings.design
        best, text = preset_of(track.solvers[chosen], verdict.verdict, whole)
        write_text(session.store.path / BEST, text)
        if chosen == winner:
            (session.store.path / REJECTED).unlink(missing_ok=True)
        else:
            heading = f"Trial {winner} won the search, but not the held-out check."
            write_text(session.store.path / REJECTED, preset_of(sides[1][1], heading, whole)[1])
        tuning = Tuning(
            best=best,
            **verdict._asdict(),
            helped=verdict.finding == "better",
            aim=settings.aim,
            best_trial=chosen,
            trials=trials,
            space=plan.space,
            training=[case.name for case in plan.training.cases],
            held_out=[case.name for case in plan.held_out.cases],
            winner=winner,
            ablation=path,
            spent={"runs": track.purse.runs, "seconds": track.purse.seconds},
        )
        session.store.write_plan(final, tuning)
        _mirror_outcome(session, tuning)
        return session.store.write_table(), tuning


def _search(
    session: Session, track: Track, plan: TuningPlan
) -> tuple[int, list[Trial], list[Change]]:
    settings, space = plan.composed.common, plan.points
    race, mirrored, since = Race(track, plan.space, space.defaults, settings), 0, time.monotonic()
    decided = 1 - _ABLATION_SHARE * settings.ablation
    finals = settings.race and settings.elites > 1
    for _ in race.search(space.starts, decided - _FINAL_SHARE * finals):
        if session.mirror.active and time.monotonic() - since > _MIRROR_SECONDS:
            _mirror(session, (so_far := _trials(track, ()))[mirrored:])
            mirrored, since = len(so_far), time.monotonic()

    if settings.race:
        steps = math.inf if settings.has_budget else track.planned
        elites = final_race(track, race.belief, settings.elites, steps, decided)
        trials = _trials(track, elites)
    else:
        trials = _trials(track, ())
        whole = [each for each in trials if each.state == "complete"]
        elites = [each.number for each in sorted(whole, key=lambda each: each.score or 0)]
    winner = next((k for k in elites if k not in track.faults or not k), 0)
    defaults, losses = track.losses(0), track.losses(winner)
    same = [losses[step] == defaults[step] for step in losses.keys() & defaults.keys()]
    if all(same) and 2 * len(same) >= len(defaults):
        winner = 0
    measured = winner and settings.ablation
    return winner, trials, ablation(track, space, winner, race.guess) if measured else []


def _trials(track: Track, elites: Sequence[int]) -> list[Trial]:
    losses = [each for k in range(len(track.params)) if (each := track.losses(k))]
    means, trials = Standings(losses).means, []
    for number, own in enumerate(losses):
        params, score = track.params[number], round(float(means[number] - means[0]), 12)
        if number and number in track.faults:
            trials.append(Trial(number, params, "failed", None, len(own), track.faults[number]))
        else:
            whole = not number or number in elites or len(own) >= track.planned
            trials.append(Trial(number, params, "complete" if whole else "pruned", score, len(own)))
    return trials


def _side_by_side(plan: Plan, sides: Sequence[tuple[str, Solver]]) -> Plan:
    """The defaults and the winner, each under the limits of the label that it came from."""
    stops = {(each.case.name, each.cell.solver): each.cell.stop for each in plan.pairings}
    pairings = [
        plan.pair(case, side, solver, Stop(**stops[case.name, label]))
        for case in plan.cases
        for side, (label, solver) in zip((DEFAULT, TUNED), sides, strict=True)
    ]
    return replace(plan, pairings=pairings)


def _verdict(
    session: Session, final: Plan, winner: int, trials: Sequence[Trial], held_out: bool
) -> Verdict:
    if not winner:
        tied = len(trials) > 1 and all(trial.score == 0 for trial in trials)
        return TIED if tied and final.settings.aim == "quality" else UNBEATEN
    if not held_out:
        return UNCHECKED
    jobs = list(final.jobs())
    results = session.results(jobs, repeat_failed=False)
    return compare(final.settings.aim, list(zip(jobs, results, strict=True)))


def _mirror(session: Session, trials: Sequence[Trial]) -> None:
    for trial in trials if session.mirror.active else ():
        entry = Entry(
            f"trial {trial.number}",
            {f"solver.{name}": value for name, value in trial.params.items()},
            {"score": trial.score, "runs": trial.runs},
            time.time(),
            failed=trial.state == "failed",
            tags={"state": trial.state, "message": trial.message},
        )
        session.mirror.log(entry.name, digest(vars(trial)), entry)


def _mirror_outcome(session: Session, tuning: Tuning) -> None:
    for number, each in enumerate(tuning.ablation, 1):
        params = {f"solver.{name}": value for name, value in each.settings.items()}
        metrics = {"change": each.change, "low": each.interval[0], "high": each.interval[1]}
        entry = Entry(f"ablation {number}", params, metrics, time.time())
        session.mirror.log(entry.name, digest(vars(each)), entry)
    low, high = tuning.interval or (None, None)
    held_out = {"held_out": tuning.change, "held_out_low": low, "held_out_high": high}
    score = {"score": tuning.trials[tuning.winner].score, "best_trial": tuning.best_trial}
    session.mirror.close("FINISHED", {**score, **held_out, **(tuning.spent or {})})
