"""Refusing a dense matrix before it exhausts the machine."""

import functools
import sys
from pathlib import Path

from loclab.core.errors import InputError

_ALWAYS_FITS = 1 << 27
_COPIES = 3
"""Solvers keep sorted or transposed copies beside a matrix."""
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def require_memory(rows: int, columns: int) -> None:
    """Refuse a matrix of floats that would take more than a third of the memory."""
    size = 8 * rows * columns
    if size > _ALWAYS_FITS and size * _COPIES > _memory():
        raise InputError(
            f"a {rows:,} x {columns:,} matrix takes {size / 1e9:,.1f} GB, and the limit here is "
            f"{_memory() / _COPIES / 1e9:,.1f} GB, a third of the memory; use fewer clients or "
            "candidate sites (data.sites=FILE)"
        )


@functools.cache
def _memory() -> int:
    """The bytes that the machine has, or that a container or a batch job allows."""
    import psutil

    limits = [psutil.virtual_memory().total]
    if sys.platform == "linux":
        limits.append(psutil.Process().rlimit(psutil.RLIMIT_AS)[0])
        stated = (
            path.read_text().strip() for path in map(Path, _CONTAINER_LIMITS) if path.exists()
        )
        limits += [int(limit) for limit in stated if limit.isdigit()]
    return min(limit for limit in limits if limit > 0)
