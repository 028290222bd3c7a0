"""The chart of the objective against the number of sites."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from loclab.core.problem import Sense
from loclab.report import style


def write_curve(rows: Sequence[Mapping[str, Any]], title: str, sense: Sense, path: Path) -> None:
    """Each row has `p`, `objective`, `bound` and `status`."""
    p, values, bounds = (
        np.array([row[column] for row in rows], dtype=float)
        for column in ("p", "objective", "bound")
    )
    proved = np.array([row["status"] == "optimal" for row in rows])
    unproved, unsolved = ~proved & np.isfinite(values), np.isnan(values)
    with style.styled():
        figure = Figure(figsize=(7.5, 4))
        axes = figure.subplots()
        axes.plot(p, values, color=style.BLUE)
        for which, label, fill in ((proved, "optimal", None), (unproved, "not proved", "white")):
            if which.any():
                axes.plot(p[which], values[which], "o", color=style.BLUE, mfc=fill, label=label)
        if np.isfinite(bounds[unproved]).any():
            axes.plot(p, bounds, "_--", color=style.VERMILION, lw=1, zorder=1, label="bound")
        if unsolved.any():
            on_axis: Any = {"transform": axes.get_xaxis_transform(), "clip_on": False}
            axes.plot(p[unsolved], 0 * p[unsolved], "kx", label="no solution", **on_axis)
        aim = "maximised" if sense is Sense.MAX else "minimised"
        axes.set(xlabel="sites, p", ylabel=f"objective ({aim})", title=style.printable(title, 90))
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
        axes.grid(color="#EBEBEB")
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1))
        style.save(figure, path)
