"""Every setting of some solvers, of their parts and of the parts that could take their place."""

import difflib
import typing
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from loclab.config.experiment import Experiment
from loclab.config.solvers import SETTINGS_FIELDS
from loclab.core.errors import InputError, unknown
from loclab.core.params import Component, Parameter, Range, as_setting, parameters
from loclab.core.part import Part, PartStop
from loclab.core.solver import Solver
from loclab.experiment.tuning.space.catalogue import Catalogue
from loclab.experiment.tuning.space.dimension import spelt_out
from loclab.experiment.tuning.space.wishes import Wishes

SOLVER = "solver"
"""The name of the choice among the experiment's solvers."""
_ANY = "any"
_STEP_STALL = Range(1, 300, log=True)


@dataclass(frozen=True)
class Knob:
    names: Sequence[str]
    """The first is its own. The others may stand for several, as `improve.patience` does."""
    path: tuple[str, ...]
    parameter: Parameter
    """Its default is the value in the experiment."""
    within: Mapping[str, list[Any]]
    """The choices of solver and parts under which it exists."""
    tuned: Mapping[str, Any]
    """The fields of its Dimension, or none."""
    options: Mapping[Any, Any] = field(default_factory=dict)
    """For a choice of parts, each by its label."""


class _Place(NamedTuple):
    names: Sequence[str]
    path: tuple[str, ...] = ()
    within: Mapping[str, list[Any]] = {}
    holders: tuple[type, ...] = ()

    def at(self, key: str) -> "_Place":
        names = [f"{name}.{key}" if name else key for name in self.names]
        return self._replace(names=names, path=(*self.path, key))

    def choosing(self, name: str, label: Any, alone: bool) -> "_Place":
        exact = self.at(str(label)).names
        names = [*self.names, *exact] if alone else [*exact, *self.names]
        return self._replace(names=names, within={**self.within, name: [label]})


