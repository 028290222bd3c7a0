"""The command line. Each command is a module with `configure(parser)` and `main(arguments)`."""

import argparse
import atexit
import difflib
import gc
import importlib
import io
import logging
import os
import re
import sys
from collections.abc import Sequence

from loclab.core.errors import InputError, unknown

COMMANDS = {
    "solve": "solve one instance",
    "sweep": "how many sites? The objective against p, as a table and a chart",
    "inspect": "show how a file is read, and which problems fit it",
    "check": "re-score a solution from anywhere",
    "run": "run an experiment, or the part of it that is missing",
    "tune": "tune a solver's parameters on an experiment's instances",
    "report": "write the report of an experiment's folder",
    "merge": "merge the output folders of several machines",
    "ui": "open the logged runs in MLflow",
    "list": "show the problems, solvers and plugins, or one of them in detail",
    "generate": "write a random instance",
    "compile": "compile all solvers ahead, for a cluster or an image",
    "new-plugin": "start a package with your own solver, problem or neighborhood",
}
_MODULES = {"list": "catalogue", "new-plugin": "new_plugin"}

_EXAMPLES = """\
examples:
  loclab generate centroid --out market.json
  loclab solve market.json problem.p=5 solver=tabu stop.seconds=2
  loclab run demo

`loclab COMMAND --help` explains a command. Set LOCLAB_DEBUG=1 to see tracebacks."""


def main(argv: Sequence[str] | None = None) -> int:
    """Returns the exit status: 2 for bad input or settings, 1 for any other failure."""
    if argv is None:
        _collect_garbage_lazily()
    _log_to_standard_error()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # A name that the terminal lacks is escaped.
            stream.reconfigure(errors="backslashreplace")
    try:
        status = _dispatch(sys.argv[1:] if argv is None else list(argv))
        print(end="", flush=True)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (Exception, KeyboardInterrupt) as error:
        if os.environ.get("LOCLAB_DEBUG"):
            raise
        print(f"loclab: {_explained(error)}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    return status


def _dispatch(argv: list[str]) -> int:
    if not argv or argv[0] in ("-h", "--help"):
        print(_help())
        return 0
    name, *rest = argv
    if name == "--version":
        print(f"loclab {importlib.import_module('loclab').__version__}")
        return 0
    if name not in COMMANDS:
        raise unknown("command", name, [*COMMANDS, "--help", "--version"])
    command = importlib.import_module(f"loclab.cli.{_MODULES.get(name, name)}")
    parser = argparse.ArgumentParser(
        prog=f"loclab {name}",
        description=command.__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    command.configure(parser)
    arguments, extra = parser.parse_known_intermixed_args(rest)
    options = re.findall(r"--[\w-]+", parser.format_help())
    _refuse_mix_ups(options, extra, getattr(arguments, "overrides", None))
    return command.main(arguments)


def _refuse_mix_ups(
    options: Sequence[str], extra: Sequence[str], settings: Sequence[str] | None
) -> None:
    """Catch an unknown option, a setting written as an option, and the reverse."""
    if extra:
        key = extra[0].lstrip("-").partition("=")[0]
        misspelt = difflib.get_close_matches(key, [each[2:] for each in options], cutoff=0.7)
        if misspelt or settings is None:
            raise unknown("argument", extra[0], options)
        raise InputError(f"unknown argument '{extra[0]}'; a setting is written as {key}=VALUE")
    for key in (text.partition("=")[0] for text in settings or ()):
        if f"--{key}" in options:
            raise InputError(f"unknown setting '{key}'; did you mean the option --{key}?")


def _collect_garbage_lazily() -> None:
    """Walking the libraries' objects, as they load and at exit, is a quarter of a small solve."""
    gc.set_threshold(50_000, 40)
    atexit.register(gc.freeze)


def _help() -> str:
    commands = "\n".join(f"  {name:<12}{summary}" for name, summary in COMMANDS.items())
    return (
        "usage: loclab [--version] COMMAND [FILES] [key=value ...]\n\n"
        f"A laboratory for facility-location algorithms.\n\ncommands:\n{commands}\n\n{_EXAMPLES}"
    )


def _explained(error: BaseException) -> str:
    if isinstance(error, KeyboardInterrupt):
        return "interrupted"
    if isinstance(error, InputError | OSError):
        return f"error: {error}"
    return f"error: {type(error).__name__}: {error} (LOCLAB_DEBUG=1 shows the traceback)"


class _StandardError(logging.Handler):
    """Looks the stream up for each message, so that a live display can stand in for it."""

    def emit(self, record: logging.LogRecord) -> None:
        print(self.format(record), file=sys.stderr)


def _log_to_standard_error() -> None:
    log = logging.getLogger("loclab")
    log.handlers, log.propagate = [_StandardError()], False
    log.setLevel(logging.INFO)
