"""The versions and hardware that results came from."""

import os
import platform
from importlib import metadata
from pathlib import Path

from loclab.registry import registry

_LIBRARIES = ("loclab", "numpy", "numba", "scipy", "highspy", "optuna")


def provenance() -> dict[str, str]:
    import psutil

    plugins = (each for each in registry().plugins if not each.built_in)
    return {
        "python": platform.python_version(),
        **{library: metadata.version(library) for library in _LIBRARIES},
        **{f"plugin {plugin.name}": plugin.version for plugin in plugins},
        "system": f"{platform.system()} {platform.release()} {platform.machine()}",
        "processor": processor(),
        "cores": str(os.cpu_count()),
        "memory": f"{psutil.virtual_memory().total / 2**30:.0f} GiB",
    }


def processor() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    lines = cpuinfo.read_text().splitlines() if cpuinfo.exists() else []
    names = (line.split(":")[1].strip() for line in lines if line.startswith("model name"))
    return next(names, None) or platform.processor()
