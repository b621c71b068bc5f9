"""`diffpaper figures`, on the real notebooks and on small ones made to fail."""

import csv
import hashlib
import json
import os
import signal
import subprocess
import sys
import time

import nbformat
import numpy as np
import psutil
import pytest
from PIL import Image

from diffpaper._shared.paths import DATA, NOTEBOOKS
from tests.support import python


def figures(*arguments, **options):
    return python("-m", "diffpaper", "figures", *arguments, **options)


def write_notebook(folder, *sources):
    cells = [nbformat.v4.new_code_cell(source) for source in sources]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), folder / "03_block.ipynb")


@pytest.mark.slow
def test_files_and_manifest(tmp_path):
    out = tmp_path / "mes données é"
    before = [path.read_bytes() for path in NOTEBOOKS.glob("*.ipynb")]

    done = figures(3, "--out", out, "--check", env={"PYTHONIOENCODING": "cp1251"})
    assert (done.returncode, done.stderr) == (0, "")
    assert "Equal to the reference: figure 3\nOnly the integers" in done.stdout
    assert sorted(os.listdir(out)) == ["fig3.csv", "fig3.pdf", "fig3.png", "manifest.json"]
    assert figures(4, "--out", out).returncode == 0
    assert [path.read_bytes() for path in NOTEBOOKS.glob("*.ipynb")] == before

    manifest = json.loads((out / "manifest.json").read_text())
    assert (manifest["format_version"], list(manifest["figures"])) == (1, ["3", "4"])
    for number, entry in manifest["figures"].items():
        reference = np.load(DATA / f"fig{number}.npz")
        digest = hashlib.sha256()
        for name in sorted(reference):
            digest.update(f"{name} {list(reference[name].shape)}\n".encode())
            digest.update(reference[name].astype("<i8").tobytes())
        assert (entry["sha256"], entry["seed"], entry["parameters"]["runs"]) == (
            digest.hexdigest(),
            0,
            10_000,
        )
        assert entry["versions"]["numpy"] == np.__version__

        header, *rows = csv.reader((out / f"fig{number}.csv").read_text().splitlines())
        assert header == ["k", "site", "count", "runs", "density", "stderr"]
        k, site, count, runs, density, stderr = np.array(rows, float).T.reshape(
            6, *reference["counts_0"].shape
        )
        assert (reference["times_0"] == k.T).all() and (site == np.arange(site.shape[1])).all()
        assert (count == reference["counts_0"]).all() and (density == count / runs).all()
        assert stderr == pytest.approx(np.sqrt(density * (1 - density) / runs))
        assert Image.open(out / f"fig{number}.png").width > 1000
        assert (out / f"fig{number}.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.slow
def test_check_names_the_figure_that_differs_and_no_widgets_are_loaded(tmp_path):
    notebook = nbformat.read(NOTEBOOKS / "03_block.ipynb", 4)
    for cell in notebook.cells:
        cell.source = cell.source.replace("seed=seed)", "seed=1)")
    notebook.cells.append(nbformat.v4.new_code_cell("import sys; assert 'ipywidgets' not in sys.modules"))
    nbformat.write(notebook, tmp_path / "03_block.ipynb")
    done = figures(4, "--check", "--notebooks", tmp_path, cwd=tmp_path)
    assert done.returncode == 1
    assert done.stderr.startswith("diffpaper: figure 4 differs from the reference in ")
    assert os.listdir(tmp_path) == ["03_block.ipynb"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("1 / 0", "03_block.ipynb, cell 2 (`1 / 0`): ZeroDivisionError: division by zero"),
        ("os._exit(1)", "03_block.ipynb, cell 2 (`os._exit(1)`): the kernel died"),
        (
            "input()",
            "03_block.ipynb, cell 2 (`input()`): StdinNotImplementedError: "
            "raw_input was called, but this frontend does not support input requests.",
        ),
        ("pass", "03_block.ipynb did not publish figure 4"),
    ],
)
def test_a_failing_notebook(tmp_path, source, message):
    write_notebook(tmp_path, "import os", source)
    done = figures(4, "--notebooks", tmp_path, "--out", tmp_path / "out")
    assert (done.returncode, done.stderr) == (1, f"diffpaper: {message}\n")
    assert not os.listdir(tmp_path / "out")


@pytest.mark.slow
@pytest.mark.parametrize(
    "last_cell",
    [
        "import os; get_ipython().reset = lambda: os._exit(1)",
        "exit()",
    ],
)
def test_a_kernel_that_dies_after_the_last_cell(tmp_path, last_cell):
    imports = "import diffpaper as dp, matplotlib.pyplot as plt"
    write_notebook(tmp_path, imports, "dp.publish(4, plt.figure(), dp.evolve([3, 0, 0], 1))", last_cell)
    done = figures(4, "--notebooks", tmp_path, "--out", tmp_path / "out")
    assert (done.returncode, done.stderr) == (0, "")
    assert (tmp_path / "out" / "fig4.png").exists()


