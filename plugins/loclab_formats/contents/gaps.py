"""What every table of costs is checked for, whatever its layout."""

import numpy as np

from loclab import Costs, DataSettings, Floats, ListedCosts, Points, Source


def close_gaps(
    source: Source,
    costs: Floats | Costs,
    clients: Points,
    sites: Points,
    lack: str,
    network: bool = False,
) -> None:
    """Make each NaN of a matrix infinite, and say what is out of reach."""
    if isinstance(costs, ListedCosts):
        count = len(clients) * len(sites) - len(costs.values)
        row = np.bincount(costs.clients, minlength=len(clients)).argmin()
        column = np.delete(np.arange(len(sites)), costs.sites[costs.clients == row])[0]
    else:
        matrix = np.asarray(costs)
        count = int((gaps := np.isnan(matrix)).sum())
        row, column = np.unravel_index(gaps.argmax(), gaps.shape)
        matrix[gaps] = np.inf
    if count:
        some = f"{count:,} pairs have" if count > 1 else "1 pair has"
        source.warn(
            f"{some} {lack}, such as '{clients.ids[row]}' with '{sites.ids[column]}'; "
            "such a pair counts as unreachable" + " (for a network, set data.table=edges)" * network
        )


def warn_if_wide(source: Source, costs: Floats | Costs, settings: DataSettings) -> None:
    """Most studies have more clients than sites, and routers are often run from the fewer."""
    clients, sites = costs.shape
    if clients < sites and settings.transpose is None and not (settings.clients or settings.sites):
        source.warn(
            f"it has more sites ({sites:,}) than clients ({clients:,}); if it is transposed, with "
            "the sites first, set data.transpose=true"
        )
