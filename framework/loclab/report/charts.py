"""The report's charts. Each must be built within `style.styled()`."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullFormatter

from loclab.core.arrays import Floats
from loclab.report import style
from loclab.report.scores import Scores
from loclab.report.significance import Comparison

_DASHES = ("-", "--", "-.", ":")
_INSTANT = 1e-6
"""A log axis has no zero, so shorter times are drawn at this many seconds."""


def convergence(scores: Scores) -> Figure:
    figure, axes = _chart("seconds", "gap, %")
    starts = [times[0] for curves in scores.curves.values() for times, _ in curves if len(times)]
    first = max(min(starts, default=0.0), _INSTANT)
    grid = np.geomspace(first, max(scores.runs["seconds"].max(), 2 * first), 200)
    lines = {}
    for index, solver in enumerate(scores.solvers):
        curves = scores.curves.get(solver, [])
        gaps = [
            np.r_[np.inf, gaps][np.searchsorted(times, grid, "right")] for times, gaps in curves
        ]
        quartiles = np.quantile(gaps or [grid * np.inf], (0.25, 0.5, 0.75), axis=0, method="higher")
        low, median, high = np.where(np.isfinite(quartiles), quartiles, np.nan)
        look = _look(index)
        (lines[solver],) = axes.step(grid, median, where="post", **look)
        axes.fill_between(grid, low, high, step="post", color=look["color"], alpha=0.15, lw=0)
    _logarithmic(axes)
    return _with_legend(figure, lines)


def run_times(scores: Scores) -> Figure:
    figure, axes = _chart("seconds", "runs that have reached the target, %")
    runs = scores.runs
    times = {
        solver: rows["to_target"].clip(lower=_INSTANT).to_numpy()
        for solver, rows in runs.groupby("solver", sort=False)
    }
    start = max(runs["to_target"].min(), _INSTANT) / 1.5
    return _with_legend(figure, _distributions(axes, times, start, runs["seconds"].max()))


def performance_profiles(times: pd.DataFrame) -> Figure:
    figure, axes = _chart("times the fastest solver's expected time", "instances, %")
    ratios = times.div(times.min(axis=1), axis=0).fillna(np.inf)
    widest = np.max(ratios.to_numpy(), where=np.isfinite(ratios.to_numpy()), initial=2.0)
    columns = {solver: ratios[solver].to_numpy() for solver in ratios}
    return _with_legend(figure, _distributions(axes, columns, 1.0, 1.5 * widest))


def critical_difference(comparison: Comparison) -> Figure:
    """Solvers hang from an axis of mean ranks, and bars join those that the tests do not part."""
    ranks, groups = comparison.ranks, comparison.groups()
    count, top = len(ranks), 1 + 0.45 * len(groups)
    rows = (count + 1) // 2
    figure = Figure(figsize=(7, 0.8 + 0.25 * (top + rows)))
    axes = figure.subplots()
    axes.set(xlim=(1, count), ylim=(top + rows - 0.5, 0), yticks=[], xlabel="mean rank (1 is best)")
    axes.xaxis.set(ticks_position="top", label_position="top")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.spines[:].set_visible(False)
    axes.spines["top"].set_visible(True)
    for place, (solver, rank) in enumerate(ranks.items()):
        left = place < rows
        edge = 1 - 0.03 * count if left else 1.03 * count
        depth = top + (place if left else count - 1 - place)
        axes.plot([rank, rank, edge], [0, depth, depth], color="#555555", lw=0.9, clip_on=False)
        label = f"\N{NBSP}{style.printable(solver, 36)} ({rank:.2f})\N{NBSP}"
        axes.text(edge, depth, label, ha="right" if left else "left", va="center")
    for row, group in enumerate(groups):
        span = [ranks[group[0]] - 0.005 * count, ranks[group[-1]] + 0.005 * count]
        axes.plot(span, [0.5 + 0.45 * row] * 2, color=style.BLUE, lw=3.5, clip_on=False)
    return figure


def _chart(across: str, up: str) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(7.5, 3.8))
    axes = figure.subplots()
    axes.set(xlabel=across, ylabel=up)
    axes.grid(color="#EBEBEB")
    axes.set_axisbelow(True)
    return figure, axes


def _distributions(
    axes: Axes, samples: Mapping[str, Floats], start: float, end: float
) -> dict[str, Any]:
    lines = {}
    for index, (solver, sample) in enumerate(samples.items()):
        reached = np.sort(sample[np.isfinite(sample)])
        shares = 100 * np.r_[np.arange(len(reached) + 1), len(reached)] / len(sample)
        steps = np.r_[start, reached, reached.max(initial=max(end, 2 * start))]
        (lines[solver],) = axes.step(steps, shares, where="post", **_look(index))
    axes.set_ylim(-2, 102)
    _logarithmic(axes)
    return lines


def _logarithmic(axes: Axes) -> None:
    """Matplotlib's own labels for a log axis are mathematical text, which is switched off."""
    axes.set_xscale("log")
    plain, (low, high) = FuncFormatter(lambda value, _: f"{value:g}"), axes.get_xlim()
    axes.xaxis.set_major_formatter(plain)
    axes.xaxis.set_minor_formatter(plain if high < 8 * low else NullFormatter())


def _look(index: int) -> dict[str, Any]:
    return {"color": style.PALETTE[index % len(style.PALETTE)], "linestyle": _DASHES[index % 4]}


def _with_legend(figure: Figure, lines: Mapping[str, Any]) -> Figure:
    labels = [style.printable(label, 36) for label in lines]
    figure.axes[0].legend(list(lines.values()), labels, loc="upper left", bbox_to_anchor=(1, 1))
    return figure
