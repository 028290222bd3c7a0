"""Cache files that are compiled anew when they are damaged."""

import io
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from numba.core.caching import IndexDataCacheFile


def check_cache_files(dispatcher: Any) -> None:
    dispatcher._cache._cache_file.__class__ = _CheckedFiles


class _CheckedFiles(IndexDataCacheFile):  # type: ignore[misc]
    """Each file ends in a checksum, since damaged machine code may load and then do anything.

    A data file also holds its key: its number is given out again once an index is lost.
    """

    def load(self, key: Any) -> Any:
        saved_key, data = super().load(key) or (None, None)
        return data if saved_key == key else None

    def save(self, key: Any, data: Any) -> None:
        with suppress(OSError):  # A full disk costs only the next process's time.
            super().save(key, (key, data))

    def _load_index(self) -> Any:
        return super()._load_index() if _intact(self._index_path) else {}

    def _load_data(self, name: str) -> Any:
        return super()._load_data(name) if _intact(self._data_path(name)) else None

    @contextmanager
    def _open_for_write(self, path: str) -> Iterator[io.BytesIO]:
        yield (contents := io.BytesIO())
        with super()._open_for_write(path) as file:
            file.write(contents.getvalue() + _checksum(contents.getvalue()))


def _intact(path: str) -> bool:
    try:
        contents = Path(path).read_bytes()
    except OSError:
        return False
    return len(contents) > 4 and contents[-4:] == _checksum(contents[:-4])


def _checksum(contents: bytes) -> bytes:
    return zlib.crc32(contents).to_bytes(4)
