"""Writes a new plugin package from the templates beside this file."""

import keyword
import re
import shutil
from importlib.util import find_spec
from pathlib import Path
from string import Template

from loclab.core.errors import InputError
from loclab.registry import registry

KINDS = ("solver", "problem", "neighborhood")

_TEMPLATES = Path(__file__).parent / "templates"
_TRY_IT = {
    "solver": "loclab solve sample.json solver=$name",
    "problem": "loclab solve sample.json problem=$name problem.p=5",
    "neighborhood": "loclab solve sample.json solver=tabu solver.neighborhood=$name",
}


def write_plugin(folder: Path, kind: str) -> str:
    """Create the package, named after its folder. Returns the commands that try it out."""
    name = folder.name
    module = re.sub(r"\W", "_", name).lower()
    _require_free(folder, module, kind)
    words = {"name": name, "module": module, "kind": kind}
    words["Name"] = "".join(part.capitalize() for part in module.split("_")) + kind.capitalize()
    words["try_it"] = Template(_TRY_IT[kind]).substitute(words)
    files = {
        "pyproject.toml": "pyproject.toml",
        "README.md": "README.md",
        f"src/{module}/__init__.py": f"{kind}.py",
        f"tests/test_{module}.py": f"test_{kind}.py",
    }
    folder.mkdir(parents=True)
    try:
        for target, template in files.items():
            text = (_TEMPLATES / f"{template}.in").read_text(encoding="utf-8")
            (folder / target).parent.mkdir(parents=True, exist_ok=True)
            (folder / target).write_text(Template(text).substitute(words), encoding="utf-8")
    except BaseException:
        shutil.rmtree(folder)
        raise
    return words["try_it"]


def _require_free(folder: Path, module: str, kind: str) -> None:
    name = folder.name
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9]*([-_][A-Za-z0-9]+)*", name):
        raise InputError(f"'{name}' cannot name a package: use Latin letters, digits and hyphens")
    if folder.exists():
        raise InputError(f"{folder} exists already")
    entries = registry().entries["capability" if kind == "neighborhood" else kind]
    if any(entry.component.name == name for entry in entries):
        raise InputError(f"there is a {kind} named '{name}' already")
    if keyword.iskeyword(module) or find_spec(module):
        raise InputError(f"Python already uses the name '{module}': choose another")