class Survey:
    """Walks through solvers, and gives each setting its range from the declaration and `space`."""

    def __init__(self, settings: Experiment, catalogue: Catalogue) -> None:
        self._settings, self._catalogue = settings, catalogue
        self._wishes = Wishes(settings.space)
        self._groups: list[str] = []

    def knobs(self, solvers: Mapping[str, Solver]) -> list[Knob]:
        first, knobs = next(iter(solvers)), []
        if len(solvers) > 1:
            kind: Any = typing.Literal[tuple(solvers)]
            choice = Parameter(SOLVER, kind, first, tune=list(solvers))
            knobs.append(replace(self._knob(choice, _Place([SOLVER])), options=solvers))
        for label, solver in solvers.items():
            place = _Place(["", "solver", label, f"solvers.{label}"])
            if len(solvers) > 1:
                place = _Place([label, f"solvers.{label}", ""], within={SOLVER: [label]})
            knobs += self._component(solver, place)
        plain = [name for each in knobs if not each.parameter.holds_parts for name in each.names]
        plain = [name for name in plain if name not in self._groups]
        known = dict.fromkeys(name for each in knobs for name in each.names)
        idle = self._settings.solvers.keys() - solvers.keys() - known.keys() - {*self._groups}
        self._wishes.forget([*idle, *(f"solvers.{label}" for label in idle)])
        self._wishes.require_all_taken([*known, *self._groups], plain)
        return knobs

    def _knob(self, parameter: Parameter, place: _Place) -> Knob:
        tuned = self._wishes.applied(place.names, parameter.tune, parameter.holds_parts)
        if tuned is None:
            near = len(place.holders) - 1 + parameter.holds_parts <= self._settings.levels
            tuned = spelt_out(parameter.tune if near else None)
        return Knob(place.names, place.path, parameter, place.within, tuned)

    def _component(self, component: Any, outer: _Place) -> Iterator[Knob]:
        place = outer._replace(holders=(*outer.holders, type(component)))
        declared = {
            name: replace(each, default=getattr(component, name))
            for name, each in parameters(type(component)).items()
        }
        for kind, group in SETTINGS_FIELDS.items():
            if kind in declared and group in declared:
                yield from self._capability(declared.pop(kind), declared.pop(group), place)
        for name, parameter in declared.items():
            when = {place.at(key).names[0]: values for key, values in parameter.when.items()}
            yield from self._setting(replace(parameter, when=when), place.at(name))

    def _setting(self, parameter: Parameter, place: _Place) -> Iterator[Knob]:
        value = parameter.default
        if isinstance(value, dict):
            yield from self._mapping(parameter, place)
        elif parameter.holds_parts and isinstance(value, list | tuple):
            self._groups += place.names
            for position, part in enumerate(value):
                kind = Part if isinstance(part, Part) else typing.get_args(parameter.type)[0]
                yield from self._slot(Parameter(type=kind, default=part), place.at(str(position)))
        elif parameter.holds_parts:
            yield from self._slot(parameter, place)
        else:
            yield self._knob(parameter, place)

    def _mapping(self, parameter: Parameter, place: _Place) -> Iterator[Knob]:
        """A key that it lacks is added, unless it looks like a slip for one that it has."""
        self._groups += place.names
        kind, values = [Any, *typing.get_args(parameter.type)][-1], parameter.default
        kind = kind if typing.get_origin(parameter.type) in (dict, Mapping) else Any
        for key, value in values.items():
            yield from self._setting(Parameter(type=kind, default=value), place.at(key))
        for key in self._wishes.keys_under(place.names):
            if key in values or key in ("low", "high", "choices"):
                continue
            if difflib.get_close_matches(key, values, cutoff=0.7):
                raise unknown("setting", key, values, f"space.{place.names[0]}")
            yield self._knob(Parameter(type=kind), place.at(key))

    def _capability(self, choice: Parameter, group: Parameter, place: _Place) -> Iterator[Knob]:
        """The choice of a neighborhood or branching, and settings such as `moves.k`."""
        offers = [each for each in self._catalogue.offers if each.kind == choice.name]
        names = [each.name for each in offers]
        if self._settings.design and len(names) > 1:
            choice = replace(choice, tune=names)
        knob = self._knob(choice, place.at(choice.name))
        if knob.tuned.get("choices") == _ANY:
            knob = replace(knob, tuned={**knob.tuned, "choices": names})
        tried = knob.tuned.get("choices")
        listed = isinstance(tried, list) and None not in tried
        if names and listed and choice.default is None:  # Or the first would be tried twice.
            knob = replace(knob, parameter=replace(choice, default=names[0]))
        yield knob

        settings: dict[Any, Any] = {None: parameters(offers[0].Settings)} if offers else {}
        settings |= {each.name: parameters(each.Settings) for each in offers}
        if isinstance(chain := choice.default, tuple):
            settings[chain] = {k: p for name in chain for k, p in settings.get(name, {}).items()}
        known = {k: p for each in settings.values() for k, p in each.items()}
        inner = place.at(group.name)
        self._groups += inner.names
        for key, each in (known | settings.get(choice.default, {})).items():
            when = {inner.at(other).names[0]: values for other, values in each.when.items()}
            when[knob.names[0]] = [name for name in settings if key in settings[name]]
            default = group.default.get(key, each.default)
            yield self._knob(replace(each, default=default, when=when), inner.at(key))

    def _slot(self, slot: Parameter, place: _Place) -> Iterator[Knob]:
        """A setting that holds one part."""
        current, name = slot.default, place.names[0]
        opened = self._settings.design and isinstance(current, Component) and slot.tune is None
        slot = replace(slot, name=f"space.{name}", tune=_ANY if opened else slot.tune)
        knob = self._knob(slot, place)
        if not knob.tuned.get("choices"):
            yield replace(knob, parameter=replace(slot, default=_label(current)))
            yield from self._part(current, place, chosen=False)
            return
        options = self._options(slot, knob.tuned["choices"], place)
        choice = replace(slot, type=Any, default=_label(current))
        tuned = {**knob.tuned, "choices": list(options)}
        yield replace(knob, parameter=choice, tuned=tuned, options=options)
        for label, part in options.items():
            yield from self._part(part, place.choosing(name, label, len(options) == 1), chosen=True)

    def _options(self, slot: Parameter, choices: Any, place: _Place) -> dict[Any, Any]:
        current = slot.default
        if choices == _ANY:
            nested = len(place.holders) < self._settings.levels
            others = self._catalogue.steps(slot, place.holders, nested)
            return {_label(each): each for each in (current, *others)} | {_label(current): current}
        options: dict[Any, Any] = {}
        for choice in Parameter(slot.name, list[Any]).checked(choices):
            part = current if choice == _label(current) else self._catalogue.made(slot, choice)
            if as_setting(part) not in map(as_setting, options.values()):
                label, differs = _label(part), as_setting(part) != as_setting(current)
                taken = label in options or (label == _label(current) and differs)
                options[f"{label}-{len(options) + 1}" if taken else label] = part
        return options

    def _part(self, part: Any, place: _Place, chosen: bool) -> Iterator[Knob]:
        """A step that tuning chose also has its length tuned, unless it is given one."""
        if not isinstance(part, Component):
            return
        self._groups += [*place.names, *place.at("stop").names]
        yield from self._component(part.solver if isinstance(part, Part) else part, place)
        if not isinstance(part, Part):
            return
        is_step = chosen and not place.path[-1].isdecimal() and part.stop == PartStop()
        for key, each in parameters(PartStop).items():
            limit = replace(each, default=getattr(part.stop, key))
            if key == "stall" and is_step and part.step_stop.stall and not self._bounded(place):
                limit = replace(each, default=part.step_stop.stall, tune=_STEP_STALL)
            yield self._knob(limit, place.at("stop").at(key))

    def _bounded(self, place: _Place) -> bool:
        limits = (place.at("stop").at(key).names for key in ("seconds", "iterations", "share"))
        return any(self._wishes.applied(names, None) for names in limits)


def _label(part: Any) -> Any:
    return part.name if isinstance(part, Component) else part


def changed(value: Any, changes: Mapping[tuple[str, ...], Any]) -> Any:
    """A solver, or anything within one, with the values at some paths replaced.

    Each dataclass is made once, so it never sees a half-made combination.
    """
    value = changes.get((), value)
    below: dict[str, dict[tuple[str, ...], Any]] = {}
    for path, new in changes.items():
        if path:
            below.setdefault(path[0], {})[path[1:]] = new
    if not below:
        return value
    if isinstance(value, Part):
        own = {path: new for path, new in changes.items() if path and path[0] != "stop"}
        stop = changed(value.stop, below.get("stop", {}))
        return replace(value, solver=changed(value.solver, own), stop=stop)
    if isinstance(value, dict):
        return value | {key: changed(value.get(key), inner) for key, inner in below.items()}
    if isinstance(value, list | tuple):
        return type(value)(changed(item, below.get(str(k), {})) for k, item in enumerate(value))
    if value is None:
        raise InputError(f"there is no part to hold {', '.join(below)}")
    return replace(
        value, **{key: changed(getattr(value, key), each) for key, each in below.items()}
    )
