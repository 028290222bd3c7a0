"""All that the package registers and exports."""

from loclab_classic import generate
from loclab_classic.capacitated.construction import CapacityConstruction, CapacityRecombination
from loclab_classic.capacitated.model import StrongModel
from loclab_classic.capacitated.neighborhoods import SiteMoves
from loclab_classic.capacitated.problem import CapacitatedPMedian
from loclab_classic.capacitated.search import CapacitySearch
from loclab_classic.capacitated.tree.branching import CapacityBranching
from loclab_classic.capacitated.tree.relaxation import CapacityRelaxation
from loclab_classic.center.construction import CenterConstruction, CenterRecombination
from loclab_classic.center.model import CenterModel
from loclab_classic.center.neighborhoods import CenterSwap
from loclab_classic.center.problem import PCenter
from loclab_classic.center.relaxation import CenterRelaxation
from loclab_classic.center.search import RadiusSearch
from loclab_classic.fixed_charge import generate as costs
from loclab_classic.fixed_charge.offers import OFFERS
from loclab_classic.fixed_charge.problem import FixedCharge
from loclab_classic.fixed_charge.search import FixedChargeSearch
from loclab_classic.large.cover_search import MaxCoverSearch
from loclab_classic.max_cover import MaxCover
from loclab_classic.median.branching import MedianBranching
from loclab_classic.median.construction import MedianConstruction, MedianRecombination
from loclab_classic.median.neighborhoods import MedianSwap
from loclab_classic.median.problem import PMedian
from loclab_classic.median.relaxation import MedianRelaxation
from loclab_classic.median.search import MedianSearch
from loclab_classic.models import MedianModel
from loclab_classic.set_cover.construction import SetCoverConstruction, SetCoverRecombination
from loclab_classic.set_cover.models import SetCoverModel, SetCoverRelaxation
from loclab_classic.set_cover.neighborhoods import SetCoverSwap
from loclab_classic.set_cover.problem import SetCover
from loclab_classic.set_cover.search import SetCoverSearch

__all__ = [
    "CapacitatedPMedian",
    "FixedCharge",
    "MaxCover",
    "MedianSearch",
    "PCenter",
    "PMedian",
    "RadiusSearch",
    "SetCover",
]

PROBLEMS: list[type] = [PMedian, PCenter, MaxCover, FixedCharge, CapacitatedPMedian, SetCover]

SOLVERS: list[type] = [
    MedianSearch,
    RadiusSearch,
    MaxCoverSearch,
    FixedChargeSearch,
    CapacitySearch,
    SetCoverSearch,
]

CAPABILITIES: list[type] = [
    MedianSwap,
    MedianRelaxation,
    MedianBranching,
    MedianModel,
    MedianConstruction,
    MedianRecombination,
    CenterSwap,
    CenterRelaxation,
    CenterModel,
    CenterConstruction,
    CenterRecombination,
    SiteMoves,
    CapacityRelaxation,
    CapacityBranching,
    StrongModel,
    CapacityConstruction,
    CapacityRecombination,
    *OFFERS,
    SetCoverSwap,
    SetCoverConstruction,
    SetCoverRecombination,
    SetCoverRelaxation,
    SetCoverModel,
]

GENERATORS: list[type] = [
    generate.MedianSquare,
    generate.MedianTable,
    generate.CenterSquare,
    generate.CenterTable,
    generate.CoverSquare,
    generate.CoverTable,
    costs.ChargeSquare,
    costs.ChargeTable,
    costs.CapacitatedSquare,
    costs.SetCoverSquare,
    costs.SetCoverTable,
]
