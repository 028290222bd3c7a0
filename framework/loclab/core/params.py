"""One declaration of a parameter gives its check, its help, its schema and its search space."""

import contextlib
import dataclasses
import functools
import numbers
import os
import types
import typing
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, Literal, NamedTuple, Self, TypeVar

from loclab.core.errors import InputError, unknown

T = TypeVar("T")


class Range(NamedTuple):
    """The interval that tuning searches, on a logarithmic scale if `log`."""

    low: float
    high: float
    log: bool = False


@dataclass(frozen=True)
class Parameter:
    """What is known of one dataclass field; `param` explains the attributes."""

    name: str = ""
    type: Any = Any
    default: Any = None
    help: str = ""
    least: float | None = None
    above: float | None = None
    most: float | None = None
    tune: Range | Sequence[Any] | None = None
    when: Mapping[str, Sequence[Any]] = field(default_factory=dict)

    @property
    def holds_parts(self) -> bool:
        """Whether it takes a solver or another named part, or a list of them."""
        return _mentions_part(self.type)

    def checked(self, value: Any) -> Any:
        """`value` as the declared type. Raises InputError if it does not fit."""
        if isinstance(value, Mapping) and "name" not in value and self.holds_parts:
            value = _over(self.default, value)
        value = _convert(value, self.type, self.name)
        if isinstance(value, int | float):
            if self.least is not None and value < self.least:
                raise InputError(f"{self.name} must be at least {self.least:g}, not {value}")
            if self.above is not None and value <= self.above:
                raise InputError(f"{self.name} must be above {self.above:g}, not {value}")
            if self.most is not None and value > self.most:
                raise InputError(f"{self.name} must be at most {self.most:g}, not {value}")
        return value


def param(
    default: Any,
    help: str = "",
    *,
    least: float | None = None,
    above: float | None = None,
    most: float | None = None,
    tune: Range | Sequence[Any] | None = None,
    when: Mapping[str, Sequence[Any]] | None = None,
) -> Any:
    """Declare a field of a `Params` dataclass.

    `least`, `above` and `most` limit a number; a `Literal` annotation limits a name. `tune` is the
    Range or the list of choices that tuning tries, and `when` restricts that to trials in which
    other parameters have one of the given values: `when={"rule": ["deflected"]}`.
    """
    declared = Parameter(help=help, least=least, above=above, most=most, tune=tune, when=when or {})
    if isinstance(default, dict | list):
        return field(default_factory=default.copy, metadata={"loclab": declared})
    return field(default=default, metadata={"loclab": declared})


@dataclass(frozen=True)
class Params:
    """Base of the frozen dataclasses that hold settings. They check themselves when built."""

    def __post_init__(self) -> None:
        for name, parameter in parameters(type(self)).items():
            object.__setattr__(self, name, parameter.checked(getattr(self, name)))


@dataclass(frozen=True)
class Component(Params):
    """Settings with a name, under which plugins register them and other settings can hold them."""

    name: ClassVar[str]
    _find: ClassVar[Callable[[Any, Any, str], Any]]
    """Makes a component of a class from its setting. The layer that knows the registry sets it."""

    @classmethod
    def _from_setting(cls, value: Any, place: str) -> Any:
        if isinstance(value, cls):
            return value._held_at(place)
        return Component._find(cls, value, place)

    def _held_at(self, place: str) -> Self:
        return self

    def _as_setting(self) -> dict[str, Any]:
        return {"name": self.name, **settings_of(self)}


def settings_of(component: Any) -> dict[str, Any]:
    """A dataclass as the settings that make it, its parts as mappings with their names."""
    return {name: as_setting(getattr(component, name)) for name in parameters(type(component))}


def as_setting(value: Any) -> Any:
    if isinstance(value, Component):
        return value._as_setting()
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        return dataclasses.asdict(value)
    if type(value) in (list, tuple):
        return type(value)(map(as_setting, value))
    return value


