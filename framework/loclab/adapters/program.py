"""Any executable as a solver."""

import json
import math
import os
import re
import shutil
import signal
from collections.abc import Iterator, Mapping
from dataclasses import MISSING, dataclass, field
from pathlib import Path
from typing import Any

from loclab.adapters.launch import Launch
from loclab.core.clock import off_clock, thread_clock
from loclab.core.errors import InputError, SolverFailure, listing, unknown
from loclab.core.fields import Field
from loclab.core.instance import facts_of
from loclab.core.offers import Offers
from loclab.core.params import Parameter, param
from loclab.core.problem import Problem
from loclab.core.run import Run
from loclab.core.solver import Solver
from loclab.core.stop import Stop, cutoff
from loclab.files import settings_folder

_PLACEHOLDER = re.compile(r"\{(\{[^\W\d][\w.-]*\})\}|\{([^\W\d][\w.-]*)\}")
_SUPPLIED = ("instance", "seed", "seconds", "iterations")
_CODE = re.compile(
    r"\.(py|pyz|jar|class|jl|r|rb|pl|js|mjs|ts|lua|m|sh|bash|dll|so|exe|awk|php|go|java"
    r"|mod|gms|mzn|cfg|conf|ini|toml|ya?ml|par|prm)",
    re.IGNORECASE,
)
_SEEDS = 2**31


@dataclass(frozen=True)
class Program(Solver):
    """Run another program, and score each line of its output that is a JSON object.

    An iteration is one such line. In the command, {instance}, {seed}, {seconds}, {iterations},
    {problem.KEY} and the keys of `settings` are filled in.
    """

    name = "program"
    default_stop = Stop(seconds=10)

    command: tuple[Any, ...] = param(
        MISSING, "the program and its arguments, as a list; it is never taken from an output folder"
    )
    settings: dict[str, Any] = param({}, "values for the command, which can be swept and tuned")
    files: tuple[str, ...] = param((), "other files whose change repeats its runs")
    home: Path = field(
        default_factory=lambda: settings_folder().absolute(), metadata={"setting": False}
    )
    """Where it is looked for and run: the folder of the experiment's file."""

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "command", tuple(map(command_word, self.command)))

    def check(self, problem: Problem[Any], offers: Offers) -> None:
        if os.name != "posix":
            raise InputError("solver 'program' needs Linux or macOS")
        used = {match[2] for word in self.command for match in _PLACEHOLDER.finditer(word)}
        known = [*_SUPPLIED, *self.settings, *(f"problem.{k}" for k in facts_of(problem).settings)]
        for name in used - {None, *known}:
            error = unknown("placeholder", name, known)
            raise InputError(f"solver.command: {error} (for the text itself, write {{{{{name}}}}})")
        for key in self.settings.keys() - used.difference(_SUPPLIED):
            cause = "loclab fills it in" if key in _SUPPLIED else f"the command has no {{{key}}}"
            raise InputError(f"solver.settings.{key} would be ignored: {cause}")
        for file in self.files:
            if not (self.home / file).is_file():
                raise InputError(f"solver.files: there is no file {self.home / file}")
        self._executable()

    def code_files(self) -> Iterator[Path]:
        """The executable, the scripts and settings that the command names, and `files`."""
        yield self._executable()
        for word in self.command[1:]:
            for path in dict.fromkeys(self.home / each for each in (word, word.split("=")[-1])):
                if _is_code(path):
                    yield path
        yield from (self.home / file for file in self.files)

    def solve(self, problem: Problem[Any], run: Run) -> None:
        """The run's clock follows the program's, so that scoring is never counted."""
        clock, lines = thread_clock(), _Lines(run)
        with off_clock():
            seconds, began = _allowed_seconds(run), clock.now()
            arguments = [_filled(word, self.settings, run) for word in self.command[1:]]
            command, grace = [str(self._executable()), *arguments], cutoff(seconds) - seconds
            with Launch(command, self.home, seconds, min(1.0, grace)) as launch:
                for stamp, line in launch:
                    if stamp > seconds + grace and lines.valid:
                        continue  # It is being ended, which is no overrun of its own.
                    clock.catch_up(began + stamp)
                    if line and run.stopped_by in ("", "seconds"):
                        lines.score(line)
                    if run.stopped_by not in ("", "seconds"):
                        launch.end()
        self._conclude(launch.outcome, lines, run)

    def _conclude(self, outcome: Mapping[str, Any], lines: "_Lines", run: Run) -> None:
        if "refusal" in outcome:
            raise SolverFailure(f"{self.command[0]} could not be started: {outcome['refusal']}")
        if log := "\n".join(filter(None, (lines.garbled, outcome["log"]))):
            run.attach("log", log)
        last_words = f": {log.splitlines()[-1].strip()}" if log else ""
        if status := outcome["status"]:
            how = f"died of {signal.strsignal(-status)}" if status < 0 else f"exited with {status}"
            raise SolverFailure(f"{self.command[0]} {how}{last_words}")
        if lines.faults and not lines.valid:
            raise SolverFailure(f"{self.command[0]} gave no valid solution: {lines.fault}", True)
        if lines.faults:
            run.note(f"Warning: {lines.faults:,} lines were passed over. The first: {lines.fault}")
        elif not lines.valid:
            run.note(f"The program printed no solution{last_words or '.'}")

    def _executable(self) -> Path:
        if not self.command:
            raise InputError("solver.command is empty")
        name = self.command[0]
        beside = self.home / Path(name).expanduser()
        if beside.is_file() and os.access(beside, os.X_OK):
            return beside
        if os.sep not in name and (installed := shutil.which(name)):
            return Path(installed).absolute()
        if beside.is_file():
            raise InputError(
                f"solver.command: {beside} is not executable; "
                "use chmod +x, or put its interpreter first"
            )
        advice = "; write the command as a list, an item for each argument" * (" " in name)
        raise InputError(f"solver.command: no program '{name}' is found from {self.home}{advice}")


