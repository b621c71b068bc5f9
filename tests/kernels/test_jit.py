"""Compiling and its cache, on machines that are not like the developers'."""

import platform
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import diffpaper as dp
from tests.support import python

STEP = "import diffpaper as dp; print(dp.evolve([3, 0, 0], 1).states[1])"
START = Path(__file__).parents[2] / ".binder" / "start"


def compiles(env):
    """Whether one step had to be compiled, by the line that says so."""
    done = python("-c", STEP + "; dp.initial_state([0, 1, 0])", env={**env, "TQDM_DISABLE": ""})
    assert done.stdout == "[1 3 1]\n"
    assert done.stderr.count("\n") == done.stderr.count("Compiling") <= 1
    return bool(done.stderr)


def test_import_is_light():
    code = """if True:
        import sys, diffpaper._commands.cli, diffpaper._commands.figures
        diffpaper.theory.bar, diffpaper.rule_table()
        assert "numba" not in sys.modules
        from diffpaper import Orbit, load_pattern, save_orbit
        assert not {"matplotlib", "ipywidgets", "IPython", "nbformat"} & set(sys.modules)
    """
    assert python("-c", code).stderr == ""


def test_a_call_compiles_only_what_it_needs(tmp_path):
    code = """if True:
        import diffpaper as dp
        from numba.core.event import install_recorder
        with install_recorder("numba:compile") as events:
            dp.evolve([3, 0, 0], 1)
        print(*(event.data["dispatcher"].py_func.__name__ for _, event in events.buffer if event.is_start))
    """
    compiled = python("-c", code, env={"NUMBA_CACHE_DIR": str(tmp_path)}).stdout.split()
    assert compiled.count("_step") == 1 and not {"toss", "sweep", "tally", "follow"} & set(compiled)


def test_no_writable_cache(tmp_path):
    """Files stand where numba wants folders, which stops even root."""
    package = shutil.copytree(
        Path(dp.__file__).parent, tmp_path / "diffpaper", ignore=lambda *_: ["__pycache__"]
    )
    (wall := package / "_kernels" / "__pycache__").touch()
    env = {name: str(wall / "no") for name in ("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR")}
    done = python("-c", STEP + "; print(dp.__file__)", env=env, cwd=tmp_path)
    assert done.stdout == f"[1 3 1]\n{package / '__init__.py'}\n"
    assert not list(tmp_path.rglob("*.nbi"))


def test_another_processor_gets_its_own_kernels_and_the_same_numbers(tmp_path):
    """A cache made for this processor is used by it, and left alone by a generic one."""
    env = {"NUMBA_CACHE_DIR": str(tmp_path)}
    generic = {**env, "NUMBA_CPU_NAME": "generic"}
    assert [compiles(e) for e in (env, env, generic)] == [True, False, True]
    done = python("-m", "diffpaper", "figures", "--check", env=generic | {"TQDM_DISABLE": ""}, cwd=tmp_path)
    assert (done.returncode, done.stderr, done.stdout.count("Compiling")) == (0, "", 1)
    assert "Equal to the reference: figure 1, 2, 3, 4, 5" in done.stdout


def test_without_the_compiler():
    assert "unset NUMBA_DISABLE_JIT" in python("-c", STEP, env={"NUMBA_DISABLE_JIT": "1"}).stderr


@pytest.mark.skipif(
    (sys.platform, platform.machine()) != ("linux", "x86_64"), reason="Binder is x86-64 Linux"
)
def test_binder_aims_at_avx2_only_where_there_is_avx2():
    def target(**env):
        return subprocess.check_output(
            ["bash", START, "bash", "-c", "echo $NUMBA_CPU_NAME"], env=env, text=True
        )

    assert target() == ("x86-64-v3\n" if " avx2" in Path("/proc/cpuinfo").read_text() else "\n")
    assert target(GLIBC_TUNABLES="glibc.cpu.hwcaps=-AVX2") == "\n"
