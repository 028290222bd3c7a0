"""Keeps machine code between processes, in one file for each kernel and its argument types."""

import hashlib
import pickle
import sys
import uuid
import zlib
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
from numba.core import compiler, serialize

_ADDRESSES = ("numba.dynamic.globals", ".numba.unresolved")
"""How numba names pointers to large arrays and C functions, and between kernels that recurse."""


class Cache:
    """Stands in for numba's, whose index loses entries when two processes compile at once.

    A file ends in a checksum, since damaged machine code may load and then do anything.
    """

    def __init__(self, function: Any, folders: Sequence[Path]) -> None:
        self._function, self._folders = function, folders
        self.cache_path = str(folders[0])

    def load_overload(self, arguments: Any, context: Any) -> Any:
        for folder in self._folders:
            if saved := _read(folder / self._name(arguments, context)).get(arguments):
                context.refresh()
                return compiler.CompileResult._rebuild(context, *saved)
        return None

    def save_overload(self, arguments: Any, compiled: Any) -> None:
        variables = compiled.library._final_module.global_variables
        if compiled.lifted or any(each.name.startswith(_ADDRESSES) for each in variables):
            return  # It holds addresses of this process.
        for folder in self._folders:
            with suppress(OSError):  # A full disk costs only the next process's time.
                path = folder / self._name(arguments, compiled.target_context)
                _write(path, _read(path) | {arguments: compiled._reduce()})
                return

    def flush(self) -> None:
        """The files are named by their sources, so none is ever out of date."""

    def _name(self, arguments: Any, context: Any) -> str:
        """Two named tuples may print alike, so a file holds a dict by the types themselves."""
        function, machine = self._function, context.codegen().magic_tuple()
        cells = [cell.cell_contents for cell in function.__closure__ or ()]
        code = function.__code__.co_firstlineno, function.__code__.co_code, serialize.dumps(cells)
        key = f"{arguments}{code}{machine}{numba.__version__}{sys.implementation.cache_tag}"
        name = function.__qualname__.replace("<", "").replace(">", "")
        return f"{name}-{hashlib.sha256(key.encode()).hexdigest()[:16]}.kernel"


def _read(path: Path) -> dict[Any, Any]:
    with suppress(OSError, ImportError, AttributeError):  # A class of its arguments may be gone.
        contents = path.read_bytes()
        if len(contents) > 4 and contents[-4:] == _checksum(contents[:-4]):
            return pickle.loads(contents)
    return {}


def _write(path: Path, entries: dict[Any, Any]) -> None:
    contents, draft = serialize.dumps(entries), path.with_suffix(f".{uuid.uuid4().hex}")
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        draft.write_bytes(contents + _checksum(contents))
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _checksum(contents: bytes) -> bytes:
    return zlib.crc32(contents).to_bytes(4)
