"""What makes two runs the same. A key is `TASK.CODE-SEED`: what was asked, and what answered."""

import re
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from loclab.core.errors import InputError
from loclab.core.params import as_setting, parameters
from loclab.core.referee import plain
from loclab.experiment.folder import MANIFEST, Case, Folder, read_manifest
from loclab.experiment.keys.fingerprint import digest
from loclab.experiment.stored.journal import Journal
from loclab.registry import registry


def task_digest(
    case: Case, solver: type, settings: Any, stop: Mapping[str, Any], threads: int
) -> str:
    """Defaults belong to the code, so a release may add or change a setting."""
    problem = _changes(registry().find("problem", case.problem).Settings, case.settings)
    limits = {key: value for key, value in stop.items() if value is not None}
    method = getattr(solver, "name", ""), _changes(solver, settings)
    return digest(case.data, case.problem, problem, case.start, method, limits, threads)


def _changes(declared: type, values: Mapping[str, Any]) -> dict[str, Any]:
    defaults = plain({key: as_setting(each.default) for key, each in parameters(declared).items()})
    return {key: value for key, value in values.items() if (key, value) not in defaults.items()}


def former_tasks(path: Path) -> dict[str, str]:
    """The task behind each of a folder's digests of format 1, which did not tell it from the code.

    Only those of its last plan can be traced.
    """
    if not (path / MANIFEST).exists():
        return {}
    manifest = read_manifest(path)
    tasks: dict[str, str] = dict(manifest["former"])
    if manifest["format"] == 1:
        folder, settings = Folder(path), path / "resolved.yaml"
        found = re.search(
            r"^threads: (\d+)", settings.read_text("utf-8") if settings.exists() else "", re.M
        )
        for cell in folder.cells:
            with suppress(InputError):  # Its plugin is gone, so no plan can ask for it.
                solver, case = registry().find("solver", cell.method), folder.cases[cell.case]
                threads = int(found[1]) if found else 1
                tasks[cell.digest] = task_digest(case, solver, cell.settings, cell.stop, threads)
    return tasks


class OtherCode:
    """Finds the stored runs that differ from wanted ones in nothing but the code that made them."""

    def __init__(self, journal: Journal, former: Mapping[str, str]) -> None:
        self._journal, self._former = journal, former
        self._latest = {self._task(key): key for key in journal if journal.succeeded(key)}

    def among(self, keys: Collection[str]) -> dict[str, str]:
        """The stored key for each of these that lacks a run of its own."""
        missing = (key for key in keys if self._latest and not self._journal.succeeded(key))
        found = ((key, self._latest.get(self._task(key))) for key in missing)
        return {key: older for key, older in found if older and older not in keys}

    def sharing_code(self, keys: Iterable[str]) -> int:
        """How many stored runs were made by the same code as one of these."""
        codes = set(map(self._code, keys))
        return sum(self._code(key) in codes for key in self._latest.values())

    def _task(self, key: str) -> str:
        cell, _, seed = key.rpartition("-")
        return f"{self._former.get(cell, cell.partition('.')[0])}-{seed}"

    def _code(self, key: str) -> str:
        return key.rpartition("-")[0].partition(".")[2]


def notice(count: int, kept: bool) -> str:
    runs = "1 stored run was" if count == 1 else f"{count:,} stored runs were"
    made = f"{runs} made by code that has changed since."
    if kept:
        return f"{made} With stale=keep they stand, and the report says so."
    return f"{made} They are repeated, unless you set stale=keep."
