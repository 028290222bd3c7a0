"""Site selection and maximum coverage, shared by the centroid and the classic models."""

from loclab import hookimpl
from loclab_sites.construction import CoverConstruction, SiteConstruction
from loclab_sites.cover.bitsets import pack
from loclab_sites.cover.branching import CoverBranching
from loclab_sites.cover.exact import Cover, explore, max_cover, solve_cover
from loclab_sites.cover.models import CoverModel, CoverRelaxation
from loclab_sites.cover.neighborhoods import CoverSwap
from loclab_sites.cover.space import CoverSpace, cover_space, plant_root
from loclab_sites.cover.tally import improve_cover, least_at
from loclab_sites.coverage import CoverProblem, WeightProblem
from loclab_sites.draw import Firm, firm_records
from loclab_sites.inputs import located, site_positions, weighted, weights_of
from loclab_sites.problem import Choice, SiteProblem, SiteSettings
from loclab_sites.recombination import CoverRecombination, SiteRecombination

__all__ = [
    "Choice",
    "Cover",
    "CoverProblem",
    "CoverSpace",
    "Firm",
    "SiteConstruction",
    "SiteProblem",
    "SiteRecombination",
    "SiteSettings",
    "WeightProblem",
    "cover_space",
    "explore",
    "firm_records",
    "improve_cover",
    "least_at",
    "located",
    "max_cover",
    "pack",
    "plant_root",
    "site_positions",
    "solve_cover",
    "weighted",
    "weights_of",
]


@hookimpl
def register_capabilities() -> list[type]:
    return [
        CoverSwap,
        CoverRelaxation,
        CoverModel,
        CoverBranching,
        CoverConstruction,
        CoverRecombination,
    ]
