"""Prints pip constraints that pin each library to its lower bound in pyproject.toml."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
extras = (each for name, each in project["optional-dependencies"].items() if name != "dev")
for requirement in [*project["dependencies"], *(item for each in extras for item in each)]:
    if not (bound := re.match(r"([\w.-]+)(?:\[.*\])?>=([\w.]+)", requirement)):
        raise SystemExit(f"pyproject.toml: {requirement} has no lower bound")
    print("{}=={}".format(*bound.groups()))
