"""The few best of many sites, in a kernel."""

from loclab import Floats, Ints
from loclab.jit import inner_kernel


@inner_kernel
def list_least(values: Floats, among: Ints, least: Ints) -> None:
    """Fill `least` with the sites of least value, in order. Of equal ones the earlier is first."""
    for seen, site in enumerate(among):
        at = min(seen, len(least) - 1)
        if seen < len(least) or values[site] < values[least[at]]:
            while at and values[site] < values[least[at - 1]]:
                least[at] = least[at - 1]
                at -= 1
            least[at] = site
