"""What the report says about a tuning."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from loclab.core.errors import listing
from loclab.experiment.tuning.outcome import Tuning
from loclab.report import tuning_charts
from loclab.report.parts import Caution, Chart, Part, Section
from loclab.report.tables import Table

_LOSSES = {
    "quality": "relative difference in value",
    "anytime": "relative difference in value over the run",
    "bound": "relative difference in bound",
    "time": "difference in log seconds to the target",
    "proof": "difference in log seconds to a proof",
}


def tuning_section(tuning: Tuning) -> Section:
    parts = _outcome(tuning), _ablation(tuning), _importance(tuning), _trials(tuning)
    return Section("Tuning", [part for each in parts for part in each])


def _outcome(tuning: Tuning) -> Iterator[Part]:
    yield tuning.verdict if tuning.helped else Caution(tuning.verdict)
    where = f"instances that no trial saw: {listing(tuning.held_out, 4)}"
    yield (
        f"{len(tuning.trials):,} trials took {tuning.runs:,} runs "
        f"on {listing(tuning.training, 4)}. "
        f"The sections below compare the defaults with trial {tuning.winner} on "
        f"{where if tuning.held_out else 'those same instances, which flatters it'}."
    )
    defaults, winner = tuning.trials[0].params, tuning.trials[tuning.winner].params
    settings = [
        {"parameter": name, "default": _shown(defaults.get(name, "")), "tuned": _shown(value)}
        for name, value in winner.items()
    ]
    file = "best.yaml" if tuning.best_trial == tuning.winner else "rejected.yaml"
    yield Table("tuned", pd.DataFrame(settings), f"The tuned settings are in {file}.")


def _ablation(tuning: Tuning) -> Iterator[Part]:
    if not tuning.ablation:
        return
    path = pd.DataFrame(
        {"change": _changes(each.settings), "effect": each.change}
        | dict(zip(("low", "high"), each.interval, strict=True))
        for each in tuning.ablation
    )
    caption = (
        f"From the defaults to the winner, in turn: each change's mean {_LOSSES[tuning.aim]} "
        f"from the settings before it, over {tuning.ablation[0].runs} runs, with its 95% interval."
    )
    yield Chart("ablation", tuning_charts.ablation(path), caption)
    yield Table("ablation", path)


def _importance(tuning: Tuning) -> Iterator[Part]:
    if not (shares := tuning.importance()):
        yield "The trials are too few or too alike to tell which parameters matter."
        return
    intervals = tuning.importance_intervals()
    table = pd.DataFrame(
        [(name, *(100 * each for each in (shares[name], *intervals[name]))) for name in shares],
        columns=["parameter", "importance, %", "low", "high"],
    )
    caption = (
        "How much each parameter helps to predict a trial's score from the other trials, with its "
        "95% interval. One whose interval reaches zero may not matter at all."
    )
    yield Chart("importance", tuning_charts.importance(table), caption)
    yield Table("importance", table)


def _trials(tuning: Tuning) -> Iterator[Part]:
    trials = pd.DataFrame(
        {"trial": each.number, "state": each.state, "score": each.score, "runs": each.runs}
        | {f"solver.{name}": value for name, value in each.params.items()}
        | {"message": each.message}
        for each in tuning.trials
    ).astype({"score": float})
    caption = (
        f"Each trial's mean {_LOSSES[tuning.aim]} from the defaults, so that lower is better. "
        "A larger mark stands for more runs, and a surer score."
    )
    yield Chart("history", tuning_charts.history(trials, tuning.winner), caption)
    yield Table("trials", trials)


def _changes(settings: Mapping[str, Any]) -> str:
    return ", ".join(f"{name}={_shown(value)}" for name, value in settings.items())


def _shown(value: Any) -> str:
    return f"{value:.6g}" if isinstance(value, float) else "null" if value is None else str(value)
