"""What a problem keeps of the instance that it was built from: its file and its size."""

import json
import tempfile
import weakref
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from loclab.core.referee import plain
from loclab.data.dataset import Dataset


def sizes_of(dataset: Dataset) -> dict[str, int]:
    """`n` counts the clients, or else the vertices, and `m` the candidate sites."""
    sizes: dict[str, int] = {}
    if dataset.network is not None:
        vertices = len(dataset.network.vertices)
        sizes = {"n": vertices, "m": vertices, "vertices": vertices}
    if dataset.clients is not None:
        sizes = {"m": len(dataset.clients), **sizes, "n": len(dataset.clients)}
    if dataset.costs is not None:
        sizes["n"], sizes["m"] = dataset.costs.shape
    if dataset.sites is not None:
        sizes["m"] = len(dataset.sites)
    return sizes


def native_bytes(document: Mapping[str, Any], problem: str, settings: Mapping[str, Any]) -> bytes:
    """A native document that states the problem as it is being solved."""
    given = {key: value for key, value in settings.items() if value is not None}
    return json.dumps(plain({**document, "problem": problem, **given})).encode()


class ScratchFile:
    """A file that is written when its path is first asked for, and lasts as long as this object."""

    def __init__(self, name: str, content: Callable[[], bytes], within: Path | None = None) -> None:
        self._arguments = name, content, within
        self._path: Path | None = None

    def __call__(self) -> Path:
        name, content, within = self._arguments
        if self._path is None:
            folder = tempfile.TemporaryDirectory(prefix="loclab-", dir=within)
            weakref.finalize(self, folder.cleanup)
            (path := Path(folder.name, name)).write_bytes(content())
            self._path = path
        return self._path

    def __reduce__(self) -> tuple[Any, ...]:
        return ScratchFile, self._arguments
