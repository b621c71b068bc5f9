"""Long work as short jobs on an executor: one mechanism for threads, processes, Dask, progress and Ctrl-C.

Called, a job returns a part of the result and, if its runs are not finished, the job that goes on.
"""

import os
import time
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager
from itertools import islice
from typing import Any

from ._memory import memory_limit

PATIENCE = 2.0  # Seconds of work before a progress bar appears unasked.


def cpu_count() -> int:
    """The processors granted: the least of the host's cores, the affinity mask and the cgroup quota."""
    import joblib

    return int(joblib.cpu_count())


def run_here(work: Any, progress: bool | None) -> None:
    """Do the `work` of one run in this thread."""
    (job,) = work.start(1)
    with _progress_bar(work.steps, progress) as report:
        while job:
            part, job = job()
            report(part.steps)


def run_shared(
    work: Any,
    collect: Callable[[Any], None],
    progress: bool | None,
    executor: Executor | None = None,
    in_flight: int | None = None,
) -> None:
    """Share `work` among workers, and pass each part of the result to `collect`, in no fixed order."""
    workers = cpu_count()
    if in_flight is None:
        in_flight = 2 * workers if executor is None else max(2 * workers, 32)
    in_flight = max(1, int(min(in_flight, memory_limit() / work.job_bytes)))
    fresh, pending = work.start(workers), set[Future[Any]]()
    with _progress_bar(work.steps, progress) as report, ExitStack() as stack:
        if executor is None:
            executor = stack.enter_context(ThreadPoolExecutor(workers, thread_name_prefix="diffpaper"))
        try:
            pending.update(map(executor.submit, islice(fresh, in_flight)))
            while pending:
                # The timeout lets Ctrl-C through on Windows, where a plain wait cannot be interrupted.
                done, pending = wait(pending, timeout=0.2, return_when=FIRST_COMPLETED)
                for part, sequel in (future.result() for future in done):
                    collect(part)
                    report(part.steps)
                    if job := sequel or next(fresh, None):
                        pending.add(executor.submit(job))
        finally:
            for future in pending:
                future.cancel()


@contextmanager
def _progress_bar(total: int, show: bool | None) -> Iterator[Callable[[int], None]]:
    """Yield a function that reports so many more steps done. `show=None` waits for `PATIENCE`."""
    if show is None and os.environ.get("TQDM_DISABLE"):  # tqdm's own switch, which its notebook bar ignores.
        show = False
    start, done, bar = time.monotonic(), 0, None

    def report(amount: int) -> None:
        nonlocal done, bar
        done += amount
        if bar is not None:
            bar.update(amount)
        elif show or (show is None and done < total and time.monotonic() - start > PATIENCE):
            # Not tqdm's own `delay`: in a notebook that builds a widget on every call, shown or not.
            from tqdm.auto import tqdm

            bar = tqdm(total=total, initial=done, unit=" steps", unit_scale=True, disable=False)
            stack.enter_context(bar)

    with ExitStack() as stack:
        report(0)
        yield report
