"""An output folder, for writing. One command holds it at a time."""

import dataclasses
import json
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import filelock
import yaml

from loclab.config.experiment import Composed, Experiment
from loclab.config.tuning import TuningSettings
from loclab.core.errors import InputError
from loclab.core.params import parameters
from loclab.core.referee import plain
from loclab.experiment.folder import (
    FORMAT,
    JOURNAL,
    MANIFEST,
    Case,
    Cell,
    Folder,
    read_manifest,
    snapshot_path,
)
from loclab.experiment.keys.identity import former_tasks
from loclab.experiment.plan import Plan
from loclab.experiment.stored.journal import Journal
from loclab.experiment.stored.provenance import provenance
from loclab.experiment.tuning.outcome import Tuning
from loclab.export import write_csv
from loclab.files import replacing, write_text

_TABLE = "results.csv"
_UNRECORDED = ("output", "executor", "tracking")
"""Settings that say nothing about the results, and whose addresses may hold a password."""


class Store:
    def __init__(self, path: Path, tunes: str | None) -> None:
        self.path, self._tunes = path, tunes
        resumed = (path / MANIFEST).exists()
        if not resumed and (path / _TABLE).exists():
            raise InputError(f"{path}: it holds a {_TABLE} that is not loclab's; choose an output=")
        new: dict[str, Any] = {"id": uuid.uuid4().hex, "tunes": tunes}
        earlier = read_manifest(path) if resumed else new
        if (other := earlier.get("tunes")) != tunes:
            held = f"the tuning of {other}" if other else "an experiment's results"
            raise InputError(
                f"{path}: it holds {held}, which this would replace; choose an output="
            )
        self.id: str = earlier["id"]
        self.provenance = provenance()
        self.journal = Journal(path / JOURNAL)
        self.former = former_tasks(path)
        self.kept: dict[str, str] = {}
        """The runs by other code that stand in for wanted ones, by the wanted key."""

    def write_settings(self, composed: Composed) -> None:
        """The resolved settings: a YAML document for each combination of a sweep."""
        keys = sorted(parameters(Experiment), key=parameters(TuningSettings).__contains__)
        documents = [
            plain({key: getattr(variant, key) for key in keys if key not in _UNRECORDED})
            for variant in composed.variants
        ]
        text = yaml.safe_dump_all(documents, sort_keys=False, allow_unicode=True)
        write_text(self.path / "resolved.yaml", text)

    def write_plan(self, plan: Plan, tuning: Tuning | None = None) -> None:
        """Say which runs the folder now shows. Those of earlier plans stay in the journal."""
        for case in plan.cases:
            self.write_snapshot(case.data, plan.snapshots[case.data].content)
        cells = (pairing.cell for pairing in plan.pairings)
        more = {"tuning": tuning and dataclasses.asdict(tuning), "published": plan.published}
        self.write_manifest(plan.settings.name, plan.seeds, plan.cases, cells, **more)

    def write_snapshot(self, digest: str, content: bytes) -> None:
        if not (file := snapshot_path(self.path, digest)).exists():
            file.parent.mkdir(exist_ok=True)
            with replacing(file) as temporary:
                temporary.write_bytes(content)

    def write_manifest(
        self,
        name: str,
        seeds: Iterable[int],
        cases: Iterable[Case],
        cells: Iterable[Cell],
        **more: Any,
    ) -> None:
        manifest = {
            "format": FORMAT,
            "id": self.id,
            "name": name,
            "provenance": self.provenance,
            "seeds": list(seeds),
            "cases": list(map(dataclasses.asdict, cases)),
            "cells": list(map(vars, cells)),
            "kept": self.kept,
            "former": self.former,
            "tunes": self._tunes,
            "tuning": None,
        }
        write_text(self.path / MANIFEST, json.dumps(manifest | more))

    def write_table(self) -> Folder:
        folder = Folder(self.path)
        columns = folder.columns()

        def rows() -> Iterator[Iterable[Any]]:
            yield columns
            yield from (map(row.get, columns) for row in folder.rows())

        write_csv(self.path / _TABLE, rows)
        return folder


@contextmanager
def open_store(path: Path, tunes: str | None) -> Iterator[Store]:
    """The system releases the lock when the process ends, however it ends."""
    try:
        path.mkdir(parents=True, exist_ok=True)
        lock = filelock.FileLock(path / ".lock").acquire(blocking=False)
    except filelock.Timeout:
        raise InputError(f"{path}: another loclab command is working in this folder") from None
    except (FileExistsError, NotADirectoryError, PermissionError) as error:
        raise InputError(f"{path}: cannot use it as the output folder: {error.strerror}") from None
    with lock:
        store = Store(path, tunes)
        with store.journal.appending():
            yield store
