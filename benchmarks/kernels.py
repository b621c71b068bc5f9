"""The kernels beside their peers, on the same work and in one run, and how they scale."""

import importlib.util
import shutil
import signal
import tempfile
import threading
import time
import timeit
import tracemalloc
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import chdir
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import diffpaper as dp
from benchmarks import peers
from diffpaper import _rule
from tests import bgolly
from tests.notebooks.recipes import run_recipe

Work = tuple[Callable[[], Any], float]  # What to call, and the site updates that it does.

ONE = ThreadPoolExecutor(1)
TWO = ThreadPoolExecutor(2)
SECONDS = 30  # Of rounds, for each race.


def race(title: str, entries: dict[str, Work | None], memory: bool = False) -> dict[str, float]:
    """Each entry's best rate. They take turns, so that a busy moment on the machine hits all alike."""
    present = {name: work for name, work in entries.items() if work}
    seconds: dict[str, list[float]] = {name: [] for name in present}
    end = time.monotonic() + SECONDS
    while time.monotonic() < end:
        for name, (call, _) in present.items():
            start = time.perf_counter()
            call()
            seconds[name].append(time.perf_counter() - start)
    rates = {name: updates / min(seconds[name]) for name, (_, updates) in present.items()}
    print(f"\n{title}")
    for name, work in entries.items():
        if work is None:
            print(f"  {name:36} missing")
            continue
        peak = f"{peak_megabytes(work[0]):8.2f} MB" if memory else ""
        print(
            f"  {name:36}{rates[name] / 1e9:10.4f} ×10⁹ updates/s {min(seconds[name]):8.3f} s{peak}",
            flush=True,
        )
    return rates


def peak_megabytes(call: Callable[[], Any]) -> float:
    tracemalloc.start()
    call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def target(rates: dict[str, float], ours: str, theirs: str, at_least: float) -> None:
    if theirs in rates:
        ratio = rates[ours] / rates[theirs]
        verdict = "met" if ratio >= at_least else "MISSED"
        print(f"  {ours} / {theirs}: {ratio:,.2f}, target {at_least}: {verdict}")


def bar(length: int = 100, runs: int = 10_000, steps: int = 100_000, pool: ThreadPoolExecutor = ONE) -> Work:
    options: dict[str, Any] = {"runs": runs, "sources": 0, "sinks": -1, "executor": pool, "progress": False}
    return lambda: dp.ensemble(np.zeros(length), [steps], seed=0, **options).counts[0], length * runs * steps


def plane(size: int = 250, runs: int = 128, steps: int = 1000, wall_share: float = 0) -> Work:
    walls = np.random.default_rng(0).random((size, size)) < wall_share
    options: dict[str, Any] = {"runs": runs, "walls": walls, "executor": ONE, "progress": False}
    call = partial(dp.ensemble, dp.ca_letters(size=size), [steps], seed=0, **options)
    return lambda: call().counts[0], size**2 * runs * steps


def orbit(size: int = 250, steps: int = 10_000, every: int = 10**9) -> Work:
    call = partial(
        dp.evolve, dp.initial_state(dp.ca_letters(size=size), seed=0), steps, every=every, progress=False
    )
    return lambda: call().states[-1], size**2 * steps


def checked(peer: Callable[[], Any], ours: Work) -> Work:
    """A peer's job, once it has given the same result as ours on the same work."""
    result = peer()
    np.testing.assert_array_equal(
        dp.golly.read_rle(result) if isinstance(result, Path) else result, ours[0]()
    )
    return peer, ours[1]


def figure_3(folder: Path) -> None:
    starts = np.array([dp.initial_state(np.arange(100) == 0, run=run) for run in range(10_000)])

    def shorter(peer: Callable[..., Any], runs: int, steps: int) -> Work:
        return checked(partial(peer, starts[:runs], steps), bar(runs=runs, steps=steps))

    has_cellpylib = importlib.util.find_spec("cellpylib")
    entries = {
        "ensemble": bar(),
        "ensemble, 2 threads": bar(pool=TWO),
        "C": checked(peers.c_bar(starts, 100_000, folder), bar()) if shutil.which("cc") else None,
        "numba look-up": shorter(peers.numba_bar, 30, 100_000),
        "NumPy look-up": shorter(peers.numpy_bar, 10_000, 100),
        "CellPyLib": shorter(peers.cellpylib_bar, 1, 3000) if has_cellpylib else None,
    }
    rates = race("Figure 3's job, on one thread", entries)
    target(rates, "ensemble", "C", 1.0)
    target(rates, "ensemble", "numba look-up", 200)
    target(rates, "ensemble, 2 threads", "ensemble", 1.7)


