"""From settings to the list of runs. Every instance is read and every pair checked on the way."""

import dataclasses
import logging
import os
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from loclab.config.experiment import Composed, Experiment
from loclab.config.limits import stop_for
from loclab.core.errors import InputError, listing
from loclab.core.instance import facts_of
from loclab.core.params import settings_of
from loclab.core.problem import Problem
from loclab.core.referee import plain
from loclab.core.result import warnings_in
from loclab.core.solver import Solver
from loclab.core.stop import Stop
from loclab.data.further import without
from loclab.experiment.folder import Case, Cell
from loclab.experiment.inputs.best_known import BestKnown
from loclab.experiment.inputs.entrants import Entrant, entrants_of
from loclab.experiment.inputs.instances import MOST_RUNS, Instance, instances_of, seed_list
from loclab.experiment.inputs.published import published_results
from loclab.experiment.keys.fingerprint import Fingerprints, digest
from loclab.experiment.keys.identity import task_digest
from loclab.experiment.stored.snapshot import Snapshot
from loclab.loading import build_problem, unused_columns
from loclab.registry import registry
from loclab.solving import checked_start

_log = logging.getLogger("loclab")

_MOST_WARNINGS = 10


class Pairing(NamedTuple):
    """A solver on a case: a run but for its seed."""

    case: Case
    solver: Solver
    cell: Cell


class Job(NamedTuple):
    pairing: Pairing
    seed: int

    @property
    def key(self) -> str:
        return self.pairing.cell.key(self.seed)


@dataclass(frozen=True)
class Plan:
    settings: Experiment
    pairings: Sequence[Pairing]
    seeds: Sequence[int]
    snapshots: Mapping[str, Snapshot]
    fingerprints: Fingerprints
    files: Mapping[str, Path | None] = field(default_factory=dict)
    """The instance's file by case."""
    published: Mapping[str, Any] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.pairings) * len(self.seeds)

    @property
    def cases(self) -> list[Case]:
        return list({each.case.name: each.case for each in self.pairings}.values())

    def jobs(self) -> Iterator[Job]:
        """Case by case, so that workers build each once. Solvers take turns, to share any drift."""
        for pairings in _grouped((each.case.name, each) for each in self.pairings).values():
            yield from (Job(pairing, seed) for seed in self.seeds for pairing in pairings)

    def pair(self, case: Case, label: str, solver: Solver, stop: Stop) -> Pairing:
        settings, limits = plain(settings_of(solver)), dataclasses.asdict(stop)
        code = self.fingerprints.of(registry().find("problem", case.problem), solver)
        task = task_digest(case, type(solver), settings, limits, self.settings.threads)
        identity = f"{task}.{digest(code)[:10]}"
        return Pairing(
            case, solver, Cell(case.name, label, solver.name, settings, limits, identity)
        )


class _Draft(NamedTuple):
    """A checked pair whose names are not yet unique."""

    instance: Instance
    case: Case
    entrant: Entrant
    stop: Stop


def make_plan(composed: Composed) -> Plan:
    common = composed.common
    seeds = seed_list(common.seeds, "seeds")
    snapshots: dict[str, Snapshot] = {}
    drafts: list[_Draft] = []
    sources = ((repr((v.instances, v.problem, v.data)), v) for v in composed.variants)
    for variants in _grouped(sources).values():
        drafts += _drafts(composed, variants, len(seeds), snapshots)
    _warn_of(drafts, common)

    plan = Plan(common, [], seeds, snapshots, Fingerprints(in_use=common.in_process))
    instances = _instance_names([draft.instance for draft in drafts])
    cases = _distinct(instances, [_case_traits(draft) for draft in drafts])
    labels = _distinct([d.entrant.label for d in drafts], [d.entrant.traits for d in drafts])
    pairings, files = {}, {}
    for draft, instance, name, label in zip(drafts, instances, cases, labels, strict=True):
        case = dataclasses.replace(draft.case, name=name, instance=instance)
        pairings[name, label] = plan.pair(case, label, draft.entrant.solver, draft.stop)
        files[name] = draft.instance.path
    plan = dataclasses.replace(plan, pairings=list(pairings.values()), files=files)
    published = published_results(common.published, plan.cases, composed.base, common.data)
    return dataclasses.replace(plan, published=published)


def _warn_of(drafts: Sequence[_Draft], settings: Experiment) -> None:
    """What may make the runs a waste, said before they are made."""
    cases = [draft.case for draft in drafts]
    unmatched = dict.fromkeys(case.instance for case in cases if case.best_known is None)
    if settings.best_known and unmatched:
        _log.warning("best_known has no value for %s.", listing(unmatched, 4))
    grave = _grouped((note, case.instance) for case in cases for note in warnings_in(case.notes))
    for note, instances in list(grave.items())[:_MOST_WARNINGS]:
        _log.warning("%s (%s)", note, listing(dict.fromkeys(instances), 4))


