"""Writing files whole or not at all, and finding those that are to be read."""

import logging
import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

_settings_folder = ContextVar("settings_folder", default=Path())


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
    return (
        given if given.exists() and not (base / given).exists() else base / or_sample(given, base)
    )


def settings_folder() -> Path:
    """The folder of the file whose settings are being built, or else the working one."""
    return _settings_folder.get()


@contextmanager
def settings_from(folder: Path) -> Iterator[None]:
    token = _settings_folder.set(folder)
    try:
        yield
    finally:
        _settings_folder.reset(token)


def bundled(folder: str) -> Path:
    """`conf` or `instances`: beside the sources in a checkout, inside the package in a wheel."""
    package = Path(__file__).parent
    installed = package / "bundled" / folder
    return installed if installed.is_dir() else package.parents[1] / folder


def or_sample(path: Path, base: Path = Path()) -> Path:
    """Where there is no folder instances/, a path in it names one of loclab's own samples."""
    if path.parts[:1] != ("instances",) or any(
        (at / "instances").exists() for at in (base, Path())
    ):
        return path
    if not (sample := bundled("instances").parent / path).is_file():
        return path
    logging.getLogger("loclab").warning("%s is loclab's own sample, %s", path, sample)
    return sample
