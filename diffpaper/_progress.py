"""A progress bar that appears only when the work turns out to be long."""

import os
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

PATIENCE = 2.0  # seconds


@contextmanager
def progress_bar(total: int, unit: str, show: bool | None) -> Iterator[Callable[[int], None]]:
    """Yield a function that reports so much more work done. `show=None` waits for `PATIENCE`."""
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

            bar = stack.enter_context(tqdm(total=total, initial=done, unit=f" {unit}", unit_scale=True))

    with ExitStack() as stack:
        report(0)
        yield report