def _drafts(
    composed: Composed, variants: Sequence[Experiment], seeds: int, snapshots: dict[str, Snapshot]
) -> Iterator[_Draft]:
    """The pairs of variants that share their instances. One problem is in memory at a time."""
    entrants = [entrant for variant in variants for entrant in entrants_of(variant, composed)]
    known = BestKnown(variants[0].best_known, composed.base, variants[0].data)
    instances = list(instances_of(variants[0], composed.base))
    runs = sum(len(each.problems) for each in instances) * len(entrants) * seeds
    if runs > MOST_RUNS:
        raise InputError(f"the plan has {runs:,} runs, and the limit is {MOST_RUNS:,}")
    for instance in instances:
        for problem, case in _cases(instance, known, snapshots):
            for entrant in entrants:
                try:
                    registry().require_fit(problem, entrant.solver, entrant.place)
                    yield _Draft(instance, case, entrant, _stop(entrant, instance, case, problem))
                except InputError as error:
                    raise InputError(f"{entrant.label} on {instance.name}: {error}") from None


def _cases(
    instance: Instance, known: BestKnown, snapshots: dict[str, Snapshot]
) -> Iterator[tuple[Problem[Any], Case]]:
    dataset = instance.load()
    # An instance is known by what its problem reads, so that declaring a column renames no other.
    snapshot_without = cache(lambda unused: Snapshot.of(without(dataset, unused)))
    for given in instance.problems:
        chosen = {key: value for key, value in given.items() if key != "name"}
        problem, settings = build_problem(dataset, given.get("name"), chosen)
        snapshot = snapshot_without(tuple(unused_columns(dataset, problem.name)))
        snapshots[snapshot.digest] = snapshot
        best = instance.best_known
        if best is None:
            best = known.value(instance.name, {"problem": problem.name, **settings})
        case = Case(
            name=instance.name,
            instance=instance.name,
            problem=problem.name,
            settings=settings,
            sense=problem.sense,
            best_known=best,
            tolerance=float(problem.tolerance),
            origin=instance.origin,
            notes=list(problem.notes),
            data=snapshot.digest,
            start=_start(instance, problem),
        )
        yield problem, case


def _start(instance: Instance, problem: Problem[Any]) -> dict[str, Any] | None:
    if (given := instance.start()) is None:
        return None
    try:
        solution: dict[str, Any] = plain(problem.encode(checked_start(problem, given)[0]))
    except InputError as error:
        raise InputError(f"the start of {instance.name}: {error}") from None
    return solution


def _stop(entrant: Entrant, instance: Instance, case: Case, problem: Problem[Any]) -> Stop:
    """The experiment's limits, under the instance's own, under the solver's own."""
    limits = {**entrant.shared_stop, **instance.stop, **entrant.own_stop}
    if limits.get("target") == "best_known":
        if case.best_known is None:
            raise InputError("stop.target is best_known, but the instance has no best-known value")
        limits["target"] = case.best_known
    return stop_for(limits, facts_of(problem)).or_default(entrant.solver.default_stop)


def _case_traits(draft: _Draft) -> dict[str, Any]:
    own_stop = {f"stop.{key}": value for key, value in draft.instance.stop.items()}
    case, start = draft.case, draft.case.start and digest(draft.case.start)[:6]
    return {"problem": case.problem, **case.settings, **case.origin, **own_stop, "start": start}


def _instance_names(instances: Sequence[Instance]) -> list[str]:
    """A file's name, with as much of its path as tells it from others of that name."""
    paths = _grouped((each.name, each.path.parent) for each in instances if each.path)
    roots = {name: os.path.commonpath(folders) for name, folders in paths.items()}
    return [
        each.path.relative_to(roots[each.name]).as_posix() if each.path else each.name
        for each in instances
    ]


def _distinct(names: Sequence[str], traits: Sequence[Mapping[str, Any]]) -> list[str]:
    """Each name, followed by the traits in which things of that name differ."""
    differing = {}
    for name, group in _grouped(zip(names, traits, strict=True)).items():
        keys = dict.fromkeys(key for each in group for key in each)
        differing[name] = [k for k in keys if any(e.get(k) != group[0].get(k) for e in group)]
    marks = (
        ", ".join(f"{key}={own[key]}" for key in differing[name] if own.get(key) is not None)
        for name, own in zip(names, traits, strict=True)
    )
    return [f"{name} ({mark})" if mark else name for name, mark in zip(names, marks, strict=True)]


def _grouped(pairs: Iterable[tuple[str, Any]]) -> dict[str, list[Any]]:
    groups = defaultdict(list)
    for key, value in pairs:
        groups[key].append(value)
    return groups
