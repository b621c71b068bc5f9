"""Interruptions, progress, and the processors granted."""

import builtins
import io
import os
import signal
import sys
import threading
from concurrent.futures import Executor, Future, ThreadPoolExecutor

import numpy as np
import pytest
from nbformat.v4 import new_code_cell, new_notebook

import diffpaper as dp
from diffpaper._shared import jobs, progress
from diffpaper._shared.limits import cpu_count
from tests.notebooks.running import run_notebook
from tests.support import python

Y = dp.initial_state(np.ones((250, 250)), seed=0)


@pytest.mark.slow
@pytest.mark.parametrize(
    "call",
    [
        lambda n: dp.evolve(Y, n, every=n),
        lambda n: dp.evolve(Y, n, every=n, driver="random", seed=0),
        lambda n: dp.ensemble(np.ones(100), [n], seed=0),
        lambda n: dp.ensemble(np.ones(100), [10], runs=n, seed=0),
        lambda n: dp.ensemble(Y > 3, [n], runs=128, seed=0),
        lambda n: dp.diffusion_coefficient(steps=n, seed=0),
        lambda n: dp.theory.mean_field(Y / 7, [n]),
    ],
)
@pytest.mark.filterwarnings("ignore:the bits of rule")
def test_ctrl_c_ends_an_endless_call(call):
    before = call(1)
    threads = set(threading.enumerate())
    timer = threading.Timer(0.3, signal.raise_signal, [signal.SIGINT])
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)  # A background shell ignores it.
    with pytest.raises(KeyboardInterrupt):
        timer.start()
        call(10**15)
    signal.signal(signal.SIGINT, handler)
    timer.join()
    assert set(threading.enumerate()) <= threads
    after = call(1)
    np.testing.assert_equal(getattr(after, "__dict__", after), getattr(before, "__dict__", before))


@pytest.mark.slow
def test_ctrl_c_stops_the_first_compilation_of_evolve(tmp_path):
    code = """if True:
        import signal, threading, diffpaper as dp
        from numba.core import event

        class PressCtrlC(event.Listener):
            def on_start(self, _):
                assert threading.current_thread() is threading.main_thread()
                signal.raise_signal(signal.SIGINT)

            def on_end(self, _):
                pass

        signal.signal(signal.SIGINT, signal.default_int_handler)
        try:
            with event.install_listener("numba:compile", PressCtrlC()):
                dp.evolve([0, 3, 0, 0, 0], 1)
        except KeyboardInterrupt:
            print("stopped, and then", dp.evolve([0, 3, 0, 0, 0], 1).states[1])
    """
    done = python("-c", code, env={"NUMBA_CACHE_DIR": str(tmp_path)})
    assert done.stdout == "stopped, and then [1 1 3 0 0]\n", done.stderr


def test_progress_shows_only_on_long_work(monkeypatch, capsys):
    monkeypatch.delenv("TQDM_DISABLE")
    shown = []
    for patience, show in [(1e9, None), (1e9, True), (-1, None), (-1, False)]:
        monkeypatch.setattr(progress, "PATIENCE", patience)
        dp.ensemble(np.ones(10), [10], progress=show, seed=0)
        shown.append("100%" in capsys.readouterr().err)
    assert shown == [False, True, True, False]


@pytest.mark.skipif(sys.platform != "linux", reason="cgroups and affinity masks are Linux's")
@pytest.mark.parametrize(
    ("files", "affinity", "threads"),
    [
        ({"cpu.max": "100000 100000"}, 64, 1),
        ({"cpu.max": "max 100000"}, 3, 3),
        ({"cpu/cpu.cfs_quota_us": "150000", "cpu/cpu.cfs_period_us": "100000"}, 64, 2),
    ],
)
def test_threads_follow_the_processors_granted(monkeypatch, files, affinity, threads):
    cpu_count()
    monkeypatch.delenv("NUMBA_NUM_THREADS", raising=False)
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)
    files = {f"/sys/fs/cgroup/{name}": text for name, text in files.items()}
    with monkeypatch.context() as patch:
        patch.setattr(os, "cpu_count", lambda: 64)
        patch.setattr(os, "sched_getaffinity", lambda _: set(range(affinity)))
        patch.setattr(os.path, "exists", files.__contains__)
        patch.setattr(builtins, "open", lambda path: io.StringIO(files[path]))
        assert cpu_count() == threads


