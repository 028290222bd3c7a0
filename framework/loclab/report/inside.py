"""What went on inside the runs: what their parts found, and the numbers that solvers attached."""

from collections import Counter
from collections.abc import Iterator

import pandas as pd

from loclab.experiment.folder import Folder
from loclab.report.scores import Scores
from loclab.report.tables import Table

_COUNTS = ("improvements", "best solutions", "best bounds")


def contributions(folder: Folder, scores: Scores) -> Iterator[Table]:
    counts: dict[tuple[str, str], Counter[str]] = {}
    valid = scores.runs[~scores.runs["failed"] & ~scores.runs["late"]]
    for solver, key in zip(valid["solver"], valid["key"], strict=True):
        result, latest = folder.result(key), {}
        objective = bound = None
        for point, part in zip(result.trace, result.found_by, strict=False):
            own = counts.setdefault((solver, part or "itself, or the start"), Counter())
            if point.objective != objective:
                own["improvements"] += 1
                objective, latest["best solutions"] = point.objective, own
            elif point.bound != bound:
                latest["best bounds"] = own
            bound = point.bound
        for name, own in latest.items():
            own[name] += 1
    if counts:
        rows = [(*names, *(own[each] for each in _COUNTS)) for names, own in counts.items()]
        caption = (
            "How often each part improved on the best solution, and in how many runs it found the "
            "final solution and the final bound."
        )
        yield Table("parts", pd.DataFrame(rows, columns=["solver", "part", *_COUNTS]), caption)


def own_numbers(scores: Scores) -> Iterator[Table]:
    if columns := [name for name in scores.runs if name.startswith("details.")]:
        means = scores.runs.groupby("solver", sort=False)[columns].mean().dropna(how="all")
        yield Table("details", means.reset_index(), "The mean of each over the runs that gave it.")
