"""Write a random instance as native JSON. `loclab list` shows the generators.

example:
  loclab generate centroid generator.n=200 seed=3 --out market.json
"""

import argparse
import json
from pathlib import Path
from typing import Any

from loclab.cli import settings
from loclab.core.errors import InputError
from loclab.files import write_text
from loclab.loading import generate
from loclab.registry import registry
from loclab.solving import SEED


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", help="the generator")
    settings.add_overrides(parser, "generator.KEY=VALUE and seed=N")
    parser.add_argument("--out", type=Path, metavar="FILE", help="by default, standard output")


def main(arguments: argparse.Namespace) -> int:
    config = settings.composed(arguments.overrides, ("generator", "seed"))
    if not arguments.name or "=" in arguments.name:
        names = ", ".join(registry().names("generator"))
        raise InputError(f"name a generator first: one of {names}")
    if arguments.out:
        settings.require_writable(arguments.out, [".json"])
    seed = SEED.checked(config.get("seed", 0))
    text = _formatted(generate(arguments.name, seed, **config["generator"]))
    if arguments.out:
        write_text(arguments.out, text)
    else:
        print(text, end="")
    return 0


def _formatted(document: dict[str, Any]) -> str:
    """JSON with one client, edge or matrix row to a line."""

    def member(value: Any) -> str:
        if isinstance(value, list) and value and isinstance(value[0], list | dict):
            return "[\n" + ",\n".join(f"  {json.dumps(item)}" for item in value) + "\n ]"
        return json.dumps(value)

    members = (f" {json.dumps(key)}: {member(value)}" for key, value in document.items())
    return "{\n" + ",\n".join(members) + "\n}\n"
