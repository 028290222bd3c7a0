"""The search space: its dimensions, its rules, and the solver at each of its points."""

import graphlib
import typing
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from loclab.config.compose import compose_preset
from loclab.config.experiment import Composed
from loclab.core.errors import InputError, unknown
from loclab.core.params import flattened
from loclab.core.solver import Solver
from loclab.experiment.tuning.space.catalogue import Catalogue
from loclab.experiment.tuning.space.dimension import Dimension, dimension_of
from loclab.experiment.tuning.space.forbidden import rule_of
from loclab.experiment.tuning.space.knobs import SOLVER, Knob, Survey, changed
from loclab.experiment.tuning.space.wishes import leaves


class Space:
    """A point, called `params`, has a value for each dimension that applies at it."""

    def __init__(
        self, solvers: Mapping[str, Solver], composed: Composed, catalogue: Catalogue
    ) -> None:
        settings = composed.common
        self._solvers, self._catalogue = solvers, catalogue
        self._knobs = {each.names[0]: each for each in Survey(settings, catalogue).knobs(solvers)}
        self.defaults = {name: each.parameter.default for name, each in self._knobs.items()}
        self.dimensions = self._dimensions()
        """By name, each after those that its condition names."""

        known = self._values_by_name()
        places = _numbered(settings.forbidden, "forbidden")
        self._rules = {place: rule_of(each, place, known) for place, each in places}
        starts = {"the defaults": self.point({})}
        for place, given in _numbered(settings.try_first, "try_first"):
            if isinstance(given, str):
                given = compose_preset("solver", given, {}, composed.base)
            starts[place] = self._start(given, place)
        for place, params in starts.items():
            if reason := self.objection(params):
                raise InputError(f"{place}: {reason}")
        others = (each for each in self._alternatives() if not self.objection(each))
        self.starts = [*starts.values(), *others]
        """The defaults, the experiment's `try_first`, and each other solver and part as it is."""

    def __contains__(self, name: str) -> bool:
        return name in self.dimensions

    def point(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """The defaults, with those of these values that apply."""
        params: dict[str, Any] = {}
        for name, dimension in self.dimensions.items():
            if dimension.applies(params, self.defaults):
                params[name] = values.get(name, self.defaults[name])
        return params

    def label(self, params: Mapping[str, Any]) -> str:
        first = next(iter(self._solvers))
        return str(params.get(SOLVER, first)) if len(self._solvers) > 1 else first

    def solver(self, params: Mapping[str, Any]) -> Solver:
        """Raises ValueError if it refuses them."""
        changes = {}
        for name, value in params.items():
            if value != self.defaults[name]:
                knob = self._knobs[name]
                changes[knob.path] = knob.options[value] if knob.options else value
        solver: Solver = changed(self._solvers[self.label(params)], changes)
        return solver

    def objection(self, params: Mapping[str, Any]) -> str:
        """Why these settings may not run, or an empty string."""
        if self._rules:
            named = self._by_every_name(params)
            for place, forbids in self._rules.items():
                if forbids(named):
                    return f"these settings are ruled out by {place}"
        try:
            self._catalogue.require_fit(self.solver(params))
        except ValueError as error:
            return str(error) or type(error).__name__
        return ""

    def _alternatives(self) -> Iterator[dict[str, Any]]:
        for name, dimension in self.dimensions.items():
            if self._knobs[name].options:
                above = {key: value for key, (value,) in self._knobs[name].within.items()}
                yield from (self.point({**above, name: each}) for each in dimension.choices or ())

    def _dimensions(self) -> dict[str, Dimension]:
        space = {name: self._dimension(each) for name, each in self._knobs.items() if each.tuned}
        space = {
            name: each
            for name, each in space.items()
            if all(self.defaults[k] in values for k, values in each.when.items() if k not in space)
        }
        if not space:
            raise InputError(
                "the solver has nothing to tune: "
                "give a range, as in space.KEY='{low:1,high:9}', or a list of choices"
            )
        needs = {name: [key for key in each.when if key in space] for name, each in space.items()}
        try:
            graphlib.TopologicalSorter(needs).prepare()
        except graphlib.CycleError as error:
            raise InputError(f"space: the conditions form a circle: {error.args[1]}") from None

        def after_its_needs(name: str) -> Iterator[str]:
            yield from (each for other in needs[name] for each in after_its_needs(other))
            yield name

        return {each: space[each] for name in space for each in after_its_needs(name)}

    def _dimension(self, knob: Knob) -> Dimension:
        parameter = replace(knob.parameter, name=f"space.{knob.names[0]}")
        dimension = dimension_of(parameter, {"when": parameter.when, **knob.tuned})
        beside = [each for each in self._knobs.values() if _exists(each, knob.within)]
        names = {name: each.names[0] for each in beside for name in each.names}
        names |= {name: name for name in self._knobs}
        for other in dimension.when.keys() - names.keys():
            raise unknown(f"setting in {parameter.name}.when:", other, names)
        when = {names[other]: values for other, values in dimension.when.items()}
        for name, values in knob.within.items():
            when[name] = [value for value in values if value in when.get(name, values)]
        return replace(dimension, when=when)

    def _values_by_name(self) -> dict[str, list[Any] | None]:
        """None for a setting that may be any text."""
        known: dict[str, list[Any] | None] = {SOLVER: list(self._solvers)}
        for own, knob in self._knobs.items():
            choices = self.dimensions[own].choices if own in self else None
            values = [*(choices or ()), knob.parameter.default]
            if typing.get_origin(knob.parameter.type) is typing.Literal:
                values += typing.get_args(knob.parameter.type)
            for name in knob.names:
                known[name] = [*(known.get(name) or ()), *values]
        return known

    def _by_every_name(self, params: Mapping[str, Any]) -> dict[str, Any]:
        """The values of all the settings that exist at a point, tuned or not."""
        values = {**self.defaults, **params}
        chosen = {name: [value] for name, value in values.items()}
        return {SOLVER: self.label(params)} | {
            name: values[own]
            for own, knob in self._knobs.items()
            if own in params or (own not in self and _exists(knob, chosen))
            for name in knob.names
        }

    def _start(self, given: Any, place: str) -> dict[str, Any]:
        """Settings by their names in the space, or nested as in a best.yaml."""
        if not isinstance(given, Mapping):
            raise InputError(f"{place} must be some settings, or a file or preset that holds them")
        wanted = {key.removesuffix(".name"): value for key, value in leaves(flattened(given))}
        if "name" in wanted:
            wanted[SOLVER] = self._label_of(wanted.pop("name"), place)
        if len(self._solvers) == 1 and SOLVER in wanted and SOLVER not in self._knobs:
            self._label_of(wanted.pop(SOLVER), place)
        values, left = dict(self.defaults), {k: v for k, v in wanted.items() if v != {}}
        for own, knob in self._knobs.items():
            name = next((each for each in knob.names if each in left), None)
            if name and _exists(knob, {key: [values[key]] for key in knob.within}):
                value = replace(knob.parameter, name=f"{place}.{name}")
                given_value = left.pop(name)
                if given_value not in (values[own], None) or own in self:
                    values[own] = given_value if value.holds_parts else value.checked(given_value)
                if knob.options and values[own] not in (*knob.options, self.defaults[own]):
                    raise InputError(
                        f"{value.name}: {unknown('choice', given_value, knob.options)}"
                    )
        params = self.point(values)
        for name in left:
            raise unknown("setting", name, self._by_every_name(params), place)
        for name, value in values.items():
            if value != self.defaults[name] and name not in params:
                raise InputError(f"{place}: {name} is not tuned there, so it cannot be {value!r}")
        return params

    def _label_of(self, name: Any, place: str) -> str:
        labels = {each.name: label for label, each in reversed(list(self._solvers.items()))}
        labels |= {label: label for label in self._solvers}
        if name not in labels:
            raise InputError(f"{place}: {unknown('solver', name, labels)}")
        return labels[name]


def _exists(knob: Knob, chosen: Mapping[str, Sequence[Any]]) -> bool:
    return all(chosen.get(name) == values for name, values in knob.within.items())


def _numbered(given: Any, name: str) -> list[tuple[str, Any]]:
    items = given if isinstance(given, list) else [given] * (given is not None)
    return [(f"{name}.{position}", item) for position, item in enumerate(items)]
