"""Digests of modules and of all that they import. Comments, docstrings and layout do not count."""

import ast
import functools
import hashlib
import importlib.util
import logging
import sys
from collections.abc import Collection, Iterable, Iterator
from importlib import machinery, metadata
from pathlib import Path
from typing import Any, NamedTuple

from loclab.local_plugins import PluginFile

_log = logging.getLogger("loclab")

_SUFFIXES = (*machinery.EXTENSION_SUFFIXES, ".py")
_IMPORTERS = ("import_module", "__import__")


class Module(NamedTuple):
    digest: str
    imports: Collection[str] = ()
    """The names that may be modules. A final `*` is any module in a package."""


class Sources:
    """Follows import statements without executing them. Each file is read once.

    `own` are the packages to read even where they are installed as libraries are. With `in_use`, a
    module counts as this process loaded it. With a `folder`, only the modules in it are found.
    """

    def __init__(
        self, own: Collection[str] = (), in_use: bool = False, folder: Path | None = None
    ) -> None:
        self._own, self._in_use, self._folder = own, in_use, folder
        self._modules: dict[str, Module | None] = {}
        importlib.invalidate_caches()

    def reached_from(self, names: Iterable[str]) -> dict[str, str]:
        """The digest of each module that these lead to. A package on the way counts by itself."""
        digests: dict[str, str] = {}
        waiting, seen = list(names), set()
        while waiting:
            if (name := waiting.pop()) in seen or _is_given(name):
                continue
            seen.add(name)
            if version := self._version(top := name.partition(".")[0]):
                digests[top] = version
            elif name.endswith(".*"):
                waiting += self._members(name[:-2])
            elif module := self._module(name):
                waiting += module.imports
                while name:
                    digests[name] = (self._module(name) or Module("")).digest
                    name = name.rpartition(".")[0]
        return digests

    def _version(self, top: str) -> str | None:
        spec = None if top in self._own else self._spec(top)
        return _library_version(top, spec.origin) if spec else None

    def _module(self, name: str) -> Module | None:
        if name not in self._modules:
            self._modules[name] = self._read(name)
        return self._modules[name]

    def _read(self, name: str) -> Module | None:
        top = name.partition(".")[0]
        spec = self._spec(top)
        if spec and isinstance(spec.loader, PluginFile):
            file = spec.loader.files().get(name)
            text = spec.loader.get_source
            return parsed(text(name), name, file.stem == "__init__") if file else None
        if (file := self._file(name)) is None or file.is_dir():
            return Module("") if file else None
        module = of_file(file, name)
        if loaded := getattr(sys.modules.get(name), "__spec__", None) if spec else None:
            first: Module = vars(loaded).setdefault("_loclab_first_read", module)
            if self._in_use and first.digest != module.digest:
                _log.warning("%s has changed, but workers=0 uses it as it was imported.", file)
                return first
        return module

    def _spec(self, top: str) -> Any:
        try:
            return None if self._folder else importlib.util.find_spec(top)
        except (ImportError, ValueError):
            return None

    def _file(self, name: str) -> Path | None:
        """A module's file, or the folder of a package that has none."""
        parent, _, last = name.rpartition(".")
        if not parent and (spec := self._spec(name)):
            places = [spec.origin] if spec.has_location else spec.submodule_search_locations
            return next((path for path in map(Path, places or ()) if path.exists()), None)
        if not (folder := self._package_folder(parent) if parent else self._folder):
            return None
        names = (f"{last}/__init__.py", *(last + suffix for suffix in _SUFFIXES))
        found = next((folder / each for each in names if (folder / each).is_file()), None)
        return found or (folder / last if (folder / last).is_dir() else None)

    def _package_folder(self, name: str) -> Path | None:
        file = self._file(name)
        return file and (
            file if file.is_dir() else file.parent if file.stem == "__init__" else None
        )

    def _members(self, package: str) -> list[str]:
        spec = self._spec(package.partition(".")[0])
        if spec and isinstance(spec.loader, PluginFile):
            return list(spec.loader.files())
        folder = self._package_folder(package)
        files = (file.relative_to(folder) for file in folder.rglob("*.py")) if folder else ()
        return [".".join((package, *file.with_suffix("").parts)) for file in files]


def of_file(file: Path, name: str = "") -> Module:
    content = file.read_bytes()
    if file.suffix != ".py":
        return Module(_hashed(content))
    return parsed(content, name, file.stem == "__init__")


@functools.lru_cache(maxsize=1024)
def parsed(text: str | bytes, name: str, is_package: bool) -> Module:
    try:
        tree = ast.parse(text)
    except (SyntaxError, ValueError):
        return Module(_hashed(repr(text).encode()))
    package = name if is_package else name.rpartition(".")[0]
    words: list[Any] = []
    imports: set[str] = set()
    waiting: list[Any] = [tree]
    while waiting:
        node = waiting.pop()
        if isinstance(node, list):
            kept = [each for each in node if not _does_nothing(each)]
            words.append(len(kept))
            waiting += kept
        elif isinstance(node, ast.AST):
            words.append(type(node).__name__)
            waiting += [getattr(node, field, None) for field in node._fields]
            if isinstance(node, ast.Import | ast.ImportFrom | ast.Call):
                imports.update(_imported(node, package))
        else:
            words.append([node])
    return Module(_hashed(repr(words).encode()), frozenset(imports))


def _does_nothing(node: Any) -> bool:
    bare_text = isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
    return bare_text or isinstance(node, ast.Pass)


def _imported(node: ast.Import | ast.ImportFrom | ast.Call, package: str) -> Iterator[str]:
    match node:
        case ast.Import():
            yield from (alias.name for alias in node.names)
        case ast.ImportFrom():
            above = package.rsplit(".", node.level - 1)[0] if node.level else ""
            module = ".".join(filter(None, (above, node.module)))
            yield from (module, *(f"{module}.{alias.name}" for alias in node.names))
        case ast.Call(ast.Name(called) | ast.Attribute(_, called)) if called in _IMPORTERS:
            yield f"{package.partition('.')[0]}.*"  # The name may be computed.
            yield from (str(each.value) for each in node.args[:1] if isinstance(each, ast.Constant))


def _is_given(name: str) -> bool:
    """Python's own modules, and the framework, which counts as a whole."""
    top = name.partition(".")[0]
    return top in ("", "loclab", "__main__") or top in sys.stdlib_module_names


@functools.cache
def _library_version(top: str, origin: str | None) -> str | None:
    """That of a package from an index. One from a folder or a repository may change without it."""
    if origin and not {"site-packages", "dist-packages"} & set(Path(origin).parts):
        return None
    names = [top] if next(iter(metadata.distributions(name=top)), None) else _providers().get(top)
    packages = [metadata.distribution(name) for name in names or ()]
    return " ".join(each.version for each in packages if not each.read_text("direct_url.json"))


_providers = functools.cache(metadata.packages_distributions)


def _hashed(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:20]
