"""What the report says about a comparison of solvers."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from loclab.core.errors import InputError
from loclab.core.fields import Field
from loclab.experiment.folder import Folder
from loclab.report import charts
from loclab.report.fairness import cautions
from loclab.report.inside import contributions, own_numbers
from loclab.report.maps import map_figure
from loclab.report.paper import paper_table
from loclab.report.parts import Caution, Chart, Part, Section
from loclab.report.scores import Scores
from loclab.report.significance import LEVEL, Comparison, compare
from loclab.report.tables import Table

_MOST_MAPS = 6
_MOST_COMPARED = 30


def comparison_sections(folder: Folder, scores: Scores) -> Iterator[Section]:
    yield Section(
        "Summary", [*map(Caution, [*cautions(folder, scores), *scores.remarks]), *_summary(scores)]
    )
    yield Section("Results", [paper_table(folder, scores)])
    if scores.runs["failed"].any():
        failed = scores.runs.loc[
            scores.runs["failed"], ["case", "solver", "seed", "status", "message"]
        ]
        yield Section("Failed runs", [Table("failed", failed.rename(columns={"case": "instance"}))])
    if progress := list(_progress(scores)):
        yield Section("Progress over time", progress)
    if len(scores.solvers) > 1:
        yield Section("Is one solver better?", list(_tests(scores, "gap", _mean_gaps(scores))))
        yield Section("Is one solver faster?", list(_tests(scores, "time", _log_times(scores))))
    if parts := list(contributions(folder, scores)):
        yield Section("What each part found", parts)
    if numbers := list(own_numbers(scores)):
        yield Section("The solvers' own numbers", numbers)
    yield Section("Instance by instance", [_by_instance(scores)])
    if maps := list(_maps(folder, scores)):
        yield Section("Best solutions", maps)


def _summary(scores: Scores) -> Iterator[Part]:
    overran = scores.runs["overrun"].any()
    rows = [
        {
            "solver": solver,
            "runs": len(runs),
            "failed": runs["failed"].sum(),
            "no solution": np.isinf(runs["gap"][~runs["failed"]]).sum(),
            **(
                {"overruns": runs["overrun"].gt(0).sum(), "late": runs["late"].sum()}
                if overran
                else {}
            ),
            **_measures(runs),
            "proved, %": 100 * runs["status"].isin(["optimal", "infeasible"]).mean(),
        }
        for solver, runs in scores.runs.groupby("solver", sort=False)
    ]
    supplied = sum(each.case.best_known is not None for each in scores.yardsticks.values())
    caption = (
        f"A gap is measured from the best-known value (supplied for {supplied} of "
        f"{len(scores.yardsticks)}), or else from the best that any run found; runs without a "
        "solution are left out of it. A run succeeds if it reaches its stop.target, or else that "
        "value. The median time to target counts a miss as infinite. The primal integral is the "
        "area under the relative gap over time, with a gap of 1 until the first solution."
    )
    yield Table("summary", pd.DataFrame(rows), caption)


def _measures(runs: pd.DataFrame) -> dict[str, float]:
    gaps = runs["gap"][np.isfinite(runs["gap"])]
    return {
        "mean gap, %": gaps.mean(),
        "worst gap, %": gaps.max(),
        "success, %": 100 * runs["hit"].mean(),
        "median to target, s": float(np.median(runs["to_target"])),
        "primal integral, s": runs["integral"].mean(),
        "mean run, s": runs["seconds"].mean(),
    }


def _by_instance(scores: Scores) -> Table:
    rows = []
    for (case, solver), runs in scores.runs.groupby(["case", "solver"], sort=False):
        yardstick = scores.yardsticks[case]
        sense = yardstick.case.sense
        values = {
            "reference": yardstick.reference,
            "best": sense * (sense * runs["objective"]).min(),
        }
        rows.append({"instance": case, "solver": solver, **values, **_measures(runs)})
    return Table("instances", pd.DataFrame(rows), digits={"reference": 10, "best": 10})


def _progress(scores: Scores) -> Iterator[Part]:
    if np.isfinite(scores.runs["gap"]).any():
        caption = "The median gap of all runs as time passes, in a band from quartile to quartile."
        yield Chart("convergence", charts.convergence(scores), caption)
    if scores.runs["hit"].any():
        caption = "The distribution of the time to target, over all instances and seeds."
        yield Chart("run-times", charts.run_times(scores), caption)
        if len(scores.solvers) > 1:
            caption = (
                "Performance profiles: the share of instances on which a solver is within a factor "
                "of the fastest. Expected time is all the time spent, over the number of successes."
            )
            yield Chart("profiles", charts.performance_profiles(scores.expected_times()), caption)


def _mean_gaps(scores: Scores) -> pd.DataFrame:
    gaps = scores.runs["gap"]
    penalty = np.max(gaps.to_numpy(), where=np.isfinite(gaps.to_numpy()), initial=0.0) + 100
    runs = scores.runs.assign(gap=gaps.clip(upper=penalty))
    return _by_unit(scores, runs.groupby(["case", "solver"], sort=False)["gap"].mean().unstack())


def _log_times(scores: Scores) -> pd.DataFrame:
    times = scores.expected_times()
    longest = times.where(np.isfinite(times)).max(axis=1).dropna()
    return _by_unit(scores, np.log(times.loc[longest.index].clip(upper=10 * longest, axis=0)))


def _by_unit(scores: Scores, by_case: pd.DataFrame) -> pd.DataFrame:
    """One row an instance: its cases under several problem settings are not independent."""
    complete = by_case.reindex(columns=scores.solvers).dropna()
    return complete.groupby(lambda case: scores.yardsticks[case].case.instance).mean()


_MEASURES = {
    "gap": "the mean gap. A run without a solution counts as 100 points worse than the worst gap",
    "time": "the logarithm of the expected time to target. A solver that never reaches the target "
    "counts as ten times slower than the slowest that does",
}


def _tests(scores: Scores, measure: str, values: pd.DataFrame) -> Iterator[Part]:
    if values.empty:
        yield "No instance has a value for every solver, so there is nothing to test."
        return
    if len(scores.solvers) > _MOST_COMPARED:
        yield f"Pairs are tested for at most {_MOST_COMPARED} solvers. For more, use loclab tune."
        return
    comparison = compare(values)
    yield _verdict(comparison)
    caption = "Solvers joined by a bar are not significantly different in the tests below."
    yield Chart(f"ranks-{measure}", charts.critical_difference(comparison), caption)
    pairs = pd.DataFrame(comparison.pairs).rename(columns={"holm_p": "Holm p"})
    pairs["significant"] = ["yes" if pair.significant else "no" for pair in comparison.pairs]
    caption = (
        f"Two-sided Wilcoxon signed-rank tests, with Holm's correction, on {_MEASURES[measure]}. "
        "The unit is the instance, averaged over seeds and problem settings. The effect is the "
        "rank-biserial correlation: 1 means that the first wins wherever the two differ."
    )
    yield Table(f"tests-{measure}", pairs, caption)


def _verdict(comparison: Comparison) -> Part:
    if comparison.instances < comparison.instances_needed:
        return Caution(
            f"There are too few instances to tell. With {comparison.instances}, no pair can differ "
            f"at the {LEVEL:.0%} level; that takes at least {comparison.instances_needed}. "
            "More seeds do not help."
        )
    leader, friedman = next(iter(comparison.ranks)), comparison.friedman_p
    wins = [p for p in comparison.pairs if p.significant and p.first == leader and p.effect > 0]
    ahead = ", ".join(pair.second for pair in wins) or "none of the others"
    omnibus = "" if friedman is None else f" The Friedman test gives p = {friedman:.2g}."
    if len(set(comparison.ranks.values())) == 1:
        return f"All solvers have the same mean rank on {comparison.instances} instances.{omnibus}"
    first, second, *_ = comparison.ranks.values()
    return (
        f"On {comparison.instances} instances, {leader} {'shares' if first == second else 'has'} "
        f"the best mean rank, and is significantly ahead of {ahead} at the {LEVEL:.0%} level."
        f"{omnibus}"
    )


def _maps(folder: Folder, scores: Scores) -> Iterator[Part]:
    solved = scores.runs[~scores.runs["late"]].dropna(subset="objective")
    best = solved.loc[solved.groupby("case", sort=False)["gap"].idxmin()]
    if len(best) > _MOST_MAPS:
        yield f"The first {_MOST_MAPS} of {len(best)} instances."
    for number, run in enumerate(best[:_MOST_MAPS].itertuples(), 1):
        try:
            problem = folder.problem(run.case)
            drawing = problem.draw(problem.decode(Field(folder.result(run.key).solution)))
        except InputError as error:
            yield f"{run.case} is not drawn: {error}."
        else:
            caption = f"{run.objective:.12g} ({run.status}), by {run.solver} with seed {run.seed}."
            yield Chart(f"solution-{number}", map_figure(drawing, run.case), caption, small=True)
