"""The charts of a tuning. Each must be built within `style.styled()`."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from loclab.report import style


def history(trials: pd.DataFrame) -> Figure:
    figure = Figure(figsize=(7.5, 3.8))
    axes = figure.subplots()
    axes.set(xlabel="trial", ylabel="score against the defaults")
    complete, pruned = (trials[trials["state"] == state] for state in ("complete", "pruned"))
    best = complete["score"].cummin().reindex(trials.index).ffill()
    axes.axhline(0, color="#555555", lw=0.8)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    marks = {
        "complete": axes.scatter(complete["trial"], complete["score"], color=style.BLUE),
        "pruned": axes.scatter(pruned["trial"], pruned["score"], color=style.ORANGE, marker="x"),
        "best so far": axes.step(trials["trial"], best, where="post", color=style.BLUE)[0],
    }
    axes.legend(list(marks.values()), list(marks), loc="upper left", bbox_to_anchor=(1, 1))
    return figure


def importance(shares: Mapping[str, float]) -> Figure:
    figure = Figure(figsize=(6, 0.9 + 0.3 * len(shares)))
    axes = figure.subplots()
    axes.barh(list(shares), [100 * share for share in shares.values()], color=style.BLUE)
    axes.set_xlabel("importance, %")
    axes.invert_yaxis()
    return figure
