"""Keeps machine code between processes, in one file for each kernel and its argument types."""

import functools
import hashlib
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numba
from llvmlite import binding as llvm

from loclab.caches import keep, recall
from loclab.jit.fallback import relying_on

_ADDRESSES = ("numba.dynamic.globals", ".numba.unresolved")
"""How numba names pointers to large arrays and C functions, and between kernels that recurse."""

_loaded: dict[str, Any] = {}


class Cache:
    """Stands in for numba's, which needs a writable folder even to read, and loses entries when
    two processes compile at once. It also sets up the whole compiler, SciPy included, to load.
    """

    def __init__(self, function: Any, folders: Sequence[Path]) -> None:
        self._function, self._folders = function, folders
        self.cache_path = str(folders[0])

    def load_overload(self, arguments: Any, context: Any) -> Any:
        with relying_on("cache"):
            from numba.core.compiler import CompileResult

            if saved := recall(self._folders, self._name(arguments, context), arguments):
                needed, parts, *shared = saved
                _offer_runtime()
                if not all(map(llvm.address_of_symbol, needed)):
                    context.refresh()
                for name, code, environments in shared:
                    _load_shared(context.codegen(), name, code, environments)
                return CompileResult._rebuild(context, *parts)
        return None

    @relying_on("cache")
    def save_overload(self, arguments: Any, compiled: Any) -> None:
        from numba.core.serialize import dumps

        shared = {each.name: each for each in getattr(compiled.library, "shared", ())}
        modules = [each._final_module for each in (compiled.library, *shared.values())]
        symbols = [each for one in modules for each in (*one.functions, *one.global_variables)]
        pointers = any(each.name.startswith(_ADDRESSES) for each in symbols)
        if pointers or compiled.lifted or " at 0x" in str(arguments):
            return  # It depends on addresses in this process.
        declared = {each.name for each in symbols if each.is_declaration}
        needed = [name for name in declared - shared.keys() if not name.startswith("llvm.")]
        saved = [needed, compiled._reduce()]
        for name, library in shared.items():
            environments = compiled._replace(library=library)._find_referenced_environments()
            saved.append((name, library.serialize_using_object_code(), environments))
        name = self._name(arguments, compiled.target_context)
        keep(self._folders, name, dumps({arguments: saved}))

    def flush(self) -> None:
        """The folders are named by their sources, so no file is ever out of date."""

    def _name(self, arguments: Any, context: Any) -> str:
        from numba.core.serialize import dumps

        function, code = self._function, self._function.__code__
        cells = function.__closure__ and dumps([e.cell_contents for e in function.__closure__])
        source = code.co_firstlineno, code.co_code, cells, arguments, _classes(arguments)
        machine = context.codegen().magic_tuple(), numba.__version__, sys.implementation.cache_tag
        name = function.__qualname__.replace("<", "").replace(">", "")
        return f"{name}-{hashlib.sha256(f'{source}{machine}'.encode()).hexdigest()[:16]}.kernel"


def _load_shared(generator: Any, name: str, code: Any, environments: list[Any]) -> None:
    """A large function, of which each of its callers' files holds a copy."""
    if name not in _loaded:
        _loaded[name] = generator.unserialize_library(code), environments
        for environment in environments:
            generator.set_env(environment.env_name, environment)


def _classes(types: Any) -> list[Any]:
    """What numba does not print: the classes of named tuples, and the sources of objects."""
    found: list[Any] = []
    for each in types:
        if isinstance(each, numba.types.BaseTuple):
            found += getattr(each, "instance_class", 0), getattr(each, "fields", 0), _classes(each)
        elif hasattr(each, "owner"):
            found += each.owner._digest, _classes(each.parts)
    return found


@functools.cache
def _offer_runtime() -> None:
    """The C functions behind arrays. numba names them to LLVM only as it compiles their callers."""
    from numba.core.runtime import _nrt_python

    for name, address in _nrt_python.c_helpers.items():
        llvm.add_symbol(name if name.startswith("_") else f"NRT_{name}", address)