@pytest.mark.parametrize(
    ("processors", "numba", "openmp", "threads"),
    [
        (1, "", "", 1),
        (3, "", "", 3),
        (8, "2", "", 2),
        (8, "", " 3,1", 3),
        (8, "4", "2", 2),
        (8, "2", "4", 2),
        (2, "", "64", 2),
        (3, "", "0", 3),
        (3, "", "many", 3),
    ],
)
def test_the_work_goes_to_as_many_threads_as_are_allowed(monkeypatch, processors, numba, openmp, threads):
    sizes = []

    def pool(threads, **options):
        sizes.append(threads)
        return ThreadPoolExecutor(threads, **options)

    dp.ensemble(
        [0, 1, 0], [10], seed=0
    )  # numba reads its variable when it compiles, so let it do that first.
    monkeypatch.setattr("joblib.cpu_count", lambda: processors)
    monkeypatch.setenv("NUMBA_NUM_THREADS", numba)
    monkeypatch.setenv("OMP_NUM_THREADS", openmp)
    monkeypatch.setattr(jobs, "ThreadPoolExecutor", pool)
    dp.ensemble([0, 1, 0], [10], seed=0)
    assert sizes == [threads]


class LostCluster(Executor):
    """It fails the first job, and never starts the others."""

    def __init__(self):
        self.futures = []

    def submit(self, job):
        self.futures.append(Future())
        if len(self.futures) == 1:
            self.futures[0].set_exception(ConnectionError("lost"))
        return self.futures[-1]


def test_an_error_takes_back_the_jobs_that_wait():
    cluster = LostCluster()
    with pytest.raises(ConnectionError, match="lost"):
        dp.ensemble(np.ones(100), [1000], runs=10**6, executor=cluster, in_flight=5, seed=0)
    assert [future.cancelled() for future in cluster.futures] == [False, True, True, True, True]


def test_only_as_many_jobs_are_handed_out_as_fit_in_memory(monkeypatch):
    monkeypatch.setenv("DIFFPAPER_MAX_GB", "0.01")
    cluster = LostCluster()
    with pytest.raises(ConnectionError, match="lost"):
        dp.ensemble(np.ones(10_000), [1000], runs=10**6, executor=cluster, in_flight=32, seed=0)
    least_bytes_of_a_job = 10_000 * 4 * 32  # Two bits of a site, at two times, in vectors of 32 bytes.
    assert 1 <= len(cluster.futures) <= 0.01e9 / least_bytes_of_a_job


def test_a_bar_that_appears_late_counts_the_earlier_work(monkeypatch, capsys):
    monkeypatch.delenv("TQDM_DISABLE")
    monkeypatch.setattr(progress, "PATIENCE", 1e9)
    with progress.Progress(100, show=None) as bar:
        bar.add(40)
        monkeypatch.setattr(progress, "PATIENCE", -1)
        bar.add(10)
        bar.add(50)
    assert "100%" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("value", "shows"),
    [("0", True), ("False", True), (" off", True), ("", True), ("1", False), ("yes", False)],
)
def test_tqdms_switch(monkeypatch, capsys, value, shows):
    monkeypatch.setenv("TQDM_DISABLE", value)
    monkeypatch.setattr(progress, "PATIENCE", -1)
    with progress.Progress(100, show=None) as bar:
        bar.add(100)
    assert ("100%" in capsys.readouterr().err) == shows


@pytest.mark.slow
def test_a_bar_in_a_notebook_is_no_widget(tmp_path):
    """A saved notebook would show a widget as "model not found"."""
    finished = (
        "import diffpaper as dp, signal, threading\n_ = dp.ensemble([0, 1, 0], [10], seed=0, progress=True)"
    )
    interrupted = """if True:
        threading.Timer(0.5, signal.raise_signal, [signal.SIGINT]).start()
        try:
            dp.ensemble([0, 1, 0] * 40, [10**14], seed=0, progress=True)
        except KeyboardInterrupt:
            pass
    """
    notebook = new_notebook(cells=[new_code_cell(finished), new_code_cell(interrupted)])
    full, partial = run_notebook(notebook, tmp_path)
    assert sorted(full.data) == sorted(partial.data) == ["text/html", "text/plain"]
    assert full.data["text/html"].startswith('<progress value="100000" max="100000">')
    assert partial.data["text/plain"].startswith("0% of")


@pytest.mark.slow
def test_progress_that_is_asked_for_shows_under_tqdm_disable():
    code = "import diffpaper as dp; dp.ensemble([0, 1, 0], [10], seed=0, progress=True)"
    assert "100%" in python("-c", code, env={"TQDM_DISABLE": "1"}).stderr
