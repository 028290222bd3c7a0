"""Where the annotated attributes of a `Compiled` class are kept."""

import ctypes
import functools
import typing
from collections.abc import Callable
from typing import Any, ClassVar, NamedTuple

_CELLS = {bool: ctypes.c_bool, int: ctypes.c_int64, float: ctypes.c_double}


class Layout(NamedTuple):
    cells: Any
    """A C struct: the addresses of the object, its fixed attributes and its parts; its numbers."""
    numbers: dict[str, type]
    parts: list[str]
    """The attributes that are `Compiled` themselves."""
    fixed: list[str]


def read_layout(cls: type) -> Layout:
    numbers: dict[str, type] = {}
    parts: list[str] = []
    fixed: list[str] = []
    for name, hint in typing.get_type_hints(cls).items():
        if typing.get_origin(hint) is ClassVar or name == "_cells":
            continue
        if hint in _CELLS:
            numbers[name] = hint
        else:
            (parts if hasattr(hint, "_in_kernels") else fixed).append(name)
    fields: list[tuple[str, Any]] = [
        (name, ctypes.c_void_p) for name in ("_owner", "_fixed", *parts)
    ]
    fields += [(name, _CELLS[hint]) for name, hint in numbers.items()]
    return Layout(type("Cells", (ctypes.Structure,), {"_fields_": fields}), numbers, parts, fixed)


layout_of: Callable[[Any], Layout] = functools.cache(read_layout)
"""Kept apart from the class, which must pickle for a worker and is complete only after that."""