def flattened(settings: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """The settings of parts under their paths, as in `members.1.improve.tenure`."""
    flat: dict[str, Any] = {}
    for key, value in settings.items():
        if isinstance(value, list | tuple) and value and all(map(_is_part, value)):
            flat |= flattened(_by_position(value), f"{prefix}{key}.")
        elif _is_part(value) or (isinstance(value, Mapping) and (prefix or key == "settings")):
            flat |= flattened(value, f"{prefix}{key}.")
        else:
            flat[f"{prefix}{key}"] = value
    return flat


def _by_position(items: Sequence[Any]) -> dict[str, Any]:
    return {str(position): item for position, item in enumerate(items)}


def _is_part(value: Any) -> bool:
    return isinstance(value, Mapping) and "name" in value


def _mentions_part(hint: Any) -> bool:
    direct = isinstance(hint, type) and issubclass(hint, Component)
    return direct or any(map(_mentions_part, typing.get_args(hint)))


def _over(default: Any, changes: Mapping[str, Any]) -> Any:
    """Settings that name no part adjust the default one."""
    base = {"name": default} if isinstance(default, str) else as_setting(default)
    if isinstance(base, list | tuple) and base and all(key.isdecimal() for key in changes):
        items = _by_position(base)
        return [_over(items.get(at), changes.get(at, {})) for at in {**items, **changes}]
    if not isinstance(base, Mapping) or "name" in changes:
        return changes
    inner = (key for key in changes if isinstance(changes[key], Mapping) and key in base)
    return {**base, **changes, **{key: _over(base[key], changes[key]) for key in inner}}


def parameters(declared: type) -> Mapping[str, Parameter]:
    """The parameters of a dataclass by name. One without a default has `dataclasses.MISSING`."""
    return _parameters(declared)


@functools.cache
def _parameters(declared: Any) -> dict[str, Parameter]:
    hints = typing.get_type_hints(declared)
    return {
        each.name: dataclasses.replace(
            each.metadata.get("loclab", Parameter()),
            name=each.name,
            type=hints[each.name],
            default=each.default_factory() if callable(each.default_factory) else each.default,
        )
        for each in dataclasses.fields(declared)
        if each.init and each.metadata.get("setting", True)
    }


def build(declared: type[T], values: Mapping[str, Any], group: str) -> T:
    """Make a dataclass from settings, naming them `group.name` in errors."""
    known = parameters(declared)
    for name in values:
        if name not in known:
            raise unknown("setting", name, known, group)
    for name, parameter in known.items():
        if name not in values and parameter.default is dataclasses.MISSING:
            meaning = f" ({parameter.help})" if parameter.help else ""
            raise InputError(f"{group}.{name} has no default: give it a value{meaning}")
    checked = {
        name: dataclasses.replace(known[name], name=f"{group}.{name}").checked(value)
        for name, value in values.items()
    }
    return declared(**checked)


def section(value: Any, name: str) -> dict[str, Any]:
    """A copy of a group of settings, which may be absent."""
    return _convert({} if value is None else value, dict, name)


def _convert(value: Any, hint: Any, name: str) -> Any:
    origin, arguments = typing.get_origin(hint) or hint, typing.get_args(hint)
    if origin in (typing.Union, types.UnionType):
        return _convert_to_any_of(value, arguments, name)
    if origin is Literal:
        if value not in arguments:
            raise unknown(name, value, map(str, arguments))
        return value
    if origin in (tuple, list):
        return origin(_convert_items(value, arguments, name))
    if origin in (dict, Mapping):
        if not isinstance(value, Mapping):
            raise InputError(f"{name} must hold named values, as in {name}.key=value")
        kind = arguments[1] if arguments else Any
        return {str(key): _convert(item, kind, f"{name}.{key}") for key, item in value.items()}
    if origin in (bool, int, float, str):
        return _convert_scalar(value, origin, name)
    if isinstance(origin, type) and issubclass(origin, Component):
        return origin._from_setting(value, name)
    return value


def _convert_to_any_of(value: Any, hints: tuple[Any, ...], name: str) -> Any:
    if type(value) in hints and not isinstance(value, float):
        return value
    *others, last = (hint for hint in hints if hint is not types.NoneType)
    for hint in others:
        try:
            return _convert(value, hint, name)
        except InputError:
            continue
    return _convert(value, last, name)


def _convert_items(value: Any, hints: tuple[Any, ...], name: str) -> list[Any]:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if value is None or isinstance(value, Mapping):
        raise InputError(f"{name} must be a list such as [a,b], not {value!r}")
    items = list(value) if isinstance(value, list | tuple | range) else [value]
    if len(hints) < 2 or hints[1] is Ellipsis:
        hints = (hints[0] if hints else Any,) * len(items)
    if len(items) != len(hints):
        raise InputError(f"{name} must have {len(hints)} items, not {len(items)}")
    pairs = enumerate(zip(items, hints, strict=True))
    place = "{}.{}" if hints and _mentions_part(hints[0]) else "{}[{}]"
    return [_convert(item, hint, place.format(name, index)) for index, (item, hint) in pairs]


def _convert_scalar(value: Any, kind: type, name: str) -> Any:
    number = _finite_number(value)
    if kind is bool and isinstance(value, bool):
        return value
    if kind is str and (number is not None or isinstance(value, str | os.PathLike)):
        return str(value)
    if kind is float and number is not None:
        return float(number)
    if kind is int and number is not None and number == int(number) and abs(number) < 2**63:
        return int(number)
    wanted = {bool: "true or false", int: "a whole number", float: "a finite number", str: "text"}
    advice = "; an experiment's `sweep` tries several values" * isinstance(value, list)
    raise InputError(f"{name} must be {wanted[kind]}, not {value!r}{advice}")


def as_number(value: Any) -> Any:
    """The number that a text spells, if any. Overrides keep `1e3` as text, in case it is an id."""
    with contextlib.suppress(ValueError):
        return float(value) if isinstance(value, str) else value
    return value


def _finite_number(value: Any) -> Any:
    value = as_number(value)
    real = isinstance(value, numbers.Real) and not isinstance(value, bool)
    return value if real and abs(value) < 1e308 else None
