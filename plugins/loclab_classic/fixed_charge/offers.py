"""One capability of each kind for all of fixed-charge, which builds the code for the instance.

So a setting or an experiment names the same capability with and without capacities.
"""

from typing import Any, ClassVar

from loclab import (
    Branching,
    Construction,
    InputError,
    LinearModel,
    Neighborhood,
    Relaxation,
    Run,
)
from loclab_classic.capacitated.construction import CapacityConstruction, CapacityRecombination
from loclab_classic.capacitated.model import StrongModel
from loclab_classic.capacitated.neighborhoods import SiteMoves
from loclab_classic.capacitated.tree.branching import CapacityBranching
from loclab_classic.capacitated.tree.relaxation import CapacityRelaxation
from loclab_classic.fixed_charge import uncapacitated as plain
from loclab_classic.fixed_charge.neighborhoods import ChargeSwap
from loclab_classic.fixed_charge.problem import FixedCharge
from loclab_sites import SiteRecombination


class _ByModel:
    kind: ClassVar[str]
    fits: ClassVar[Any] = FixedCharge
    uncapacitated: ClassVar[Any] = None
    split: ClassVar[Any] = None
    single: ClassVar[Any] = None

    def __new__(cls, problem: FixedCharge, run: Run, settings: Any) -> Any:
        limited = cls.single if problem.single_source else cls.split
        if (chosen := limited if problem.capacitated else cls.uncapacitated) is None:
            raise InputError(f"fixed-charge offers no {cls.kind} for {problem.describe()}")
        return chosen(problem, run, chosen.Settings())


class ChargeNeighborhood(_ByModel, Neighborhood[FixedCharge]):
    """Open a site, close one or swap two; under capacities, clients move as well."""

    name = "swap"
    uncapacitated = ChargeSwap
    split = single = SiteMoves


class ChargeConstruction(_ByModel, Construction[FixedCharge]):
    """Open the sites that save most beyond their opening costs."""

    name = "greedy"
    uncapacitated = plain.OpeningConstruction
    split = single = CapacityConstruction


class ChargeRecombination(_ByModel, SiteRecombination[FixedCharge]):
    """Keep the sites that two solutions share, and choose among the rest by the total cost."""

    name = "shared-sites"
    uncapacitated = plain.OpeningRecombination
    split = single = CapacityRecombination


class ChargeRelaxation(_ByModel, Relaxation[FixedCharge]):
    """Relaxes "each client is served once"."""

    name = "lagrangian"
    uncapacitated = plain.OpeningRelaxation
    split = single = CapacityRelaxation


class ChargeBranching(_ByModel, Branching[FixedCharge]):
    """Open a site or rule it out, under the Lagrangian bound."""

    name = "lagrangian"
    uncapacitated = plain.OpeningBranching
    split = single = CapacityBranching


class ChargeModel(_ByModel, LinearModel[FixedCharge]):
    """Binaries for the sites, with service bounded by each site's own."""

    name = "strong"
    uncapacitated = plain.OpeningModel
    split = single = StrongModel


OFFERS: list[Any] = _ByModel.__subclasses__()
for _offer in OFFERS:  # None of them is ever built itself, so none lacks a method.
    _offer.__abstractmethods__ = frozenset()
