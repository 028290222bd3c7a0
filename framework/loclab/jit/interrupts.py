"""Lets Ctrl-C surface from a kernel as the exception that it is.

A signal that comes during a kernel is handled in the first Python code after it. That is numba's
own, which unpickles the class of an array or a named tuple to return. numba does not look whether
that raised, and goes on with a null pointer: a crash, or an unrelated error.
"""

import functools
from collections.abc import Callable
from typing import Any

from numba.core import cgutils
from numba.core.pythonapi import PythonAPI


def return_errors_of_boxing() -> None:
    for name in ("unserialize", "from_native_value"):
        setattr(PythonAPI, name, _returning_errors(getattr(PythonAPI, name)))


def _returning_errors(generate: Callable[..., Any]) -> Callable[..., Any]:
    @functools.wraps(generate)
    def checked(api: Any, *arguments: Any, **keywords: Any) -> Any:
        made, builder = generate(api, *arguments, **keywords), api.builder
        called_by_python = builder.function.return_value.type == api.pyobj
        if called_by_python:
            with cgutils.if_unlikely(builder, cgutils.is_null(builder, made)):
                builder.ret(made)
        return made

    return checked
