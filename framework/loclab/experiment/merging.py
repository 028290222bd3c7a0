"""Several output folders as one, for runs that were made on several machines."""

import dataclasses
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from loclab.core.errors import InputError
from loclab.experiment.folder import MANIFEST, Case, Cell, Folder, read_manifest, snapshot_path
from loclab.experiment.store import Store, open_store


def merge(paths: Sequence[Path], output: Path) -> Folder:
    """Copy their runs to a new folder. Of a run that several hold, the first success is kept."""
    folders = [Folder(path) for path in paths]
    for folder in folders:
        if folder.tunes:
            raise InputError(f"{folder.path}: it holds a tuning, which cannot be merged")
    if (output / MANIFEST).exists() and (
        not read_manifest(output).get("merged") or any(map(output.samefile, paths))
    ):
        raise InputError(f"{output}: it holds results, which this would replace; choose another")
    with open_store(output, None) as store:
        merger = _Merger(store)
        for folder in folders:
            merger.add(folder)
        items = dict.fromkeys(item for folder in folders for item in folder.provenance)
        store.provenance = {item: _joined(folders, item) for item in items}
        seeds = sorted({seed for folder in folders for seed in folder.seeds})
        name = " + ".join(dict.fromkeys(folder.name for folder in folders))
        cases, cells = merger.cases.values(), merger.cells.values()
        store.write_manifest(name, seeds, cases, cells, published=merger.published, merged=True)
        return store.write_table()


def _joined(folders: Sequence[Folder], item: str) -> str:
    return " | ".join(dict.fromkeys(f.provenance[item] for f in folders if item in f.provenance))


class _Merger:
    """A name that stands for different things in two folders gets the later folder's name too."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._filled: set[str] = set()
        self.cases: dict[str, Case] = {}
        self.cells: dict[tuple[str, str], Cell] = {}
        self.published: dict[str, dict[str, Any]] = {}

    def add(self, folder: Folder) -> None:
        cases = {name: self._case(case, folder) for name, case in folder.cases.items()}
        labels = {
            label: self._label(
                [cell for cell in folder.cells if cell.solver == label], cases, folder
            )
            for label in dict.fromkeys(cell.solver for cell in folder.cells)
        }
        for own in folder.cells:
            case, label = cases[own.case], labels[own.solver]
            renamed = dataclasses.replace(own, case=case, solver=label)
            cell = self.cells.setdefault((case, label), renamed)
            for seed in folder.seeds:
                self._copy(folder, folder._stored_key(own, seed), cell.key(seed))
        for label, rows in folder.published.items():
            self.published.setdefault(label, {}).update({cases[c]: r for c, r in rows.items()})

    def _case(self, case: Case, folder: Folder) -> str:
        def same(other: Case) -> bool:
            facts = ("data", "problem", "settings", "start")
            return all(getattr(case, each) == getattr(other, each) for each in facts)

        twins = (name for name, other in self.cases.items() if other.instance == case.instance)
        name = next((name for name in twins if same(self.cases[name])), None) or _free(
            case.name, folder, lambda name: name not in self.cases
        )
        known = self.cases.setdefault(name, dataclasses.replace(case, name=name))
        if known.best_known is None:
            self.cases[name] = dataclasses.replace(known, best_known=case.best_known)
        if (file := snapshot_path(folder.path, case.data)).is_file():
            self._store.write_snapshot(case.data, file.read_bytes())
        return name

    def _label(self, cells: Sequence[Cell], cases: dict[str, str], folder: Folder) -> str:
        first, stops = cells[0], {cases[cell.case]: cell.stop for cell in cells}

        def fits(label: str) -> bool:
            return all(
                (other.method, other.stop) == (first.method, stops.get(other.case, other.stop))
                and all(other.settings.get(key, v) == v for key, v in first.settings.items())
                for other in self.cells.values()
                if other.solver == label
            )

        return _free(first.solver, folder, fits)

    def _copy(self, folder: Folder, key: str, wanted: str) -> None:
        journal, kept = self._store.journal, self._store.kept
        settled = wanted in self._filled and journal.succeeded(kept.get(wanted, wanted))
        if key in folder._journal and not settled:
            finished = folder._journal[key]
            if key not in journal or journal[key] != finished:
                journal.append(key, finished)
            self._filled.add(wanted)
            kept.pop(wanted, None) if key == wanted else kept.update({wanted: key})


def _free(name: str, folder: Folder, fits: Callable[[str], bool]) -> str:
    while not fits(name):
        name = f"{name} [{folder.path.resolve().name}]"
    return name