@pytest.mark.slow
def test_a_kernel_that_cannot_start_gives_its_reason(tmp_path):
    write_notebook(tmp_path, "pass")
    (tmp_path / "ipykernel_launcher.py").write_text("import a_package_that_is_missing")
    done = figures(4, "--notebooks", tmp_path, "--out", tmp_path / "out")
    reason = "ModuleNotFoundError: No module named 'a_package_that_is_missing'"
    assert done.returncode == 1
    assert done.stderr == f"diffpaper: 03_block.ipynb: the kernel could not start: {reason}\n"


def test_a_foreign_manifest_is_kept(tmp_path):
    (manifest := tmp_path / "manifest.json").write_text('{"name": "my web app"}')
    done = figures("--out", tmp_path)
    assert done.returncode == 1 and "not a diffpaper manifest" in done.stderr
    assert manifest.read_text() == '{"name": "my web app"}'


def test_an_unwritable_folder_fails_before_any_work(tmp_path):
    (tmp_path / "file").touch()
    done = figures("--out", tmp_path / "file" / "out")
    assert (done.returncode, done.stdout) == (1, "")
    assert done.stderr.startswith("diffpaper: cannot write to the folder")


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="sends a POSIX signal")
def test_ctrl_c_leaves_no_kernel_and_no_file(tmp_path):
    started = tmp_path / "started"
    write_notebook(tmp_path, f"open({str(started)!r}, 'w').close()\nwhile True: pass")
    command = [
        sys.executable,
        "-m",
        "diffpaper",
        "figures",
        "4",
        "--notebooks",
        tmp_path,
        "--out",
        tmp_path / "out",
    ]
    process = subprocess.Popen(
        command,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    while not started.exists() and process.poll() is None:
        time.sleep(0.1)
    kernels = psutil.Process(process.pid).children(recursive=True)
    process.send_signal(signal.SIGINT)
    assert process.communicate(timeout=60)[1] == "diffpaper: interrupted\n"
    assert process.returncode == 130
    assert kernels and not any(kernel.is_running() for kernel in kernels)
    assert not os.listdir(tmp_path / "out")


@pytest.mark.slow
def test_copies_run_in_their_own_folder_whatever_the_matplotlibrc(tmp_path):
    (tmp_path / "matplotlibrc").write_text("text.usetex: True\nsavefig.bbox: tight\n")
    (tmp_path / "helper.py").write_text("ROW = open('row.txt').read().split()")
    (tmp_path / "row.txt").write_text("0 1 0")
    write_notebook(
        tmp_path,
        "%matplotlib inline\nimport helper, diffpaper as dp, matplotlib.pyplot as plt",
        "result = dp.ensemble(list(map(int, helper.ROW)), [1], seed=0)\ndisplay(result)",
        "dp.publish(4, plt.subplots(figsize=(2, 1))[0], result)",
        "!echo yes > after.txt",
    )
    env = {"MATPLOTLIBRC": str(tmp_path)}
    done = figures(4, "--notebooks", tmp_path, "--out", tmp_path / "out", env=env)
    assert (done.returncode, done.stderr) == (0, "")
    assert Image.open(tmp_path / "out/fig4.png").size == (400, 200) and (tmp_path / "after.txt").exists()
    assert figures(2, "--out", tmp_path / "out", env=env, cwd=tmp_path).returncode == 0
    assert Image.open(tmp_path / "out/fig2.png").size == (1600, 1360)


@pytest.mark.slow
def test_a_copy_runs_as_in_jupyter(tmp_path):
    """The user's kernel and IPython profile have no say. The 2D ensemble that it publishes has no .csv."""
    startup = tmp_path / "profile_default" / "startup"
    startup.mkdir(parents=True)
    (startup / "mine.py").write_text("from_my_profile = True")
    kernel = tmp_path / "kernels" / "python3"
    kernel.mkdir(parents=True)
    (kernel / "kernel.json").write_text('{"argv": ["false"], "display_name": "other", "language": "python"}')
    write_notebook(
        tmp_path,
        "import diffpaper as dp, matplotlib.pyplot as plt, numpy as np\nprint('→ 扩')",
        "6 * 7",
        "assert _ == Out[2] == 42",
        "assert 'from_my_profile' not in globals()",
        "class Unseen:\n    drawn = False\n    def _repr_png_(self): Unseen.drawn = True\nUnseen()",
        "plt.plot([0, 1])\nassert not Unseen.drawn",
        "assert not plt.get_fignums()  # A cell's figures are closed at its end.",
        "from concurrent.futures import ProcessPoolExecutor\nfrom multiprocessing import get_context",
        "with ProcessPoolExecutor(1, get_context('spawn')) as pool: pool.submit(abs, -1).result()",
        "log = open('log.txt', 'w')\nlog.write('left open')",
        "dp.publish(4, plt.figure(), dp.ensemble(np.eye(3), [1], seed=0))",
    )
    env = {"JUPYTER_PATH": str(tmp_path), "IPYTHONDIR": str(tmp_path), "PYTHONIOENCODING": "cp1251"}
    done = figures(4, "--notebooks", tmp_path, "--out", tmp_path / "out", env=env)
    assert (done.returncode, done.stderr) == (0, "")
    assert sorted(os.listdir(tmp_path / "out")) == ["fig4.pdf", "fig4.png", "manifest.json"]
    assert (tmp_path / "log.txt").read_text() == "left open"
