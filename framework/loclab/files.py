"""Writing files whole or not at all, and finding those that are to be read."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A temporary path to write to. It becomes `path` only if the block succeeds."""
    temporary = path.with_name(f".{secrets.token_hex(6)}{path.suffix}")
    try:
        yield temporary
        with temporary.open("rb+") as written:
            os.fsync(written.fileno())
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    with replacing(path) as temporary:
        temporary.write_text(text, encoding="utf-8", newline="")


def locate(path: str | Path, base: Path) -> Path:
    """A path from the folder of the file that names it or, failing that, from the working one."""
    given = Path(path).expanduser()
    return given if given.exists() and not (base / given).exists() else base / given


def bundled(folder: str) -> Path:
    """`conf` or `instances`: beside the sources in a checkout, inside the package in a wheel."""
    package = Path(__file__).parent
    installed = package / "bundled" / folder
    return installed if installed.is_dir() else package.parents[1] / folder
