"""Compiling and its cache, on machines that are not like the developers'."""

import shutil
from pathlib import Path

import diffpaper as dp
from tests.support import python

RECORD = "import diffpaper as dp; from diffpaper._kernels.readout import record; "


def test_import_is_light():
    code = """if True:
        import sys, diffpaper
        assert not {"matplotlib", "ipywidgets", "IPython", "nbformat"} & set(sys.modules)
        assert not diffpaper._kernels.step.advance.signatures
    """
    assert python("-c", code).stderr == ""


def test_no_writable_cache(tmp_path):
    """Files stand where numba wants folders, which stops even root."""
    package = shutil.copytree(
        Path(dp.__file__).parent, tmp_path / "diffpaper", ignore=lambda *_: ["__pycache__"]
    )
    (wall := package / "_kernels" / "__pycache__").touch()
    env = {name: str(wall / "no") for name in ("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR")}
    code = RECORD + "print(record.stats.cache_path, dp.evolve([3, 0, 0], 1).states[1])"
    assert python("-c", code, env=env, cwd=tmp_path).stdout == "None [1 3 1]\n"


def test_another_processor_gets_its_own_kernels_and_the_same_numbers(tmp_path):
    """A cache made for this processor is used by it, and left alone by a generic one."""
    env = {"NUMBA_CACHE_DIR": str(tmp_path)}
    code = RECORD + "dp.evolve([3, 0, 0], 1); print(len(record.stats.cache_hits))"
    generic = {**env, "NUMBA_CPU_NAME": "generic"}
    assert [python("-c", code, env=e).stdout for e in (env, env, generic)] == ["0\n", "1\n", "0\n"]
    done = python("-m", "diffpaper", "figures", "--check", env=generic, cwd=tmp_path)
    assert (done.returncode, done.stderr) == (0, "")
    assert "Equal to the reference: figure 1, 2, 3, 4, 5" in done.stdout