def figure_5(folder: Path) -> None:
    y = dp.initial_state(dp.ca_letters(), seed=0)
    checked(lambda: peers.numba_torus(y, 1000) >> 2, plane(runs=1))
    entries = {
        "evolve": orbit(),
        "evolve, every frame kept": orbit(steps=1000, every=1),
        "ensemble": plane(),
        "ensemble, 30% walls": plane(wall_share=0.3),
        "numba look-up": checked(partial(peers.numba_torus, y, 3000), orbit(steps=3000)),
        "bgolly": checked(bgolly.torus(y, 100, folder), orbit(steps=100)) if shutil.which("bgolly") else None,
    }
    rates = race("250×250, on one thread", entries)
    target(rates, "evolve", "numba look-up", 15)
    target(rates, "evolve", "bgolly", 1000)
    target(rates, "ensemble", "numba look-up", 20)
    target(rates, "ensemble, 30% walls", "ensemble", 0.6)


def one_step() -> None:
    """`_rule.step` is the rule in plain NumPy, which was the public `step` until version 1.1.0."""
    for shape, at_least in [((101,), 4), ((201, 201), 6), ((1000, 1000), 25), ((64, 64, 64), 3)]:
        y = dp.initial_state(np.full(shape, 0.5), seed=0)
        ours = (partial(dp.step, y), y.size)
        entries: dict[str, Work | None] = {"step": ours, "NumPy": checked(partial(_rule.step, y), ours)}
        rates = race(f"One step from Python, on {'×'.join(map(str, shape))} sites", entries)
        target(rates, "step", "NumPy", at_least)


def crystal(folder: Path) -> None:
    with chdir(folder):
        recipe = run_recipe("Grow a crystal")
    y, grown = recipe["y"], recipe["crystal"]
    ours = (lambda: recipe["grow"](y, grown.copy(), 20), 20 * y.size)
    plain = checked(lambda: peers.numpy_crystal(y, grown, 20)[0], ours)
    entries: dict[str, Work | None] = {"recipe": ours, "NumPy": plain}
    target(race("The crystal's loop, on 401×401 sites", entries), "recipe", "NumPy", 10)


def many_paths() -> None:
    ring = dp.evolve(dp.initial_state(np.arange(4000) % 2, seed=0), 1000)
    seconds = min(timeit.repeat(ring.paths, number=1, repeat=5))
    print(f"\nThe paths of 2,000 particles over 1,000 steps: {seconds:.3f} s")


def short_calls() -> None:
    """The recipe's loop calls `initial_state` and `evolve` 5,000 times, on 301 sites with a wall."""
    seconds = min(timeit.repeat(partial(run_recipe, "How much runs differ"), number=1, repeat=10))
    print(f"\nOne turn of the loop in the recipe How much runs differ: {1e6 * seconds / 5000:.0f} µs")


def scaling() -> None:
    cases: dict[str, dict[str, Work | None]] = {
        "the bar": {
            "usual": bar(),
            "sites": bar(length=1000),
            "runs": bar(runs=10**5),
            "steps": bar(steps=10**6),
        },
        "a 2D orbit": {"usual": orbit(), "sites": orbit(size=790), "steps": orbit(steps=10**5)},
        "a 2D ensemble": {
            "usual": plane(),
            "sites": plane(790),
            "runs": plane(runs=1280),
            "steps": plane(steps=10**4),
        },
    }
    for title, entries in cases.items():
        rates = race(f"Ten times as many, for {title}", entries, memory=True)
        for name in list(entries)[1:]:
            target(rates, name, "usual", 0.5)
    for runs in (10**4, 10**9):
        print(
            f"  {runs:,} runs of 100 sites and 10 steps: {peak_megabytes(bar(100, runs, 10, TWO)[0]):.2f} MB"
        )


def interruptions() -> None:
    print("\nFrom Ctrl-C to the prompt")
    signal.signal(signal.SIGINT, signal.default_int_handler)
    calls: dict[str, Callable[[], Any]] = {
        "ensemble": partial(dp.ensemble, np.ones(100), [1e12], seed=0),
        "ensemble, 790×790": partial(dp.ensemble, np.ones((790, 790)), [1e12], seed=0),
        "evolve": orbit(steps=10**12, every=10**12)[0],
        "diffusion_coefficient(3)": partial(dp.diffusion_coefficient, 3, steps=10**12, seed=0),
    }
    dp.diffusion_coefficient(steps=1, seed=0)
    for name, call in calls.items():
        threading.Timer(1, signal.raise_signal, [signal.SIGINT]).start()
        start = time.perf_counter() + 1
        try:
            call()
        except KeyboardInterrupt:
            print(f"  {name:36}{time.perf_counter() - start:10.2f} s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        figure_3(Path(scratch))
        figure_5(Path(scratch))
        one_step()
        crystal(Path(scratch))
        many_paths()
        short_calls()
        scaling()
        interruptions()