class _Lines:
    """Scores what a program prints."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self.valid = self.faults = 0
        self.fault = self.garbled = ""

    def score(self, line: str) -> None:
        try:
            document = json.loads(line)
        except (ValueError, RecursionError):
            self.garbled = f"not JSON: {line[:200]}"
            return
        if isinstance(document.get("details"), dict):
            for name, value in document.pop("details").items():
                self._run.attach(name, value)
            if not document:
                return
        self._run.advance()
        try:
            solution = self._run.problem.decode(Field(document))
            evaluation = self._run.problem.evaluate(solution)
            if not evaluation.feasible:
                raise InputError(f"it is infeasible: {listing(evaluation.violations, 3)}")
        except (InputError, LookupError, TypeError, ValueError) as error:
            self.faults, self.fault = self.faults + 1, self.fault or f"{line[:80]}: {error}"
        else:
            self.valid += 1
            self._run.report(solution, evaluation.value)


def command_word(given: Any) -> str:
    if isinstance(given, Mapping) and list(given.values()) == [None]:  # YAML's unquoted {seed}
        return f"{{{next(iter(given))}}}"
    return Parameter("command", str).checked(_text(given) if isinstance(given, bool) else given)


def _filled(word: str, settings: Mapping[str, Any], run: Run) -> str:
    def value(name: str) -> Any:
        match name:
            case "instance":
                return run.instance
            case "seed":  # As a part it may be called again, and must not repeat itself.
                return int(run.rng.integers(_SEEDS)) if run._part else run.seed % _SEEDS
            case "seconds" | "iterations":
                limit = _allowed_seconds(run) if name == "seconds" else run.stop.iterations
                if limit is None or math.isinf(limit):
                    raise InputError(f"the command has {{{name}}}, so it needs stop.{name}")
                return f"{limit:.6f}".rstrip("0").rstrip(".")
        of_problem = facts_of(run.problem).settings
        return settings[name] if name in settings else of_problem[name.removeprefix("problem.")]

    return _PLACEHOLDER.sub(lambda match: match[1] or _text(value(match[2])), word)


def _allowed_seconds(run: Run) -> float:
    """What is left, but the limit as the user wrote it while next to none of it is spent."""
    limit, left = run.stop.seconds or math.inf, run.seconds_left
    return limit if limit - left < 0.002 else left


def _text(value: Any) -> str:
    return str(value) if isinstance(value, str | Path) else json.dumps(value)


def _is_code(path: Path) -> bool:
    """Other files may be the program's own output, which changes with every run."""
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            return bool(_CODE.fullmatch(path.suffix)) or file.read(4).startswith(
                (b"#!", b"\x7fELF")
            )
    except (OSError, ValueError):
        return False
