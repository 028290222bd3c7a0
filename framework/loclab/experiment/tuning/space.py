"""The search space: what a solver declares, changed by the experiment's `space`."""

import graphlib
import typing
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from loclab.config.solvers import SETTINGS_FIELDS
from loclab.core.capability import Offers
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


def search_space(
    declared: Mapping[str, Parameter], changes: Mapping[str, Any]
) -> dict[str, Dimension]:
    """The dimensions by name, each after those that its condition names."""
    given = {name: _as_mapping(each.tune) for name, each in declared.items()}
    for name, change in _flattened(changes):
        if name not in declared:
            raise unknown("setting", name, declared, "space")
        given[name] = _changed(given[name], _as_mapping(change))
    space = {name: _dimension(name, each, declared) for name, each in given.items() if each}
    fixed = {name: each.default for name, each in declared.items() if name not in space}
    space = {
        name: each
        for name, each in space.items()
        if all(fixed[key] in values for key, values in each.when.items() if key in fixed)
    }
    if not space:
        raise InputError(
            "the solver has nothing to tune: "
            "give a range, as in space.KEY='{low:1,high:9}', or a list of choices"
        )
    needs = {name: [key for key in each.when if key in space] for name, each in space.items()}
    try:
        return {name: space[name] for name in graphlib.TopologicalSorter(needs).static_order()}
    except graphlib.CycleError as error:
        raise InputError(f"space: the conditions form a circle: {error.args[1]}") from None


def tunable(solver: Solver, offers: Offers) -> dict[str, Parameter]:
    """The parameters of a solver and of the capabilities that it may use, such as `moves.k`.

    Their defaults are this solver's values.
    """
    own = parameters(type(solver)).items()
    declared = {name: replace(each, default=getattr(solver, name)) for name, each in own}
    for kind, group in SETTINGS_FIELDS.items():
        if kind not in declared or group not in declared:
            continue
        values = declared.pop(group).default
        of_kind = [offer for offer in offers if offer.kind == kind]
        choices = [(None, each) for each in of_kind[:1]] + [(each.name, each) for each in of_kind]
        settings = {choice: parameters(offer.Settings) for choice, offer in choices}
        for known in (*settings.values(), settings.get(declared[kind].default, {})):
            for name, each in known.items():
                when = {f"{group}.{key}": allowed for key, allowed in each.when.items()}
                when[kind] = [choice for choice in settings if name in settings[choice]]
                default = values.get(name, each.default)
                declared[f"{group}.{name}"] = replace(each, default=default, when=when)
    return declared


def adjusted(solver: Solver, params: Mapping[str, Any]) -> Solver:
    changes: dict[str, Any] = {}
    for name, value in params.items():
        head, _, key = name.partition(".")
        changes[head] = changes.get(head, getattr(solver, head)) | {key: value} if key else value
    return replace(solver, **changes)


def _flattened(changes: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    for name, change in changes.items():
        if name in SETTINGS_FIELDS.values() and isinstance(change, Mapping):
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
    parameter = replace(declared[name], name=place)
    kinds = {parameter.type, *typing.get_args(parameter.type)}
    whole = int in kinds and float not in kinds
    dimension = build(Dimension, {"integer": whole, "when": parameter.when, **given}, place)

    for other in dimension.when:
        if other not in declared:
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
