"""The charts of a tuning. Each must be built within `style.styled()`."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from loclab.report import style

_MOST_BARS = 15
_GREY = "#555555"


def history(trials: pd.DataFrame, winner: int) -> Figure:
    """The worst twentieth is drawn at the top edge, so that it does not flatten the rest."""
    figure = Figure(figsize=(7.5, 3.8))
    axes = figure.subplots()
    axes.set(xlabel="trial", ylabel="score against the defaults")
    axes.axhline(0, color=_GREY, lw=0.8)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    top = max(0, trials["score"].quantile(0.95, interpolation="higher"))
    for state, color in (("pruned", style.ORANGE), ("complete", style.BLUE)):
        rows = trials[trials["state"] == state]
        sizes, scores = 8 * rows["runs"] ** 0.5, rows["score"].clip(upper=top)
        axes.scatter(rows["trial"], scores, sizes, color=color, alpha=0.7, lw=0, label=state)
    axes.scatter(winner, trials["score"][winner], 120, "black", marker="*", label="winner")
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1))
    return figure


def importance(table: pd.DataFrame) -> Figure:
    figure, axes = _bars(table[:_MOST_BARS])
    axes.set_xlabel("importance, %")
    return figure


def ablation(path: pd.DataFrame) -> Figure:
    """Each bar begins where the one before it ends."""
    figure, axes = _bars(path, path["effect"].cumsum() - path["effect"])
    axes.axvline(0, color=_GREY, lw=0.8)
    axes.set_xlabel("score against the defaults")
    axes.use_sticky_edges = False
    return figure


def _bars(table: pd.DataFrame, starts: pd.Series | float = 0.0) -> tuple[Figure, Axes]:
    """Its columns are a label, a value, and the two ends of its interval."""
    labels, values, lows, highs = (table[column] for column in table)
    figure = Figure(figsize=(7, 0.9 + 0.3 * len(table)))
    axes = figure.subplots()
    errors = [(values - lows).clip(lower=0), (highs - values).clip(lower=0)]
    axes.barh(table.index, values, left=starts, xerr=errors, color=style.BLUE, ecolor=_GREY)
    axes.set_yticks(table.index, [style.printable(label, 44) for label in labels])
    axes.invert_yaxis()
    return figure, axes
