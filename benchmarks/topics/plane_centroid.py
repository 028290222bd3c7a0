"""The centroid and the medianoid in the plane."""

import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import yaml

import loclab
from benchmarks.bench import Bench, Table, peak_megabytes
from benchmarks.topics.centroid import by_milp
from loclab_plane_centroid import PlaneCentroid
from loclab_plane_centroid.follower.discs import list_cells
from loclab_plane_centroid.follower.reply import THOROUGH_WORK, best_reply

EXPERIMENT = Path(__file__).parents[2] / "conf" / "experiment" / "plane-centroid.yaml"
WEIGHTINGS = ("equal", "random")


def tables(bench: Bench) -> Iterator[Table]:
    yield exact_follower(bench)
    yield vns_against_alternating(bench)
    yield one_site(bench)
    yield growth(bench)


def market(seed: int = 0, **settings: Any) -> Any:
    return loclab.load(loclab.generate("plane-centroid", seed, **settings))


def timed(call: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    began = time.process_time()
    return call(*arguments), time.process_time() - began


def follower_race(problem: Any, leader: Any) -> tuple[float, float]:
    """Our seconds from the leader's sites to the reply's, and those of HiGHS given our cells."""
    market, follower = problem.market, problem.market.follower(problem.r)

    def answer() -> Any:
        return best_reply(follower, market.radii(leader), THOROUGH_WORK)

    answer()
    reply, ours = timed(answer)
    covers = follower.cells.covers[
        : list_cells(market.xy, market.radii(leader), follower.cells, 0, 1)
    ]
    bits = np.unpackbits(np.unique(covers, axis=0).view(np.uint8), axis=1, bitorder="little")
    members = bits[:, : len(market.xy)].astype(np.int64)
    members = members[(members @ (1 - members.T) == 0).sum(axis=1) == 1]
    weight, theirs = by_milp(members > 0, market.weights, problem.r)
    assert reply.proved and round(weight) == reply.weight
    return ours, theirs


def exact_follower(bench: Bench) -> Table:
    rows, count = [], 4 if bench.quick else 40
    for weights in WEIGHTINGS:
        problems = [market(seed, weighted=weights == "random") for seed in range(count)]
        starts = [problem.start(np.random.default_rng(0)) for problem in problems]
        results = [loclab.solve(problem, "vns", stop={"iterations": 3}) for problem in problems]
        searched = [np.array(result.solution["leader"]) for result in results]
        for kind, leaders in (("on random clients", starts), ("found by vns", searched)):
            ours, theirs = 1000 * np.array(list(map(follower_race, problems, leaders))).T
            rows.append(
                {
                    "weights": weights,
                    "leader": kind,
                    "mean ms": ours.mean(),
                    "slowest ms": ours.max(),
                    "HiGHS mean ms": theirs.mean(),
                    "times faster": theirs.mean() / ours.mean(),
                }
            )
    method = (
        f"{count} markets a row, with n = 50 and p = r = 10. Our time runs "
        "from the leader's sites to the follower's, geometry included. HiGHS gets the maximal "
        "cells for free, and must give the same weight."
    )
    return Table("The exact follower", method, rows)


def vns_against_alternating(bench: Bench) -> Table:
    from scipy.stats import wilcoxon

    config = yaml.safe_load(EXPERIMENT.read_text()) | {"workers": 2}
    seconds, seeds = (0.2, 2) if bench.quick else (3, 4)
    solvers, short = config["solvers"], seconds / 10
    runs = {
        label: bench.run(
            config
            | {"solvers": {label: solvers[label]}, "seeds": count, "stop": {"seconds": limit}}
        )
        for label, count, limit in (
            ("vns", seeds, seconds),
            ("alternating", 1, seconds),
            ("alternating-unrefined", 1, short),
        )
    }
    vns = runs["vns"].groupby("instance")["objective"]
    weighting = runs["vns"].groupby("instance")["generator.weighted"].first()
    refined, unrefined = (
        runs[label].set_index("instance")["objective"].reindex(weighting.index)
        for label in ("alternating", "alternating-unrefined")
    )
    rows = []
    for weights in (*WEIGHTINGS, "both"):
        part = (weighting == (weights == "random")) | (weights == "both")
        mean, best, worst = vns.mean()[part], vns.max()[part], vns.min()[part]
        rows.append(
            {
                "weights": weights,
                "instances": int(part.sum()),
                "vns": mean.mean(),
                "alternating": refined[part].mean(),
                "unrefined": unrefined[part].mean(),
                "some seed behind": int((worst < refined[part]).sum()),
                "ahead on average": int((mean > refined[part]).sum()),
                "Wilcoxon p": f"{wilcoxon(mean, refined[part]).pvalue:.1g}",
                "% below own best": 100 * (1 - mean / best).mean(),
            }
        )
    method = (
        "The instances of conf/experiment/plane-centroid.yaml on two workers: "
        f"vns with {seeds} seeds of {seconds} s, alternating with one of {seconds} s, and "
        f"alternating without refinement with one of {short:g} s. Values are the leader's mean "
        "weight. The counts and the test set vns against alternating by instance. The last column "
        "is the mean gap of a vns seed to the best of them. More seeds would "
        "widen it."
    )
    return Table("vns against alternating", method, rows)


def one_site(bench: Bench) -> Table:
    rows = []
    for n in (50, 500):
        result = loclab.solve(market(n=n, p=1, r=1), "plane-halfplanes")
        rows.append({"solver": "plane-halfplanes", "n": n, "open": 0, "seconds": result.seconds})
    for n, count in ((20, 3), (50, 9), (100, 9))[: 2 if bench.quick else 3]:
        whole = market(n=n, p=count, r=count + 1)
        opened = loclab.solve(whole, "vns", stop={"iterations": 3}).solution["leader"]
        places, weights = whole.market.places, whole.market.weights
        problem = PlaneCentroid.from_points(places, weights, p=1, r=whole.r, open=opened)
        result = loclab.solve(problem, "plane-add-site", stop={"seconds": 20})
        seconds = "> 20" if result.stopped_by == "seconds" else result.seconds
        rows.append({"solver": "plane-add-site", "n": n, "open": count, "seconds": seconds})
    method = (
        "The time to finish on one market with random weights; r is one more than the open sites."
    )
    return Table("The best place for one site", method, rows)


def growth(bench: Bench) -> Table:
    rows, seconds = [], 1 if bench.quick else 5
    for n in (50, 500):
        problem = market(n=n)
        leader = problem.start(np.random.default_rng(0))
        reply, replied = timed(problem.reply, leader, THOROUGH_WORK)
        result = loclab.solve(problem, "vns", stop={"seconds": seconds})
        turns = loclab.solve(problem, "alternating", stop={"seconds": seconds})
        peak = peak_megabytes(loclab.solve, problem, "vns", stop={"seconds": seconds / 10})
        rows.append(
            {
                "n": n,
                "one reply, ms": 1000 * replied,
                "proved": "yes" if reply.proved else "no",
                "vns seconds": result.seconds,
                "vns iterations": result.iterations,
                "vns keeps, %": 100 * (result.objective or 0) / problem.market.total,
                "alternating keeps, %": 100 * (turns.objective or 0) / problem.market.total,
                "MB reserved": peak,
            }
        )
    method = (
        "p = r = 10 with random weights. One reply to a leader on random clients, set-up included, "
        f"then vns and alternating with {seconds} s each. Memory is the traced peak of a "
        "shorter vns."
    )
    return Table("Ten times the clients", method, rows)
