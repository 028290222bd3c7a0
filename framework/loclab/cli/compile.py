"""Compile the kernels of every problem and solver now, so that no later solve waits for them.

It runs each solver briefly on generated instances. Run it once after installing, on a cluster or
in an image. NUMBA_CACHE_DIR, if it is set, is where the machine code goes.

settings:
  workers=N                        processes; by default one for each core
  plugins=[FILE.py,DIR]            also your own solvers or problems

example:
  loclab compile p-median centroid workers=2
"""

import argparse
import compileall
import hashlib
import logging
import multiprocessing
import os
import pickle
import signal
import sys
import time
from concurrent.futures import ProcessPoolExecutor, as_completed
from importlib import metadata
from pathlib import Path

from llvmlite import binding as llvm

from loclab import caches, local_plugins
from loclab.cli import settings
from loclab.core.params import Parameter
from loclab.registry import registry
from loclab.rehearsal import rehearse

_log = logging.getLogger("loclab")

_WORKERS = Parameter("workers", int, least=1)


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "overrides", nargs="*", metavar="PROBLEM | key=value", help="by default, all problems"
    )


def main(arguments: argparse.Namespace) -> int:
    config = settings.composed([each for each in arguments.overrides if "=" in each], ["workers"])
    named = {registry().find("problem", e).name for e in arguments.overrides if "=" not in e}
    problems = sorted(named) or registry().names("problem")
    workers = _WORKERS.checked(config.get("workers", _cores()))

    sources, folders = _sources(), caches.cache_folders(caches.module_path("loclab"))
    for source in sources:  # With PYTHONDONTWRITEBYTECODE, no import would save this.
        (compileall.compile_dir if source.is_dir() else compileall.compile_file)(source, quiet=2)
    record, stamp = f"compiled-{_identity(problems)}", caches.sources_stamp(sources)
    files = caches.recall(folders, record, stamp)
    if files and all(map(caches.intact, files)):
        print("Everything is compiled already.")
    else:
        files, faults = _compile(problems, workers)
        for fault in faults:
            _log.warning("Warning: %s", fault)
        if not files:
            raise OSError(f"nothing could be saved in {folders[0]}; set NUMBA_CACHE_DIR")
        if not faults:
            caches.keep(folders, record, pickle.dumps({stamp: files}))
    print(_whereabouts(files))
    return 0


def _compile(problems: list[str], workers: int) -> tuple[set[Path], list[str]]:
    """The files of the cache that the problems use, and what went wrong."""
    files: set[Path] = set()
    faults: list[str] = []
    started, workers = time.monotonic(), min(workers, len(problems))
    _log.info("Compiling %d at a time: %s", workers, ", ".join(problems))
    context, plugins = multiprocessing.get_context("spawn"), local_plugins.portable()
    with ProcessPoolExecutor(workers, context, _prepare, (plugins,)) as pool:
        names = {pool.submit(_rehearse, name): name for name in problems}
        for count, future in enumerate(as_completed(names), 1):
            used, found = future.result()
            files, faults = files | used, faults + found
            seconds = time.monotonic() - started
            _log.info("[%d/%d] %s, after %.0f s", count, len(names), names[future], seconds)
    return files, faults


def _prepare(plugins: bytes) -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    local_plugins.adopt(plugins)


def _rehearse(problem: str) -> tuple[set[Path], list[str]]:
    try:
        faults = rehearse(problem)
    except Exception as error:  # One plugin's fault must not hold up the rest.
        faults = [f"{problem}: {type(error).__name__}: {error}"]
    return caches.used, faults


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


def _sources() -> list[Path]:
    """The framework and the installed plugins."""
    entries = (entry for each in registry().entries.values() for entry in each)
    modules = {e.listing.address.module.partition(".")[0] for e in entries if e.plugin.installed}
    return [caches.module_path(name) for name in sorted({"loclab", *modules})]


def _identity(problems: list[str]) -> str:
    """Of all but the sources that decides what is compiled."""
    options = sorted(item for item in os.environ.items() if item[0].startswith("NUMBA_"))
    machine = llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten(), sys.version
    facts = problems, list(map(str, registry().plugins)), options, machine
    return hashlib.sha256(f"{facts}{metadata.version('numba')}".encode()).hexdigest()[:16]


def _whereabouts(files: set[Path]) -> str:
    beside = {file for file in files if "__pycache__" in file.parts}
    places = [f"the __pycache__ folders under {os.path.commonpath(beside)}"] if beside else []
    places += [os.path.commonpath(files - beside)] if files - beside else []
    megabytes = sum(file.stat().st_size for file in files) / 1e6
    return f"The cache, {len(files)} files and {megabytes:.1f} MB, is in {' and '.join(places)}"
