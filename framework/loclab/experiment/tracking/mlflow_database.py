"""MLflow's SQLite file and the artifacts beside it, kept fit to be moved, copied and shared."""

import functools
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit
from urllib.request import url2pathname

import filelock
import psutil

_ARTIFACTS = "mlflow-artifacts"
_LOCAL_FILE_SYSTEMS = {
    *("apfs", "bcachefs", "btrfs", "ext2", "ext3", "ext4", "f2fs", "hfs"),
    *("ntfs", "overlay", "refs", "tmpfs", "ufs", "xfs", "zfs"),
}
"""A write-ahead log needs memory that all its users share, which a network cannot give."""


def artifacts_uri(database: Path) -> str:
    return (database.parent / _ARTIFACTS).as_uri()


def local_path(uri: str) -> Path:
    return Path(url2pathname(urlsplit(uri).path))


@contextmanager
def prepared(database: Path) -> Iterator[None]:
    """Make a store ready for MLflow to open. Processes that create one together would crash."""
    database.parent.mkdir(parents=True, exist_ok=True)
    with filelock.FileLock(f"{database}.lock"):
        settle(database)
        _spare_syncs(database.resolve())
        yield


def settle(database: Path) -> None:
    """Suit a store to the place where it is now."""
    with _connection(database) as connection:
        # This fails at once on a file that MLflow would retry for minutes.
        tables = connection.execute("SELECT name FROM sqlite_master").fetchall()
        if not _on_local_disk(database):
            with suppress(sqlite3.OperationalError):  # Another process has it open.
                connection.execute("PRAGMA journal_mode=DELETE")
        elif not tables:
            connection.execute("PRAGMA journal_mode=WAL")
        if ("runs",) in tables:
            _follow_move(connection, artifacts_uri(database))


def fold_log(database: Path) -> None:
    """Move the write-ahead log into the file, so that a copy of the file alone is whole."""
    with _connection(database) as connection:
        connection.execute("PRAGMA wal_checkpoint(TRUNCATE)")


@contextmanager
def _connection(database: Path) -> Iterator[sqlite3.Connection]:
    with closing(sqlite3.connect(database)) as connection, connection:
        yield connection


def _on_local_disk(file: Path) -> bool:
    mounts = {Path(each.mountpoint): each for each in psutil.disk_partitions(all=True)}
    mount = next((mounts[folder] for folder in file.resolve().parents if folder in mounts), None)
    return bool(
        mount and mount.fstype.lower() in _LOCAL_FILE_SYSTEMS and "remote" not in mount.opts
    )


def _follow_move(connection: sqlite3.Connection, here: str) -> None:
    """MLflow holds absolute paths and has no call to change them. Point them beside the file.

    A run whose artifacts stayed behind, as when the file alone was copied, keeps its path.
    """
    moved = connection.execute(
        "SELECT experiment_id FROM experiments "
        "WHERE artifact_location LIKE ? AND artifact_location != ?",
        (f"file:%/{_ARTIFACTS}", here),
    )
    for [experiment] in moved.fetchall():
        runs = "SELECT run_uuid, artifact_uri FROM runs WHERE experiment_id = ?"
        for run, old in connection.execute(runs, (experiment,)).fetchall():
            new = f"{here}/{run}/artifacts"
            ours = old.endswith(f"/{_ARTIFACTS}/{run}/artifacts") and old.startswith("file:")
            if ours and (local_path(new).exists() or not local_path(old).exists()):
                connection.execute(
                    "UPDATE runs SET artifact_uri = ? WHERE run_uuid = ?", (new, run)
                )
        connection.execute(
            "UPDATE experiments SET artifact_location = ? WHERE experiment_id = ?",
            (here, experiment),
        )


@functools.cache
def _spare_syncs(database: Path) -> None:
    """MLflow commits six times a run. With a write-ahead log, a commit need not wait for the disk.

    A power cut can then lose the last few runs, which the next command logs again.
    """
    from sqlalchemy import event, pool

    @event.listens_for(pool.Pool, "connect")
    def relax(connection: Any, _: Any) -> None:
        if isinstance(connection, sqlite3.Connection):
            _, _, file = connection.execute("PRAGMA database_list").fetchone()
            [mode] = connection.execute("PRAGMA journal_mode").fetchone()
            if Path(file) == database and mode == "wal":
                connection.execute("PRAGMA synchronous=NORMAL")
