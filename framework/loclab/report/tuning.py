"""What the report says about a tuning."""

from collections.abc import Iterator

import pandas as pd

from loclab.core.errors import listing
from loclab.experiment.tuning.outcome import Tuning
from loclab.report import tuning_charts
from loclab.report.parts import Caution, Chart, Part, Section
from loclab.report.tables import Table

_LOSSES = {
    "quality": "relative difference in value",
    "bound": "relative difference in bound",
    "time": "difference in log seconds to the target",
    "proof": "difference in log seconds to a proof",
}


def tuning_section(tuning: Tuning) -> Section:
    return Section("Tuning", list(_parts(tuning)))


def _parts(tuning: Tuning) -> Iterator[Part]:
    yield tuning.verdict if tuning.helped else Caution(tuning.verdict)
    where = f"instances that no trial saw: {listing(tuning.held_out, 4)}"
    yield (
        f"{len(tuning.trials)} trials took {tuning.runs:,} runs on {listing(tuning.training, 4)}. "
        f"The sections below compare the defaults with trial {tuning.best_trial} on "
        f"{where if tuning.held_out else 'those same instances, which flatters it'}."
    )
    defaults = tuning.trials[0].params
    settings = [
        {"parameter": name, "default": str(defaults.get(name, "")), "tuned": str(best)}
        for name in tuning.space
        if (best := _tuned(tuning, name)) is not None
    ]
    yield Table("tuned", pd.DataFrame(settings), "The tuned settings are in best.yaml.")

    trials = pd.DataFrame(
        {"trial": each.number, "state": each.state, "score": each.score, "runs": each.runs}
        | {f"solver.{name}": value for name, value in each.params.items()}
        | {"message": each.message}
        for each in tuning.trials
    ).astype({"score": float})
    caption = (
        f"Each trial's mean {_LOSSES[tuning.aim]} from the defaults, so that lower is better. "
        "A pruned trial lost its race early, and its score is an estimate."
    )
    yield Chart("history", tuning_charts.history(trials), caption)
    if shares := tuning.importance():
        caption = "How much each parameter matters to the score, by Optuna's estimate."
        yield Chart("importance", tuning_charts.importance(shares), caption)
    else:
        yield "The trials are too few or too alike to tell which parameters matter."
    yield Table("trials", trials)


def _tuned(tuning: Tuning, name: str) -> object:
    value = tuning.trials[tuning.best_trial].params.get(name)
    return f"{value:.4g}" if isinstance(value, float) else value
