"""The search space: what a solver declares, changed by the experiment's `space`."""

import dataclasses
import graphlib
import typing
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from loclab.core.errors import InputError, unknown
from loclab.core.params import Parameter, Params, Range, build, param, parameters
from loclab.core.solver import Solver


@dataclass(frozen=True)
class Dimension(Params):
    """A range, of whole numbers if `integer`, or a list of choices."""

    low: float | None = None
    high: float | None = None
    log: bool = False
    integer: bool = False
    choices: list[Any] | None = None
    when: dict[str, list[Any]] = param({}, "the values of other settings for which this is tuned")

    def applies(self, settings: Mapping[str, Any]) -> bool:
        return all(settings.get(name) in values for name, values in self.when.items())

    def holds(self, value: Any) -> bool:
        if self.low is None or self.high is None:
            return value in (self.choices or ())
        return isinstance(value, int | float) and self.low <= value <= self.high


def search_space(solver: Solver, changes: Mapping[str, Any]) -> dict[str, Dimension]:
    """The dimensions by name, each after those that its condition names."""
    declared = parameters(type(solver))
    given = {name: _as_mapping(each.tune) for name, each in declared.items()}
    for name, change in _flattened(changes):
        if name.partition(".")[0] not in declared:
            raise unknown("setting", f"space.{name}", [f"space.{each}" for each in declared])
        given[name] = _changed(given.get(name, {}), _as_mapping(change))
    space = {name: _dimension(name, each, declared) for name, each in given.items() if each}
    if not space:
        raise InputError(
            f"solver '{solver.name}' has nothing to tune: "
            "give a range, as in space.KEY='{low:1,high:9}', or a list of choices"
        )
    needs = {name: [key for key in each.when if key in space] for name, each in space.items()}
    try:
        return {name: space[name] for name in graphlib.TopologicalSorter(needs).static_order()}
    except graphlib.CycleError as error:
        raise InputError(f"space: the conditions form a circle: {error.args[1]}") from None


def settings_of(solver: Solver) -> dict[str, Any]:
    """A solver's settings by the names that a space uses: `moves.k` for a key of `moves`."""
    values = dataclasses.asdict(solver)
    groups = ((name, value) for name, value in values.items() if isinstance(value, dict))
    return values | {f"{name}.{k}": v for name, group in groups for k, v in group.items()}


def adjusted(solver: Solver, params: Mapping[str, Any]) -> Solver:
    changes: dict[str, Any] = {}
    for name, value in params.items():
        head, _, key = name.partition(".")
        changes[head] = changes.get(head, getattr(solver, head)) | {key: value} if key else value
    return dataclasses.replace(solver, **changes)


def _flattened(changes: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    for name, change in changes.items():
        nested = isinstance(change, Mapping) and not change.keys() & parameters(Dimension).keys()
        if nested and all(isinstance(each, Mapping | list) for each in change.values()):
            yield from ((f"{name}.{key}", each) for key, each in change.items())
        else:
            yield name, change


def _as_mapping(given: Any) -> dict[str, Any]:
    if isinstance(given, Range):
        return given._asdict()
    if given is None or isinstance(given, Mapping):
        return dict(given or {})
    return {"choices": given}


def _changed(before: dict[str, Any], change: dict[str, Any]) -> dict[str, Any]:
    """A change keeps what it does not name, unless it is empty or turns choices into a range."""
    return before | change if change and not ("choices" in before and "low" in change) else change


def _dimension(name: str, given: dict[str, Any], declared: Mapping[str, Parameter]) -> Dimension:
    place = f"space.{name}"
    head, _, key = name.partition(".")
    if key and not isinstance(declared[head].default, dict):
        raise InputError(f"{place}: {head} holds no named values")
    parameter = Parameter(place) if key else dataclasses.replace(declared[head], name=place)
    kinds = {parameter.type, *typing.get_args(parameter.type)}
    ends = [given.get("low"), given.get("high")]
    whole = all(type(end) is int for end in ends) if key else int in kinds and float not in kinds
    dimension = build(Dimension, {"integer": whole, "when": parameter.when, **given}, place)

    for other in dimension.when:
        if other.partition(".")[0] not in declared:
            raise unknown(f"setting in {place}.when:", other, declared)
    if dimension.choices:
        choices = [parameter.checked(choice) for choice in dimension.choices]
        if not all(isinstance(choice, str | int | float | None) for choice in choices):
            raise InputError(f"{place}: a choice must be a number, a name, true, false or null")
        return Dimension(choices=choices, when=dimension.when)
    if dimension.low is None or dimension.high is None or dimension.low > dimension.high:
        raise InputError(f"{place} needs a list of choices, or a low and a high at or above it")
    if dimension.log and dimension.low <= 0:
        raise InputError(f"{place}: a log range must start above 0; or set log: false")
    for end in (dimension.low, dimension.high):
        parameter.checked(end)
    return dimension
