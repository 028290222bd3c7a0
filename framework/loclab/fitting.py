"""Which problems a dataset can be read as, found without computing any costs."""

import dataclasses
import typing
from collections.abc import Collection
from typing import Any, NamedTuple, NoReturn

import numpy as np

from loclab.core.errors import InputError
from loclab.core.params import Parameter, parameters
from loclab.data.dataset import Dataset
from loclab.loading import build_problem
from loclab.registry import registry


class Fit(NamedTuple):
    needs: list[str]
    """The problem's settings that have no default, and that the file does not give."""
    reason: str
    """Why the problem does not fit, or nothing if it does."""


class _Suits(Exception):
    """The problem has asked for a view that the data has."""


class _Probe(Dataset):
    """Breaks off where a problem would go on to the shortest paths or the distances."""

    def _source(self) -> NoReturn:
        if self.costs is None and self.network is None:
            clients, sites = (
                each and each.take(np.arange(1)) for each in (self.clients, self.sites)
            )
            Dataset(clients=clients, sites=sites).cost_table()
        raise _Suits

    def undirected_network(self) -> NoReturn:
        super().undirected_network()
        raise _Suits


def fits(data: Dataset) -> dict[str, Fit]:
    probe = _Probe(**{field.name: getattr(data, field.name) for field in dataclasses.fields(data)})
    return {name: _fit(probe, name) for name in registry().names("problem")}


def _fit(probe: _Probe, name: str) -> Fit:
    lacking = stand_ins(name, probe.settings)
    try:
        build_problem(probe, name, lacking)
    except _Suits:
        pass
    except InputError as error:
        return Fit([*lacking], str(error).removeprefix(probe.source).lstrip(":, "))
    return Fit([*lacking], "")


def stand_ins(problem: str, given: Collection[str]) -> dict[str, Any]:
    """Some value for each setting of a problem that has no default, and is not given."""
    declared = parameters(registry().find("problem", problem).Settings)
    return {
        key: stand_in(parameter, parameter.type)
        for key, parameter in declared.items()
        if parameter.default is dataclasses.MISSING and key not in given
    }


def stand_in(parameter: Parameter, hint: Any) -> Any:
    """Some value of a setting's type."""
    arguments = typing.get_args(hint)
    if typing.get_origin(hint) in (tuple, list):
        return [stand_in(parameter, item) for item in arguments if item is not Ellipsis]
    if arguments:
        return stand_in(parameter, arguments[0]) if isinstance(arguments[0], type) else arguments[0]
    if hint is bool:
        return False
    least = max(1, parameter.least or 0, (parameter.above or 0) + 1)
    return least if parameter.most is None else min(least, parameter.most)
