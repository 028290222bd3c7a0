"""What is known of a plugin's components without importing them.

Importing every problem's kernels takes longer than a small solve. So the registry keeps on disk
what the hooks of the built-in plugins return, and calls them again when a source file has changed.
"""

import importlib
import sys
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from loclab.core.clock import off_clock
from loclab.data.further import declared


class Address(NamedTuple):
    """Where a class is defined."""

    module: str
    name: str

    @classmethod
    def of(cls, defined: type) -> "Address":
        return cls(defined.__module__, defined.__qualname__)

    def imported(self) -> Any:
        """The class, or None if nothing has imported it."""
        return getattr(sys.modules.get(self.module), self.name, None)


@dataclass(frozen=True)
class Listing:
    """One component."""

    kind: str
    name: str
    address: Address
    fits: tuple[Address, ...]
    """Of a capability, the problem classes."""
    columns: dict[str, list[str]]
    """Of a problem, the further columns that it reads for `clients` and for `sites`."""
    held: Any = field(default=None, compare=False)
    """The class itself, unless this listing comes from the disk."""

    @classmethod
    def of(cls, kind: str, component: Any) -> "Listing":
        fits = component.fits if kind == "capability" else ()
        homes = tuple(map(Address.of, fits if isinstance(fits, tuple) else (fits,)))
        sides = declared(component) if kind == "problem" else {}
        columns = {side: [column.name for column in each] for side, each in sides.items()}
        return cls(kind, component.name, Address.of(component), homes, columns, component)

    @property
    def component(self) -> Any:
        if found := self.held or self.address.imported():
            return found
        with off_clock():
            return getattr(importlib.import_module(self.address.module), self.address.name)

    def is_of(self, component: type) -> bool:
        return component is (self.held or self.address.imported())

    def serves(self, problem: type) -> bool:
        """Whether this capability fits a problem, whose bases must all have been imported."""
        if self.held:
            return issubclass(problem, self.held.fits)
        return issubclass(problem, tuple(filter(None, map(Address.imported, self.fits))))
