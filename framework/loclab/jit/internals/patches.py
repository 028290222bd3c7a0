"""The two changes that hold for all of numba in this process, and not only for kernels."""

import functools
from collections.abc import Callable
from typing import Any

from loclab.compiling import compiling
from loclab.core.clock import thread_clock
from loclab.jit.fallback import relying_on


@relying_on("clock")
def keep_numba_off_the_clock() -> None:
    """numba holds its compiler lock both to compile and to load from the cache."""
    import numpy.ma  # noqa: F401  (NumPy would import it within the first run.)
    from numba.core import event

    def listen(kind: str, start: Callable[[Any], None], end: Callable[[], None]) -> None:
        methods = {"on_start": lambda _, seen: start(seen), "on_end": lambda *_: end()}
        event.register(kind, type("Listener", (event.Listener,), methods)())

    listen("numba:compiler_lock", lambda _: thread_clock().pause(), lambda: thread_clock().resume())
    listen("numba:compile", lambda seen: compiling.begin(_name(seen)), compiling.end)


def _name(compilation: Any) -> str:
    with relying_on("clock"):
        return compilation.data["dispatcher"].py_func.__qualname__
    return "a kernel"


@relying_on("interrupts")
def return_errors_of_boxing() -> None:
    """Lets Ctrl-C surface from a kernel as the exception that it is.

    A signal that comes during a kernel is handled in the first Python code after it. That is
    numba's own, which unpickles the class of an array or a named tuple to return. numba does not
    look whether that raised, and goes on with a null pointer: a crash, or an unrelated error.
    """
    from numba.core import cgutils
    from numba.core.pythonapi import PythonAPI

    def returning_errors(generate: Callable[..., Any]) -> Callable[..., Any]:
        @functools.wraps(generate)
        def checked(api: Any, *arguments: Any, **keywords: Any) -> Any:
            made = generate(api, *arguments, **keywords)
            with relying_on("interrupts"):
                called_by_python = api.builder.function.return_value.type == api.pyobj
                if called_by_python:
                    with cgutils.if_unlikely(api.builder, cgutils.is_null(api.builder, made)):
                        api.builder.ret(made)
            return made

        return checked

    for name in ("unserialize", "from_native_value"):
        setattr(PythonAPI, name, returning_errors(getattr(PythonAPI, name)))
