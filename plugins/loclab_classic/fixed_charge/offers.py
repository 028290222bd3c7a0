"""One capability of each kind for all of fixed-charge, which builds the code for the instance.

So a setting or an experiment names the same capability with and without capacities.
"""

from typing import Any, ClassVar

from loclab import (
    Branching,
    Construction,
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
    fits: ClassVar[Any] = FixedCharge
    uncapacitated: ClassVar[Any]
    capacitated: ClassVar[Any]

    def __new__(cls, problem: FixedCharge, run: Run, settings: Any) -> Any:
        chosen = cls.capacitated if problem.capacitated else cls.uncapacitated
        return chosen(problem, run, chosen.Settings())


class ChargeNeighborhood(_ByModel, Neighborhood[FixedCharge]):
    """Open a site, close one or swap two; under capacities, clients move as well."""

    name = "swap"
    uncapacitated = ChargeSwap
    capacitated = SiteMoves


class ChargeConstruction(_ByModel, Construction[FixedCharge]):
    """Open the sites that save most beyond their opening costs."""

    name = "greedy"
    uncapacitated = plain.OpeningConstruction
    capacitated = CapacityConstruction


class ChargeRecombination(_ByModel, SiteRecombination[FixedCharge]):
    """Keep the sites that two solutions share, and choose among the rest by the total cost."""

    name = "shared-sites"
    uncapacitated = plain.OpeningRecombination
    capacitated = CapacityRecombination


class ChargeRelaxation(_ByModel, Relaxation[FixedCharge]):
    """Relaxes "each client is served once"."""

    name = "lagrangian"
    uncapacitated = plain.OpeningRelaxation
    capacitated = CapacityRelaxation


class ChargeBranching(_ByModel, Branching[FixedCharge]):
    """Open a site or rule it out, under the Lagrangian bound."""

    name = "lagrangian"
    uncapacitated = plain.OpeningBranching
    capacitated = CapacityBranching


class ChargeModel(_ByModel, LinearModel[FixedCharge]):
    """Binaries for the sites, with service bounded by each site's own."""

    name = "strong"
    uncapacitated = plain.OpeningModel
    capacitated = StrongModel


OFFERS: list[Any] = _ByModel.__subclasses__()
for _offer in OFFERS:  # None of them is ever built itself, so none lacks a method.
    _offer.__abstractmethods__ = frozenset()
