"""The hooks that a plugin may implement. Built-in plugins use the same ones."""

from collections.abc import Iterable
from pathlib import Path

import pluggy

hookimpl = pluggy.HookimplMarker("loclab")
hookspec = pluggy.HookspecMarker("loclab")


@hookspec
def register_problems() -> Iterable[type]:
    """Subclasses of Problem."""
    return ()


@hookspec
def register_solvers() -> Iterable[type]:
    """Subclasses of Solver, and solver functions."""
    return ()


@hookspec
def register_acceptances() -> Iterable[type]:
    """Subclasses of Acceptance."""
    return ()


@hookspec
def register_capabilities() -> Iterable[type]:
    """Neighborhoods, branchings and the like, for any plugin's problems. List defaults first."""
    return ()


@hookspec
def register_readers() -> Iterable[type]:
    """Subclasses of Reader."""
    return ()


@hookspec
def register_generators() -> Iterable[type]:
    """Subclasses of Generator."""
    return ()


@hookspec
def register_presets() -> Iterable[Path]:
    """Folders of Hydra groups, laid out like loclab's conf/."""
    return ()
