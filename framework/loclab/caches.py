"""Files that only save time: machine code, and what the plugins register. Any may be deleted."""

import importlib.util
import os
import pickle
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import platformdirs

used: set[Path] = set()
"""The files that this process has read or written."""


def cache_folders(package: Path) -> list[Path]:
    """Files are looked for in each, and saved in the first that can be written."""
    chosen = os.environ.get("NUMBA_CACHE_DIR") or package / "__pycache__"
    return [Path(chosen).absolute(), platformdirs.user_cache_path("loclab")]


def recall(folders: Sequence[Path], name: str, key: Any) -> Any:
    """What was kept under this name and key, or None."""
    for path in (folder / name for folder in folders):
        if (value := _entries(path).get(key)) is not None:
            used.add(path)
            return value
    return None


def keep(folders: Sequence[Path], name: str, contents: bytes) -> None:
    """Save a pickled dict for `recall`. A full disk costs only the next process's time."""
    for path in (folder / name for folder in folders):
        draft = path.with_suffix(f".{os.urandom(8).hex()}")
        with suppress(OSError):
            path.parent.mkdir(parents=True, exist_ok=True)
            try:
                draft.write_bytes(contents + _checksum(contents))
                used.add(draft.replace(path))
                return
            finally:
                draft.unlink(missing_ok=True)


def intact(path: Path) -> bytes:
    """A file's contents, or nothing. Damaged machine code might load, and then do anything."""
    with suppress(OSError):
        contents = path.read_bytes()
        if contents[-4:] == _checksum(contents[:-4]):
            return contents[:-4]
    return b""


def module_path(name: str) -> Path:
    """The folder of a top-level package or the file of a module, found without importing it."""
    spec = importlib.util.find_spec(name)
    source = Path((spec and spec.origin) or name)
    return source.parent if source.name == "__init__.py" else source


def sources_stamp(modules: Iterable[Path]) -> int:
    """A number that changes with these files, or with any Python file in these folders."""
    stamp = 0
    for file in (file for module in modules for file in _sources(module)):
        with suppress(OSError):
            stamp = zlib.crc32(file.read_bytes(), stamp)
    return stamp


def _sources(module: Path) -> Iterator[Path]:
    if module.suffix == ".py":
        yield module
    elif module.name != "__pycache__" and module.is_dir():
        for each in sorted(module.iterdir()):
            yield from _sources(each)


def _entries(path: Path) -> dict[Any, Any]:
    with suppress(ImportError, AttributeError):  # A class that it names may be gone.
        if contents := intact(path):
            return pickle.loads(contents)
    return {}


def _checksum(contents: bytes) -> bytes:
    return zlib.crc32(contents).to_bytes(4)
