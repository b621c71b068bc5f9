"""Compiling and its cache, on machines that are not like the developers'."""

import platform
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import diffpaper as dp
from tests.support import python

# The smallest kernel, since it is compiled many times here.
START = "import diffpaper as dp; print(dp.initial_state([0, 1, 0, 0, 1, 1], seed=0))"
BINDER_START = Path(__file__).parents[2] / ".binder" / "start"


def compiles(cache, before="", **env):
    """Whether a new process had to compile, by the line that says so. Its result must be right."""
    done = python("-c", before + START, env={"NUMBA_CACHE_DIR": str(cache), "TQDM_DISABLE": "", **env})
    assert done.stdout == f"{dp.initial_state([0, 1, 0, 0, 1, 1], seed=0)}\n"
    assert done.stderr in ("", "Compiling for a few seconds, this once.\n")
    return bool(done.stderr)


def test_import_is_light():
    code = """if True:
        import sys, diffpaper._commands.cli, diffpaper._commands.figures.command
        diffpaper.theory.bar, diffpaper.rule_table()
        assert "numba" not in sys.modules
        from diffpaper import Orbit, load_pattern, save_orbit
        assert not {"matplotlib", "ipywidgets", "IPython", "nbformat"} & set(sys.modules)
    """
    assert python("-c", code).stderr == ""


@pytest.mark.slow
def test_a_call_compiles_only_what_it_needs(tmp_path):
    code = """if True:
        import diffpaper as dp
        from numba.core.event import install_recorder
        with install_recorder("numba:compile") as events:
            dp.evolve([3, 0, 0], 1)
        print(*(event.data["dispatcher"].py_func.__name__ for _, event in events.buffer if event.is_start))
    """
    done = python("-c", code, env={"NUMBA_CACHE_DIR": str(tmp_path), "TQDM_DISABLE": ""})
    compiled = done.stdout.split()
    assert compiled.count("_step") == 1
    assert not {"toss", "sweep", "_tally", "_follow"} & set(compiled)
    assert done.stderr.count("Compiling") == 1


@pytest.fixture(scope="module")
def full_cache(tmp_path_factory):
    cache = tmp_path_factory.mktemp("cache")
    assert compiles(cache)
    return cache


@pytest.mark.slow
@pytest.mark.parametrize(("suffix", "kept"), [("nbc", 0.5), ("nbi", 0)])
def test_a_damaged_cache_heals(full_cache, tmp_path, suffix, kept):
    cache = shutil.copytree(full_cache, tmp_path / "cache")
    (file,) = cache.rglob(f"*.{suffix}")
    content = file.read_bytes()
    file.write_bytes(content[: int(kept * len(content))])
    assert compiles(cache)
    assert not compiles(cache)


@pytest.mark.slow
def test_a_full_disk(full_cache, tmp_path):
    """The index is damaged too, so it can be neither read nor replaced."""
    cache = shutil.copytree(full_cache, tmp_path / "cache")
    (index,) = cache.rglob("*.nbi")
    index.write_bytes(b"")
    fail = "import os\ndef fail(*_): raise OSError(28, 'No space left on device')\nos.replace = fail\n"
    assert compiles(cache, before=fail)
    assert index.read_bytes() == b""


@pytest.mark.slow
@pytest.mark.parametrize(
    "change",
    [
        "del caching.FunctionCache",
        "sys.modules['numba.core.caching'] = None",
        "caching.FunctionCache.__init__ = lambda self, function, new_argument: None",
        "del codegen.CPUCodegen.magic_tuple",
    ],
)
def test_a_numba_without_the_private_names_of_its_cache(tmp_path, change):
    load_numba = "import sys, numba; from numba.core import caching, codegen; numba.njit(lambda: 0)()"
    assert compiles(tmp_path, before=f"{load_numba}; {change}; ")


def copy_of_the_package(folder):
    return shutil.copytree(Path(dp.__file__).parent, folder / "diffpaper", ignore=lambda *_: ["__pycache__"])


