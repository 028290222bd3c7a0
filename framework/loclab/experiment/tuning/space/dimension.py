"""One axis of the search space."""

import typing
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from loclab.core.errors import InputError
from loclab.core.params import Parameter, Params, Range, build, param


@dataclass(frozen=True)
class Dimension(Params):
    """A range, of whole numbers if `integer`, or a list of choices."""

    low: float | None = None
    high: float | None = None
    log: bool = False
    integer: bool = False
    choices: list[Any] | None = None
    when: dict[str, list[Any]] = param({}, "the values of other settings for which this is tuned")

    @property
    def ends(self) -> tuple[float, float]:
        return self.low or 0.0, self.high or 0.0

    def applies(self, settings: Mapping[str, Any], defaults: Mapping[str, Any] = {}) -> bool:
        return all(settings.get(k, defaults.get(k)) in values for k, values in self.when.items())

    def holds(self, value: Any) -> bool:
        if self.low is None or self.high is None:
            return value in (self.choices or ())
        return isinstance(value, int | float) and self.low <= value <= self.high


def spelt_out(given: Any) -> dict[str, Any]:
    """A Range, a list of choices or a mapping, as the fields of a Dimension."""
    if isinstance(given, Range):
        return given._asdict()
    if given is None or isinstance(given, Mapping):
        return dict(given or {})
    return {"choices": given}


def dimension_of(parameter: Parameter, given: Mapping[str, Any]) -> Dimension:
    """Every value that it can take fits the parameter."""
    place = parameter.name
    dimension = build(Dimension, given, place)
    if dimension.choices:
        choices = [parameter.checked(choice) for choice in dimension.choices]
        if not all(isinstance(choice, str | int | float | None) for choice in choices):
            raise InputError(f"{place}: a choice must be a number, a name, true, false or null")
        if _is_untyped(parameter) and type(parameter.default) in (int, float):
            choices = list(map(_as_number, choices))
        return Dimension(choices=list(dict.fromkeys(choices)), when=dimension.when)
    if dimension.low is None or dimension.high is None or dimension.low > dimension.high:
        raise InputError(f"{place} needs a list of choices, or a low and a high at or above it")
    if dimension.log and dimension.low <= 0:
        raise InputError(f"{place}: a log range must start above 0; or set log: false")
    integer = dimension.integer if "integer" in given else _is_whole(parameter, given)
    for end in dimension.ends:
        parameter.checked(end)
        if integer and end != int(end):
            raise InputError(f"{place}: a range of whole numbers cannot end at {end:g}")
    return replace(dimension, integer=integer, choices=None)


def _is_untyped(parameter: Parameter) -> bool:
    return parameter.type is Any


def _is_whole(parameter: Parameter, given: Mapping[str, Any]) -> bool:
    """Without a declared type, only if its value and both ends are written as whole numbers."""
    if _is_untyped(parameter):
        return all(type(each) is int for each in (parameter.default, given["low"], given["high"]))
    kinds = {parameter.type, *typing.get_args(parameter.type)}
    return int in kinds and float not in kinds


def _as_number(choice: Any) -> Any:
    """Overrides keep a spelling such as `1e3` as text."""
    try:
        return float(choice) if isinstance(choice, str) else choice
    except ValueError:
        return choice
