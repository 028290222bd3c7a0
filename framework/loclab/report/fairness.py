"""What may make a comparison unfair."""

import json
from collections.abc import Iterator

import pandas as pd

from loclab.core.errors import listing
from loclab.core.params import flattened
from loclab.experiment.folder import Cell, Folder
from loclab.report.scores import Scores


def cautions(folder: Folder, scores: Scores) -> Iterator[str]:
    runs = scores.runs
    for solver, own in runs[runs["overrun"] > 0].groupby("solver", sort=False):
        late = f" {own['late'].sum():,} had their solution too late." * bool(own["late"].any())
        yield (
            f"{solver} overran its time limit in {_share(own, runs, solver)} runs, by up to "
            f"{own['overrun'].max():.3g} s. Only what it reported in time counts.{late}"
        )
    counted = set(runs["solver"][runs["stopped_by"].isin(["iterations", "stall"])])
    counted |= {cell.solver for cell in folder.cells if not cell.stop["seconds"]}
    if counted and len(set(map(_method, folder.cells))) > 1:
        yield (
            "Different methods are compared by iterations, but an iteration of one may be a "
            f"thousand times the work of another's. That concerns {listing(sorted(counted))}. "
            "For a fair comparison, set stop.seconds alone."
        )
    for solver, own in runs[runs["stale"]].groupby("solver", sort=False):
        yield (
            f"{_share(own, runs, solver)} runs of {solver} are stale: other code than the latest "
            "made them, and they were kept."
        )
    if " | " in (processors := folder.provenance.get("processor", "")):
        yield f"The runs were made on different processors, so times may not compare: {processors}."


def _share(own: pd.DataFrame, runs: pd.DataFrame, solver: str) -> str:
    return f"{len(own):,} of {(runs['solver'] == solver).sum():,}"


def _method(cell: Cell) -> str:
    """What an iteration depends on: the solver, its parts, and a program's command."""
    settings = flattened(cell.settings).items()
    parts = [value for key, value in settings if key.rpartition(".")[2] in ("name", "command")]
    return json.dumps([cell.method, parts])
