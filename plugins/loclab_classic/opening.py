"""What the problems that pay for their sites share."""

import math
from dataclasses import dataclass

import numpy as np

from loclab import Floats, Params, listing, param
from loclab_sites import SiteProblem


@dataclass(frozen=True, kw_only=True)
class OpeningSettings(Params):
    open: tuple[str, ...] = param((), "sites that are open already, and cost nothing")
    closed: tuple[str, ...] = param((), "sites that may not be opened")
    opening_cost: float | None = param(None, "of every site, in place of the data's", least=0)


@dataclass(frozen=True, kw_only=True)
class OpeningColumns(Params):
    opening_cost: float = param(math.nan, "what it costs to open the site", least=0, most=1e100)


def opening_costs(problem: SiteProblem, absent: float) -> Floats:
    """What each site costs to open: nothing if it is open or closed, and `absent` if not given."""
    given = problem.sites.column("opening_cost")[problem.free]
    if (lacking := np.isnan(given)).any() and not lacking.all():
        names = listing(problem.ids(problem.free[lacking]), 5)
        warning = f"Warning: sites without an opening_cost count as costing {absent:g}: {names}."
        problem.notes = (*problem.notes, warning)
    costs = np.zeros(len(problem.sites))
    costs[problem.free] = np.where(lacking, absent, given)
    return costs
