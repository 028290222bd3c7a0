"""Merge the output folders of several machines into a new one, with one table and one report.

example:
  loclab merge runs/laptop runs/cluster --out runs/all
"""

import argparse
from pathlib import Path

from loclab.cli import settings
from loclab.cli.run import finish
from loclab.config.experiment import Experiment
from loclab.experiment.merging import merge
from loclab.report import write_report


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("words", nargs="+", metavar="FOLDER", help="and any plugins=[FILE.py]")
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="the new folder")


def main(arguments: argparse.Namespace) -> int:
    given = [word for word in arguments.words if "=" in word and not Path(word).exists()]
    settings.composed(given, ())
    folder = merge([Path(word) for word in arguments.words if word not in given], arguments.out)
    write_report(folder.path)
    finish(folder, Experiment(tracking={"name": "none"}))
    return 0
