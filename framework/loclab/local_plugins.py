"""Plugins without packaging: a single .py file, or classes made in a notebook or a script."""

import hashlib
import inspect
import linecache
import os
import re
import sys
import traceback
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar

from loclab.core.errors import InputError
from loclab.data.source import Source
from loclab.registry import KINDS, Plugin, call_hooks, kind_of, registry

T = TypeVar("T", bound=type | str | os.PathLike[str])


@dataclass(frozen=True)
class PluginFile:
    """A plugin's source text, which a worker can load without the file."""

    path: Path
    text: str

    @property
    def name(self) -> str:
        return self.path.parent.name if self.path.stem == "__init__" else self.path.stem


_registered: dict[str, PluginFile | type] = {}


def register(plugin: T) -> T:
    """Make a class, or all those of a .py file, known by name. It also works as a decorator.

    Registering the same file or class name again replaces it, as re-running a cell should.
    """
    if isinstance(plugin, type):
        _add_class(plugin)
    else:
        path = Path(plugin).expanduser()
        _add_file(PluginFile(path.resolve(), Source(path).text))
    return plugin


def portable() -> bytes:
    """All local plugins, for `adopt` in another process."""
    import cloudpickle

    return cloudpickle.dumps(list(_registered.values()))


def adopt(plugins: bytes) -> None:
    """Register what `portable` packed. Call it before unpickling anything that uses them."""
    import cloudpickle

    for plugin in cloudpickle.loads(plugins):
        _add_class(plugin) if isinstance(plugin, type) else _add_file(plugin)


def _add_class(component: type) -> None:
    name = f"{kind_of(component)} {component.__qualname__}"
    registry().add(Plugin(name, "local class", component.__module__, (component,)))
    _registered[name] = component


def _add_file(file: PluginFile) -> None:
    if _registered.get(str(file.path)) == file or registry().switches_off(file.name):
        return
    module = _executed(file)
    try:
        components, folders = call_hooks(module)
        components = components or _defined_in(module)
        if not components and not folders:
            raise InputError("it defines no solver, problem or other component with a `name`")
        digest = hashlib.sha256(file.text.encode()).hexdigest()[:12]
        registry().add(Plugin(file.name, str(file.path), digest, components, folders))
    except Exception as error:
        raise InputError(f"{file.path}: {error}") from None
    _registered[str(file.path)] = file


def _executed(file: PluginFile) -> ModuleType:
    module = ModuleType("loclab_local_" + re.sub(r"\W", "_", file.name))
    module.__file__ = filename = str(file.path)
    sys.modules[module.__name__] = module
    linecache.cache[filename] = (len(file.text), None, file.text.splitlines(True), filename)
    try:
        exec(compile(file.text, filename, "exec"), vars(module))
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename == filename]
        line = lines[-1] if lines else getattr(error, "lineno", None)
        cause = f"the plugin failed to load: {type(error).__name__}: {getattr(error, 'msg', error)}"
        raise Source(file.path).error(cause, line) from None
    return module


def _defined_in(module: ModuleType) -> tuple[Any, ...]:
    bases = tuple(base for base, _ in KINDS.values())
    classes = filter(inspect.isclass, vars(module).values())
    own = (each for each in classes if each.__module__ == module.__name__)
    return tuple(each for each in own if issubclass(each, bases) and "name" in vars(each))
