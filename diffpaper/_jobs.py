"""Long work as short jobs on an executor: one mechanism for threads, processes, Dask, progress and Ctrl-C."""

from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack
from typing import Any, TypeVar

from . import _checks

T = TypeVar("T")

# A job returns its result and, if its runs are not finished, the job that takes them further.
Job = Callable[[], tuple[T, Any]]

# The bytes of lattice that one job may update: some hundredths of a second, and tenths at worst.
BUDGET = 2**30


def cpu_count() -> int:
    """The processors granted: the least of the host's cores, the affinity mask and the cgroup quota."""
    import joblib

    return int(joblib.cpu_count())


def run_jobs(
    jobs: Iterable[Job[T]],
    collect: Callable[[T], None],
    job_size: int,
    executor: Executor | None = None,
    in_flight: int | None = None,
) -> None:
    """Run `jobs`, each of about `job_size` bytes, and pass each result to `collect`, in no fixed order."""
    workers = cpu_count()
    if in_flight is None:
        in_flight = 2 * workers if executor is None else max(2 * workers, 32)
    in_flight = max(1, int(min(in_flight, _checks.memory_limit() / job_size)))
    fresh, resumed = iter(jobs), deque[Job[T]]()
    pending: set[Future[tuple[T, Any]]] = set()
    with ExitStack() as stack:
        if executor is None:
            executor = stack.enter_context(ThreadPoolExecutor(workers, thread_name_prefix="diffpaper"))
        try:
            while True:
                while len(pending) < in_flight and (
                    job := resumed.popleft() if resumed else next(fresh, None)
                ):
                    pending.add(executor.submit(job))
                if not pending:
                    return
                # The timeout lets Ctrl-C through on Windows, where a plain wait cannot be interrupted.
                done, pending = wait(pending, timeout=0.2, return_when=FIRST_COMPLETED)
                for future in done:
                    result, sequel = future.result()
                    collect(result)
                    if sequel is not None:
                        resumed.append(sequel)
        finally:
            for future in pending:
                future.cancel()
