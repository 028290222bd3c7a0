"""Write report.html again from the folder of an experiment or a tuning, even an unfinished one."""

import argparse
from pathlib import Path

from loclab.cli import settings
from loclab.report import write_report


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, help="the output folder")
    settings.add_overrides(parser, "plugins=[FILE.py], to draw the solutions of your own problem")


def main(arguments: argparse.Namespace) -> int:
    settings.composed(arguments.overrides, ())
    print(write_report(arguments.folder))
    return 0