@pytest.mark.slow
def test_a_change_in_another_file_compiles_a_kernel_again(tmp_path):
    """By itself, numba would watch only the kernel's own file."""
    package = copy_of_the_package(tmp_path)
    use_the_copy = f"import sys; sys.path.insert(0, {str(tmp_path)!r}); "
    assert compiles(tmp_path / "cache", before=use_the_copy)
    with (package / "_kernels" / "step.py").open("a") as file:
        file.write("# A change.\n")
    assert compiles(tmp_path / "cache", before=use_the_copy)


@pytest.mark.slow
def test_no_writable_cache(tmp_path):
    """Files stand where numba wants folders, which stops even root."""
    package = copy_of_the_package(tmp_path)
    wall = package / "_kernels" / "__pycache__"
    wall.touch()
    env = {name: str(wall / "no") for name in ("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR")}
    done = python("-c", START + "; print(dp.__file__)", env=env, cwd=tmp_path)
    assert done.stdout == f"{dp.initial_state([0, 1, 0, 0, 1, 1], seed=0)}\n{package / '__init__.py'}\n"
    assert not list(tmp_path.rglob("*.nbi"))


@pytest.mark.slow
def test_another_processor_gets_its_own_kernels(full_cache, tmp_path):
    cache = shutil.copytree(full_cache, tmp_path / "cache")
    assert compiles(cache, NUMBA_CPU_NAME="generic")
    assert not compiles(cache)


@pytest.mark.slow
def test_another_processor_gets_the_same_figures(tmp_path):
    env = {"NUMBA_CACHE_DIR": str(tmp_path), "NUMBA_CPU_NAME": "generic", "TQDM_DISABLE": ""}
    done = python("-m", "diffpaper", "figures", "--check", env=env, cwd=tmp_path)
    assert (done.returncode, done.stderr, done.stdout.count("Compiling")) == (0, "", 1)
    assert "Equal to the reference: figure 1, 2, 3, 4, 5" in done.stdout


@pytest.mark.slow
def test_after_warming_an_empty_cache_nothing_is_compiled(tmp_path):
    """Whatever lattice a notebook or an upload brings."""
    env = {"NUMBA_CACHE_DIR": str(tmp_path), "TQDM_DISABLE": ""}
    assert "Compiling" in python("-m", "diffpaper._commands.warm", env=env).stderr
    code = """if True:
        import warnings, numpy as np, diffpaper as dp
        warnings.filterwarnings("ignore", "the low bit Z")  # On a side of 3 sites it runs down.
        for shape in [(300,), (40_000,), (20, 30), (133, 200), (3, 4, 5), (37, 37, 37)]:
            for driver in (90, "random"):
                for density in (np.ones(shape, bool), np.full(shape, 0.3, np.float32)):
                    orbit = dp.evolve(dp.initial_state(density, seed=0), 3)
                    dp.step(np.asfortranarray(orbit.states[0]), driver=90, walls=density == 1)
                    dp.step(orbit.states[0].astype(int))
                    dp.evolve(orbit, times=[9, 5], driver=driver, run=0, sinks=0)
                    dp.ensemble(density, [3, 1], runs=70, driver=driver, sources=0, seed=0, progress=False)
                dp.diffusion_coefficient(len(shape), steps=3, driver=driver, seed=0, progress=False)
    """
    assert python("-c", code, env=env).stderr == ""


@pytest.mark.slow
def test_without_the_compiler():
    assert "unset NUMBA_DISABLE_JIT" in python("-c", START, env={"NUMBA_DISABLE_JIT": "1"}).stderr


@pytest.mark.skipif(
    (sys.platform, platform.machine()) != ("linux", "x86_64"), reason="Binder is x86-64 Linux"
)
def test_binder_aims_at_avx2_only_where_there_is_avx2():
    def target(**env):
        return subprocess.check_output(
            ["bash", BINDER_START, "bash", "-c", "echo $NUMBA_CPU_NAME"], env=env, text=True
        )

    assert target() == ("x86-64-v3\n" if " avx2" in Path("/proc/cpuinfo").read_text() else "\n")
    assert target(GLIBC_TUNABLES="glibc.cpu.hwcaps=-AVX2") == "\n"
