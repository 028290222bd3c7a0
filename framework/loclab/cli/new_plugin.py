"""Write an installable package with a working plugin, its entry point and its tests."""

import argparse
import shlex
from pathlib import Path

from loclab.scaffold import KINDS, write_plugin


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", type=Path, metavar="NAME", help="the plugin, and its new folder")
    parser.add_argument("--kind", choices=KINDS, default="solver", help="solver by default")


def main(arguments: argparse.Namespace) -> int:
    folder: Path = arguments.name
    try_it = write_plugin(folder, arguments.kind)
    path = str(folder) if folder.is_absolute() else f"./{folder}"
    print(f"Wrote a {arguments.kind} in {folder / 'src'}. Try it:\n")
    print(f"  pip install --editable {shlex.quote(path)}")
    print(f"  loclab generate p-median --out sample.json\n  {try_it}")
    return 0
