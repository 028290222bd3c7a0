"""An output folder, for reading. It refers to nothing outside itself, so it can be moved."""

import json
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from loclab.core.errors import InputError
from loclab.core.params import flattened
from loclab.core.problem import Problem, Sense
from loclab.core.result import Result
from loclab.data.source import Source
from loclab.experiment.stored.journal import Journal
from loclab.experiment.stored.snapshot import Snapshot
from loclab.experiment.tuning.outcome import Tuning
from loclab.loading import build_problem

if TYPE_CHECKING:
    import pandas as pd

FORMAT = 2
MANIFEST = "experiment.json"
JOURNAL = "runs.jsonl"

_OUTCOME = (
    *("status", "objective", "bound", "seconds", "seconds_to_best"),
    *("iterations", "stopped_by", "message"),
)
_TIMING = ("overrun", "late")
_PARTS = ("id", "name", "provenance", "seeds", "cases", "cells", "tuning")
_SINCE_FORMAT_2: dict[str, Any] = {"kept": {}, "former": {}, "published": {}}
_FLOATS = ("objective", "bound", "seconds", "seconds_to_best", "best_known", "stop.target")


@dataclass(frozen=True)
class Case:
    """An instance under one choice of the problem's settings."""

    name: str
    """The instance's name, with the settings that tell it from its other cases."""
    instance: str
    problem: str
    settings: Mapping[str, Any]
    sense: Sense
    best_known: float | None
    tolerance: float
    """The problem's rounding error near zero."""
    origin: Mapping[str, Any]
    """The `data.*` or `generator.*` settings that made the instance."""
    notes: Sequence[str]
    data: str
    """The digest of the instance's snapshot."""
    start: Mapping[str, Any] | None = None
    """The solution that every run begins from, if the experiment gives one."""

    def build(self, snapshot: Snapshot) -> Problem[Any]:
        dataset = snapshot.dataset()
        dataset.source, dataset.notes = self.instance, list(self.notes)
        return build_problem(dataset, self.problem, self.settings).problem


@dataclass(frozen=True)
class Cell:
    """A labelled solver on a case. It has a run for each seed."""

    case: str
    solver: str
    method: str
    settings: Mapping[str, Any]
    stop: Mapping[str, Any]
    digest: str
    """Of all that decides its runs' results. Names and labels do not."""

    def key(self, seed: int) -> str:
        return f"{self.digest}-{seed}"


class Folder:
    """The finished runs of the latest command on a folder. It may still be running."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path)
        manifest = read_manifest(self.path)
        self.name: str = manifest["name"]
        self.provenance: Mapping[str, str] = manifest["provenance"]
        self.seeds: Sequence[int] = manifest["seeds"]
        cases = (Case(**each | {"sense": Sense(each["sense"])}) for each in manifest["cases"])
        self.cases: Mapping[str, Case] = {case.name: case for case in cases}
        self.cells: Sequence[Cell] = [Cell(**each) for each in manifest["cells"]]
        self.tunes: str | None = manifest.get("tunes")
        """For a folder of `loclab tune`, the solver's label."""
        self.tuning = Tuning.from_json(manifest["tuning"]) if manifest["tuning"] else None
        """Once that has ended, the trials and the verdict. Its runs are the held-out ones."""
        self.published: Mapping[str, Mapping[str, Mapping[str, float]]] = manifest["published"]
        """Other people's results: by label and case, any of `best`, `mean`, `sd` and `seconds`."""
        self._kept: Mapping[str, str] = manifest["kept"]
        self._journal = Journal(self.path / JOURNAL)

    def result(self, key: str) -> Result:
        """The run in the table's `key` column, with its solution and trace."""
        return self._journal[key].result

    def problem(self, case: str) -> Problem[Any]:
        """Build a case's problem again. Its plugin must be installed or registered."""
        chosen = self.cases[case]
        file = snapshot_path(self.path, chosen.data)
        if not file.is_file():
            raise InputError(f"{file}: the stored instance is missing")
        return chosen.build(Snapshot(chosen.data, file.read_bytes()))

    def table(self) -> "pd.DataFrame":
        """A row for each finished run."""
        import pandas as pd

        table = pd.DataFrame(self.rows(), columns=self.columns())
        floats = (each for each in table if each in _FLOATS or each.startswith("details."))
        return table.astype(dict.fromkeys(floats, float))

    def columns(self) -> list[str]:
        described = dict.fromkeys(key for cell in self.cells for key in self._described(cell))
        rows = self.rows() if self._journal.has_numbers else ()
        own = dict.fromkeys(name for row in rows for name in row if name.startswith("details."))
        last = [*own, *_TIMING, "stale", "host", "key"]
        return list(dict.fromkeys(["instance", "solver", "seed", *_OUTCOME, *described, *last]))

    def rows(self) -> Iterator[dict[str, Any]]:
        for cell in self.cells:
            described = self._described(cell)
            for seed in self.seeds:
                if (key := self._stored_key(cell, seed)) in self._journal:
                    result, _, host = self._journal[key]
                    outcome = {name: getattr(result, name) for name in (*_OUTCOME, *_TIMING)}
                    origin = {"stale": key != cell.key(seed), "host": host, "key": key}
                    yield {**described, "seed": seed, **outcome, **result.numbers, **origin}

    def _stored_key(self, cell: Cell, seed: int) -> str:
        """The key of the run, or of one by other code that stands in for it."""
        return self._kept.get(cell.key(seed), cell.key(seed))

    def _described(self, cell: Cell) -> dict[str, Any]:
        case = self.cases[cell.case]
        return {
            "instance": case.instance,
            "solver": cell.solver,
            "best_known": case.best_known,
            "case": case.name,
            "method": cell.method,
            **described(case, cell),
        }


def described(case: Case, cell: Cell) -> dict[str, Any]:
    """The settings of a run under their dotted names, lists and mappings as JSON."""
    groups = {"problem": case.settings, "solver": flattened(cell.settings), "stop": cell.stop}
    dotted = {f"{group}.{k}": v for group, values in groups.items() for k, v in values.items()}
    return {
        key: json.dumps(value, ensure_ascii=False) if isinstance(value, list | dict) else value
        for key, value in {"problem": case.problem, **dotted, **case.origin}.items()
    }


def read_manifest(folder: Path) -> dict[str, Any]:
    if not (folder / MANIFEST).is_file():
        raise InputError(f"{folder}: this is not an experiment's folder: it has no {MANIFEST}")
    source = Source(folder / MANIFEST)
    manifest = source.json
    if not isinstance(manifest, dict) or not isinstance(manifest.get("format"), int):
        raise source.error("this file was not written by loclab")
    if not 1 <= manifest["format"] <= FORMAT:
        raise source.error(f"format {manifest['format']} needs a newer loclab")
    if missing := [part for part in _PARTS if part not in manifest]:
        raise source.error(f"it has no '{missing[0]}': it is damaged, or needs a newer loclab")
    return _SINCE_FORMAT_2 | manifest


def snapshot_path(folder: Path, digest: str) -> Path:
    return folder / "instances" / f"{digest}.json.gz"
