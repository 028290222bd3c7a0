"""What the problems that pay for their sites share."""

import math
import re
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


def lacking_column(problem: SiteProblem, name: str) -> str:
    """A warning that no site has a value, with the ways to give one."""
    spare = [key for key in problem.sites.unread if re.search("cost|charge|rent|cap|size", key)]
    return (
        f"Warning: no site has the {name}; add a column or a key of that name, or set "
        f"problem.{name}=NUMBER or data.columns.{name}=HEADER"
        + (f" (unused: {listing(spare, 4)})." if spare else ".")
    )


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
