"""Whether tuning helped, judged on instances that it never saw."""

import math
import statistics
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from loclab.config.tuning import TIMED
from loclab.core.result import Result
from loclab.experiment.plan import Job
from loclab.experiment.tuning.losses import Losses, margin, settled
from loclab.experiment.tuning.outcome import Finding, finding_of

DEFAULT, TUNED = "default", "tuned"

_MEASURES = {**TIMED, "quality": "objective", "anytime": "objective over the run", "bound": "bound"}
_KEEP = "Keep the defaults, which best.yaml holds."
_TAKE = "The tuned settings are the better bet, and best.yaml holds them."


class Verdict(NamedTuple):
    verdict: str
    finding: Finding
    change: float | None = None
    interval: list[float] | None = None

    @property
    def takes_winner(self) -> bool:
        """In doubt it goes by the held-out mean, since the search spoke for the winner too."""
        return self.change < 0 if self.change is not None else self.finding == "unchecked"


UNBEATEN = Verdict(
    "Tuning did not help: no trial beat the defaults, so best.yaml holds them.", "unbeaten"
)
TIED = Verdict(
    "Tuning did not help: every trial found the same values as the defaults. "
    "Try harder instances, a shorter stop rule or aim=time.",
    "unbeaten",
)
UNCHECKED = Verdict(
    "No instance was held out, so it is not known whether tuning helped. "
    "best.yaml holds the tuned settings.",
    "unchecked",
)


def compare(aim: str, runs: Sequence[tuple[Job, Result]]) -> Verdict:
    """Tuned against default settings. An instance's seeds and cases make one observation."""
    changes = _changes(aim, runs)
    change = statistics.fmean(changes)
    found = f"the tuned settings' {_MEASURES[aim]} is {worded(aim, change)}"
    advice, aside = _TAKE if change < 0 else _KEEP, _overruns(runs)
    if len(changes) == 1:
        text = f"One held-out instance is too few to judge: on it {found}. {advice}{aside}"
        return Verdict(text, "unclear", change)

    reach = margin(changes, 0.975)
    interval = [change - reach, change + reach]
    ends = worded_interval(aim, interval)
    found = f"on {len(changes)} held-out instances {found}"
    texts = {
        "better": f"Tuning helped: {found} (95% interval: {ends}).",
        "worse": f"Tuning made things worse: {found} (95% interval: {ends}). {_KEEP}",
        "same": f"Tuning did not help: {found}. {_KEEP}",
        "unclear": f"Too few instances to tell: {found} (95% interval: {ends}). {advice}",
    }
    finding = finding_of(interval)
    return Verdict(texts[finding] + aside, finding, change, interval)


def _overruns(runs: Sequence[tuple[Job, Result]]) -> str:
    counts = Counter(job.pairing.cell.solver for job, result in runs if result.overrun)
    said = f" {counts[DEFAULT]} default and {counts[TUNED]} tuned runs outlasted their time limit"
    return f"{said}, which counts against them in these figures." if counts else ""


def _changes(aim: str, runs: Sequence[tuple[Job, Result]]) -> list[float]:
    sides = {k: [run for run in runs if run[0].pairing.cell.solver == k] for k in (DEFAULT, TUNED)}
    loss = Losses(aim, sides[DEFAULT])
    loss.refer_to(sides[TUNED])
    defaults, tuned = (settled([loss.charged(*run) for run in side]) for side in sides.values())
    by_instance = defaultdict(list)
    for (job, _), before, after in zip(sides[DEFAULT], defaults, tuned, strict=True):
        by_instance[job.pairing.case.data].append(after - before)
    return [statistics.fmean(each) for each in by_instance.values()]


def worded_interval(aim: str, interval: Sequence[float]) -> str:
    return " to ".join(dict.fromkeys(worded(aim, end) for end in interval))


def worded(aim: str, change: float) -> str:
    """A difference of losses, as in `3% better` or `2 times longer`."""
    if change == 0:
        return "the same"
    if aim in TIMED:
        return (
            f"{math.exp(min(abs(change), 700)):.3g} times {'shorter' if change < 0 else 'longer'}"
        )
    size = abs(change)  # Undo the loss's squeeze, to give a plain relative difference.
    amount = f"{100 * size / (1 - size):.3g}%" if size < 0.9 else "far"
    return f"{amount} {'better' if change < 0 else 'worse'}"
