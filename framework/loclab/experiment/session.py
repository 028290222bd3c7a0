"""One command's hold on an output folder, its workers and its MLflow mirror."""

import logging
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import cloudpickle

from loclab.config.experiment import Composed, Experiment
from loclab.core.errors import InputError
from loclab.core.result import Result
from loclab.core.stop import Stop
from loclab.experiment.execution.executors import Executor, executor_for
from loclab.experiment.execution.task import Task
from loclab.experiment.folder import Folder, described
from loclab.experiment.keys.identity import OtherCode, notice
from loclab.experiment.plan import Job, Plan
from loclab.experiment.progress import Progress
from loclab.experiment.store import Store, open_store
from loclab.experiment.stored.journal import Finished
from loclab.experiment.tracking.mirror import Mirror, check_tracking
from loclab.experiment.tracking.mlflow_store import Entry

_log = logging.getLogger("loclab")

_GRACE_SECONDS = 5.0
"""By default a run is killed at twice its time limit and this much more."""


class Session:
    def __init__(self, plan: Plan, store: Store, executor: Executor, mirror: Mirror) -> None:
        self.store = store
        self.mirror = mirror
        self.made = 0
        self._plan = plan
        self._executor = executor
        self._other_code = OtherCode(store.journal, store.former)
        self._announced = False

    def complete(self, plan: Plan) -> None:
        """Make the runs of a plan that are missing or failed, and mirror all of them."""
        journal = self.store.journal
        if self._review({job.key for job in plan.jobs()}, whole=plan is self._plan):
            self.store.write_plan(plan)
        missing = {job.key for job in plan.jobs() if not self.succeeded(job)}
        _log.info("%s: %s runs, %s to make", self.store.path, f"{len(plan):,}", f"{len(missing):,}")

        def each_once() -> Iterator[Job]:
            for job in plan.jobs():
                if job.key in missing:
                    missing.remove(job.key)
                    yield job

        with Progress(len(missing), "runs") as progress:

            def on_stored(job: Job, finished: Finished) -> None:
                progress.advance(failed=finished.result.failed)
                self._track(job, finished)

            self._execute(each_once(), on_stored)
        for job in plan.jobs() if self.mirror.active else ():
            self._track(job, journal[self._key(job)])

    def results(self, jobs: Sequence[Job], *, repeat_failed: bool = True) -> list[Result]:
        """The results of some runs, made now if they are not stored."""
        journal = self.store.journal
        self._review({job.key for job in jobs}, whole=False)
        stored = journal.succeeded if repeat_failed else journal.__contains__
        self._execute({job.key: job for job in jobs if not stored(self._key(job))}.values())
        return [journal[self._key(job)].result for job in jobs]

    def succeeded(self, job: Job) -> bool:
        return self.store.journal.succeeded(self._key(job))

    def _key(self, job: Job) -> str:
        return self.store.kept.get(job.key, job.key)

    def _review(self, keys: Collection[str], *, whole: bool) -> bool:
        """Say once how many runs a change of code affects. Returns whether any of these is kept.

        Unless the keys are the `whole` plan, the count is of all that the same code made.
        """
        older, keep = self._other_code.among(keys), self._plan.settings.stale == "keep"
        if older and not self._announced:
            self._announced = True
            count = len(older) if whole else self._other_code.sharing_code(older.values())
            _log.warning("%s", notice(count, keep))
        if keep:
            self.store.kept |= older
        return keep and bool(older)

    def _execute(
        self, jobs: Iterable[Job], on_stored: Callable[[Job, Finished], None] | None = None
    ) -> None:
        """Make runs, and store each as it ends."""
        waiting = iter(jobs)
        pending: dict[Future[Finished], Job] = {}
        try:
            while True:
                while len(pending) < self._executor.window and (job := next(waiting, None)):
                    pending[self._executor.submit(self._task(job))] = job
                if not pending:
                    return
                done, _ = wait(pending, return_when=FIRST_COMPLETED)
                for stored in self._store(done, pending):
                    if on_stored:
                        on_stored(*stored)
        except BaseException:
            ended = [future for future in pending if future.done() and not future.cancelled()]
            self._store([future for future in ended if not future.exception()], pending)
            _log.info("Finished runs are kept. The same command goes on from here.")
            raise

    def _store(
        self, done: Iterable[Future[Finished]], pending: dict[Future[Finished], Job]
    ) -> list[tuple[Job, Finished]]:
        stored = []
        for future in done:
            self.store.journal.append(pending[future].key, future.result())
            self.made += 1
            stored.append((pending.pop(future), future.result()))
        return stored

    def _task(self, job: Job) -> Task:
        case, solver, cell = job.pairing
        stop = Stop(**cell.stop)
        timeout = self._plan.settings.timeout
        if timeout is None and stop.seconds:
            timeout = min(2 * stop.seconds + _GRACE_SECONDS, 1e8)
        snapshot = self._plan.snapshots[case.data]
        what = case, snapshot, solver.name, cloudpickle.dumps(solver), stop, job.seed
        return Task(*what, timeout, self._plan.settings.threads, self._plan.files.get(case.name))

    def _track(self, job: Job, finished: Finished) -> None:
        if not self.mirror.active:
            return
        case, _, cell = job.pairing
        name = f"{cell.solver} on {case.name}, seed {job.seed}"
        names = {"instance": case.instance, "solver": cell.solver, "method": cell.method}
        params = names | described(case, cell)
        entry = Entry.of(name, finished.result, params, finished.time, host=finished.host)
        self.mirror.log(f"{self._key(job)} {name}"[:1000], repr(finished.time), entry)


def output_folder(experiment: Experiment, tunes: str | None = None) -> Path:
    if experiment.output == "":
        raise InputError("output is empty: name a folder")
    name = re.sub(r"[^\w.-]+", "-", _name(experiment, tunes)).strip("-.")
    return Path(experiment.output or Path("runs", name or "experiment")).expanduser()


def _name(experiment: Experiment, tunes: str | None) -> str:
    return experiment.name if tunes is None else f"{experiment.name}-tune-{tunes}"


@contextmanager
def open_session(composed: Composed, plan: Plan, tunes: str | None = None) -> Iterator[Session]:
    """`tunes` is the label of the solver, if the command is a tuning."""
    settings = plan.settings
    tracking, executor = check_tracking(settings.tracking), executor_for(settings)
    with ExitStack() as stack:
        store = stack.enter_context(open_store(output_folder(settings, tunes), tunes))
        store.write_plan(plan)
        store.write_settings(composed)
        tags = {**store.provenance, "output": str(store.path.absolute())}
        mirror = Mirror(tracking, _name(settings, tunes), store.id, tags)
        try:
            yield Session(plan, store, stack.enter_context(executor), mirror)
        except BaseException:
            with suppress(OSError):  # The disk may be what failed.
                store.write_table()
            mirror.close("KILLED", {})
            raise


def run_plan(composed: Composed, plan: Plan) -> Folder:
    with open_session(composed, plan) as session:
        session.complete(plan)
        failed = sum(not session.succeeded(job) for job in plan.jobs())
        session.mirror.close(
            "FAILED" if failed else "FINISHED", {"runs": len(plan), "failed": failed}
        )
        return session.store.write_table()
