"""Plugins without packaging: a .py file, a folder of them, or what a notebook or script defines."""

import hashlib
import importlib
import importlib.abc
import importlib.util
import inspect
import linecache
import os
import re
import sys
import traceback
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar

from loclab.adapters.functions import as_solver_class, looks_like_solver, solver_class
from loclab.core.errors import InputError
from loclab.data.source import Source
from loclab.registry import KINDS, Plugin, call_hooks, kind_of, registry

T = TypeVar("T", bound=Callable[..., Any] | str | os.PathLike[str])

PREFIX = "loclab_local_"
_NOT_PLUGINS = re.compile(r"test_.*|.*_test|tests?|conftest|setup|_.*")


@dataclass(frozen=True)
class PluginFile(importlib.abc.MetaPathFinder, importlib.abc.Loader):
    """A plugin's source text, which a worker can import without the files."""

    path: Path
    text: str | Mapping[Path, str]
    """For a folder, or the __init__.py of one, that of each file in it."""

    @classmethod
    def read(cls, path: Path) -> "PluginFile":
        if path.name == "__init__.py" and path.is_file():
            return cls(path.resolve(), cls.read(path.parent).text)
        if not path.is_dir():
            return cls(path.resolve(), Source(path).text)
        if not (texts := {file: Source(file).text for file in _sources_in(path.resolve())}):
            raise InputError(f"{path}: the folder holds no .py file")
        return cls(path.resolve(), texts)

    @property
    def is_folder(self) -> bool:
        return not isinstance(self.text, str)

    @property
    def texts(self) -> Mapping[Path, str]:
        return {self.path: self.text} if isinstance(self.text, str) else self.text

    @property
    def root(self) -> Path:
        return self.path.parent if self.path.name == "__init__.py" else self.path

    @property
    def name(self) -> str:
        return self.root.name if self.is_folder else self.root.stem

    @property
    def package(self) -> str:
        return PREFIX + re.sub(r"\W", "_", self.name)

    def files(self) -> dict[str, Path]:
        """The file of each module. A folder without an __init__.py has an empty one."""
        if not self.is_folder:
            return {self.package: self.path}
        folders = {up for file in self.texts for up in file.relative_to(self.root).parents}
        files = [*(self.root / folder / "__init__.py" for folder in folders), *self.texts]
        parts = ((file.relative_to(self.root).with_suffix("").parts, file) for file in files)
        return {".".join((self.package, *each)).removesuffix(".__init__"): f for each, f in parts}

    def find_spec(self, name: str, *_: Any, **__: Any) -> Any:
        if not name.startswith(self.package) or not (file := self.files().get(name)):
            return None
        folders: Any = [] if self.is_folder and file.name == "__init__.py" else None
        spec = importlib.util.spec_from_loader(name, self, origin=str(file))
        if spec:
            spec.has_location, spec.submodule_search_locations = True, folders
        return spec

    def get_source(self, name: str) -> str:
        return self.texts.get(self.files()[name], "")

    def exec_module(self, module: ModuleType) -> None:
        text, filename = self.get_source(module.__name__), str(module.__file__)
        linecache.cache[filename] = (len(text), None, text.splitlines(True), filename)
        exec(compile(text, filename, "exec", dont_inherit=True), vars(module))


def _sources_in(folder: Path) -> Iterator[Path]:
    """What could be imported from it. That leaves out hidden folders and virtual environments."""
    for path in sorted(folder.iterdir()):
        if path.suffix == ".py" and path.is_file() and "." not in path.stem:
            yield path
        elif path.name.isidentifier() and path.is_dir() and not path.is_symlink():
            yield from () if (path / "pyvenv.cfg").exists() else _sources_in(path)


_registered: dict[str, Any] = {}
_marked: list[Any] = []
"""What the plugin that is being loaded has given to `register`."""


def register(plugin: T) -> T:
    """Make a class or a solver function known by name, or all those of a .py file or a folder.

    It also works as a decorator. Registering the same file or name again replaces it, as
    re-running a cell should.
    """
    if isinstance(plugin, str | os.PathLike):
        _add_sources(PluginFile.read(Path(plugin).expanduser()))
    elif plugin.__module__.startswith(PREFIX) and _is_loading(plugin.__module__):
        _marked.append(as_solver_class(plugin))
    else:
        _add_object(plugin)
    return plugin


def portable() -> bytes:
    """All local plugins, for `adopt` in another process."""
    import cloudpickle

    # Classes and functions are pickled apart, since they may need the files to be loaded first.
    ordered = sorted(_registered.values(), key=callable)
    return cloudpickle.dumps([cloudpickle.dumps(e) if callable(e) else e for e in ordered])


