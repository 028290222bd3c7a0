"""What every table of costs is checked for, whatever its layout."""

import numpy as np

from loclab import DataSettings, Floats, Points, Source


def close_gaps(
    source: Source, costs: Floats, clients: Points, sites: Points, lack: str, network: bool = False
) -> None:
    """Make each NaN infinite, and say so."""
    if (gaps := np.isnan(costs)).any():
        row, column = np.unravel_index(gaps.argmax(), gaps.shape)
        some = f"{gaps.sum():,} pairs have" if gaps.sum() > 1 else "1 pair has"
        source.warn(
            f"{some} {lack}, such as '{clients.ids[row]}' with '{sites.ids[column]}'; "
            "such a pair counts as unreachable" + " (for a network, set data.table=edges)" * network
        )
        costs[gaps] = np.inf


def warn_if_wide(source: Source, costs: Floats, settings: DataSettings) -> None:
    """Most studies have more clients than sites, and routers are often run from the fewer."""
    clients, sites = costs.shape
    if clients < sites and settings.transpose is None and not (settings.clients or settings.sites):
        source.warn(
            f"it has more sites ({sites:,}) than clients ({clients:,}); if it is transposed, with "
            "the sites first, set data.transpose=true"
        )
