"""What `@kernel` makes of a function."""

# mypy: allow-subclassing-any

import functools
import inspect
from collections.abc import Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from numba.core.registry import CPUDispatcher

from loclab.core.clock import off_clock
from loclab.jit.internals import linking
from loclab.jit.internals.cache import Cache


def dispatcher(function: Any, options: dict[str, Any], folders: Sequence[Path]) -> Any:
    made = _Kernel(function, {}, options | {"nopython": True})
    if folders:
        made._cache = Cache(function, folders)
    return made


class _Kernel(CPUDispatcher):
    """A kernel as Python calls it."""

    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        if not inspect.isgeneratorfunction(self.py_func):
            self._compiler.compile = lambda types, _: linking.link(self._body, tuple(types))

    @functools.cached_property
    def _body(self) -> linking.Body:
        return linking.Body(self.py_func, {}, self.targetoptions | {"no_cpython_wrapper": True})

    @property
    def _numba_type_(self) -> Any:
        return self._body._numba_type_

    # Before it takes its lock, numba spends up to a millisecond on the types of new arguments.

    def typeof_pyval(self, value: Any) -> Any:
        with nullcontext() if self.overloads else off_clock():
            return super().typeof_pyval(value)

    def _compile_for_args(self, *arguments: Any, **keywords: Any) -> Any:
        with off_clock():
            return super()._compile_for_args(*arguments, **keywords)
