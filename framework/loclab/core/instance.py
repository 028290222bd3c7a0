"""What a solver or a limit may ask of a problem's instance, which the problem need not know."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class InstanceFacts:
    file: Callable[[], Path] | None = None
    """Gives the instance's path, having written the file if there is none."""
    settings: Mapping[str, Any] = field(default_factory=dict)
    """The problem's."""
    sizes: Mapping[str, int] = field(default_factory=dict)
    """The numbers of clients, sites and the like."""


_NONE = InstanceFacts()


def facts_of(problem: object) -> InstanceFacts:
    """There are none for a problem that was built from arrays."""
    facts: InstanceFacts = getattr(problem, "_instance_facts", _NONE)
    return facts


def add_facts(problem: object, **facts: Any) -> None:
    vars(problem)["_instance_facts"] = InstanceFacts(**vars(facts_of(problem)) | facts)
