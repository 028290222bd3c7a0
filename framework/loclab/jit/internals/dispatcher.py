"""What `@kernel` makes of a function."""

# mypy: allow-subclassing-any

import functools
import inspect
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from numba import types
from numba.core import errors
from numba.core.registry import CPUDispatcher

from loclab.core.clock import off_clock
from loclab.jit.fallback import broken, relying_on, use_numbas_cache
from loclab.jit.internals.cache import Cache


def dispatcher(function: Any, options: dict[str, Any], folders: Sequence[Path]) -> Any:
    made = _Kernel(function, {}, options | {"nopython": True, "no_cfunc_wrapper": True})
    if folders:
        made._cache, made._folders = Cache(function, folders), folders
    return made


class _Body(CPUDispatcher):
    """A kernel as other kernels call it. Python cannot."""

    def get_call_template(self, arguments: Any, keywords: Any) -> Any:
        """numba would compile anew for each constant argument."""
        try:
            return super().get_call_template(tuple(map(types.unliteral, arguments)), keywords)
        except (errors.TypingError, errors.ForceLiteralArg):
            return super().get_call_template(arguments, keywords)


class _Kernel(CPUDispatcher):
    """A kernel as Python calls it."""

    _folders: Sequence[Path] = ()

    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        self._compile_as_numba, self._compiler.compile = self._compiler.compile, self._compile

    @functools.cached_property
    def _body(self) -> _Body:
        return _body_of(self.py_func, self.targetoptions)

    @property
    def _numba_type_(self) -> Any:
        return super()._numba_type_ if "linking" in broken else self._body._numba_type_

    def _compile(self, arguments: Any, returned: Any) -> Any:
        if (link := _linker()) and not returned and not inspect.isgeneratorfunction(self.py_func):
            return link(self._body, tuple(arguments))
        return self._compile_as_numba(arguments, returned)

    def typeof_pyval(self, value: Any) -> Any:
        """The first time, this takes up to a millisecond."""
        with nullcontext() if self.overloads else off_clock():
            return super().typeof_pyval(value)

    def _compile_for_args(self, *arguments: Any) -> Any:
        """What to call, for arguments of new types. It may be the Python function."""
        objects = [each for each in arguments if hasattr(each, "_in_kernels")]
        with off_clock():
            if "cache" in broken and isinstance(self._cache, Cache):
                use_numbas_cache(self, self._folders)
            try:
                if not objects or "objects" not in broken:
                    return super()._compile_for_args(*arguments)
            except Exception:
                if not objects or objects[0]._numba_is_sound():
                    raise
        return self.py_func


def _body_of(function: Any, options: dict[str, Any]) -> _Body:
    chosen = {}
    with relying_on("linking"):
        from loclab.jit.internals.lowering import Compiler

        chosen["pipeline_class"] = Compiler
    return _Body(function, {}, options | {"no_cpython_wrapper": True}, **chosen)


@functools.cache
def _linker() -> Callable[..., Any] | None:
    """Tried on a trifle first: a failure would spoil numba's own functions for the fallback."""
    with relying_on("linking"):
        from loclab.jit.internals.linking import link

        options = {"nopython": True, "no_cfunc_wrapper": True}
        trifle = _body_of(lambda number: number + 1 if number else 0, options)
        if link(trifle, (types.int64,)).entry_point(6) != 7:
            raise RuntimeError("a kernel gave a wrong result")
    return None if "linking" in broken else link
