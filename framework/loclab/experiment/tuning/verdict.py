"""Whether tuning helped, judged on instances that it never saw."""

import math
import statistics
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from loclab.core.result import Result
from loclab.experiment.plan import Job
from loclab.experiment.tuning.losses import TIMED, Losses, margin

DEFAULT, TUNED = "default", "tuned"


class Verdict(NamedTuple):
    verdict: str
    helped: bool = False
    change: float | None = None
    interval: tuple[float, float] | None = None


UNBEATEN = Verdict("Tuning did not help: no trial beat the defaults, so best.yaml holds them.")
TIED = Verdict(
    "Tuning did not help: every trial found the same values as the defaults. "
    "Try harder instances, a shorter stop rule or aim=time."
)
UNCHECKED = Verdict("No instance was held out, so it is not known whether tuning helped.")


def compare(aim: str, runs: Sequence[tuple[Job, Result]]) -> Verdict:
    """Tuned against default settings. An instance's seeds and cases make one observation."""
    loss = Losses(aim, (run for run in runs if run[0].pairing.cell.solver == DEFAULT))
    signed = defaultdict(list)
    for job, result in runs:
        sign = 1 if job.pairing.cell.solver == TUNED else -1
        signed[job.pairing.case.data].append(sign * loss(job, result))
    changes = [2 * statistics.fmean(losses) for losses in signed.values()]
    change = statistics.fmean(changes)
    measure = TIMED.get(aim, "bound" if aim == "bound" else "objective")
    found = f"the tuned settings' {measure} is {_worded(aim, change)}"
    if len(changes) == 1:
        return Verdict(f"One held-out instance is too few to judge: on it {found}.", False, change)

    reach = margin(changes, 0.975)
    low, high = change - reach, change + reach
    found = (
        f"on {len(changes)} held-out instances {found} "
        f"(95% interval: {_worded(aim, low)} to {_worded(aim, high)})"
    )
    if high < 0:
        return Verdict(f"Tuning helped: {found}.", True, change, (low, high))
    opening = "Tuning did not help" if change >= 0 else "Tuning did not help measurably"
    return Verdict(f"{opening}: {found}. Keep the defaults.", False, change, (low, high))


def _worded(aim: str, change: float) -> str:
    if change == 0:
        return "the same"
    if aim in TIMED:
        return (
            f"{math.exp(min(abs(change), 700)):.3g} times {'shorter' if change < 0 else 'longer'}"
        )
    size = abs(change)  # Undo the loss's squeeze, to give a plain relative difference.
    amount = f"{100 * size / (1 - size):.3g}%" if size < 0.9 else "far"
    return f"{amount} {'better' if change < 0 else 'worse'}"