def adopt(plugins: bytes) -> None:
    """Register what `portable` packed. Call it before unpickling anything that uses them."""
    import cloudpickle

    for each in cloudpickle.loads(plugins):
        _add_object(cloudpickle.loads(each)) if isinstance(each, bytes) else _add_sources(each)


def _is_loading(module: str) -> bool:
    return getattr(getattr(sys.modules.get(module), "__spec__", None), "_initializing", False)


def _add_object(given: Any) -> None:
    component = as_solver_class(given)
    name = f"{kind_of(component)} {component.__qualname__}"
    registry().add(Plugin(name, "local class", component.__module__, (component,)))
    _registered[name] = given


def _add_sources(plugin: PluginFile) -> None:
    if _registered.get(str(plugin.path)) == plugin or registry().switches_off(plugin.name):
        return
    _marked.clear()
    modules = _imported(plugin)
    try:
        hooked = [call_hooks(module) for module in modules if _has_own_hooks(module, modules)]
        components = [each for found, _ in hooked for each in found]
        folders = tuple(each for _, found in hooked for each in found)
        components = components or _defined_in(modules, str(plugin.path))
        if not (unique := tuple(dict.fromkeys([*components, *_marked]))) and not folders:
            raise InputError("it defines no solver, problem or other component with a `name`")
        digest = hashlib.sha256("".join(plugin.texts.values()).encode()).hexdigest()[:12]
        registry().add(Plugin(plugin.name, str(plugin.path), digest, unique, folders))
    except Exception as error:
        raise InputError(f"{plugin.path}: {error}") from None
    _registered[str(plugin.path)] = plugin


def _imported(plugin: PluginFile) -> list[ModuleType]:
    """Import it afresh: a file, or a folder with its modules, unless its __init__.py has hooks."""
    for name in [name for name in sys.modules if name.partition(".")[0] == plugin.package]:
        del sys.modules[name]
    others = (each for each in sys.meta_path if getattr(each, "package", "") != plugin.package)
    sys.meta_path[:] = [plugin, *others]
    try:
        modules = [importlib.import_module(plugin.package)]
        if plugin.path == plugin.root and not _hooks_of(modules[0]):
            for name in sorted(plugin.files())[1:]:
                if not any(map(_NOT_PLUGINS.fullmatch, name.split(".")[1:])):
                    modules.append(importlib.import_module(name))
    except (Exception, SystemExit) as error:
        raise _placed(error, plugin) from None
    loaded = (sys.modules.get(name) for name in plugin.files())
    return list(dict.fromkeys([*modules, *filter(None, loaded)]))


def _placed(error: Any, plugin: PluginFile) -> InputError:
    places = [(each.filename, each.lineno) for each in traceback.extract_tb(error.__traceback__)]
    places += [(str(error.filename), error.lineno)] if isinstance(error, SyntaxError) else []
    own = [(Path(file), line) for file, line in places if Path(file) in plugin.texts]
    file, line = own[-1] if own else (next(iter(plugin.texts)), None)
    cause = f"the plugin failed to load: {type(error).__name__}: {getattr(error, 'msg', error)}"
    if isinstance(error, ImportError) and (not error.name or _lies_beside(error.name, file)):
        cause += "; to share code, name the folder in `plugins` and write `from . import NAME`"
    return InputError(f"{file}{f', line {line}' if line else ''}: {cause}")


def _lies_beside(module: str, file: Path) -> bool:
    return file.with_name(f"{module}.py").is_file()


def _hooks_of(module: ModuleType) -> set[Any]:
    functions = filter(inspect.isfunction, vars(module).values())
    return {each for each in functions if hasattr(each, "loclab_impl")}


def _has_own_hooks(module: ModuleType, modules: list[ModuleType]) -> bool:
    """Not merely those that the package's first module has imported from it."""
    return bool(_hooks_of(module) - (set() if module is modules[0] else _hooks_of(modules[0])))


def _defined_in(modules: list[ModuleType], package: str) -> list[Any]:
    """The classes with a name, and the solver functions. One whose name is taken is a helper."""
    own: list[Any] = [
        each
        for module in modules
        for each in vars(module).values()
        if (inspect.isclass(each) or inspect.isfunction(each))
        and each.__module__ == module.__name__
    ]
    bases = tuple(base for base, _ in KINDS.values())
    classes = [e for e in own if inspect.isclass(e) and issubclass(e, bases) and "name" in vars(e)]
    others = (e.component for e in registry().entries["solver"] if e.plugin.package != package)
    taken = {each.name for each in (*classes, *others)}
    functions = (each for each in own if looks_like_solver(each) and each.__name__ not in taken)
    return [*classes, *map(solver_class, functions)]
