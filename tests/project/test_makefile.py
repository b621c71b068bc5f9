"""The real Makefile, round a package whose command only says where it is."""

import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from tests.support import need

ROOT = Path(__file__).parents[2]

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(sys.platform == "win32", reason="the Makefile is for Linux and macOS"),
]


@pytest.fixture
def checkout(tmp_path):
    folder = tmp_path.resolve() / "first"
    for name in (".scripts", ".binder"):
        shutil.copytree(ROOT / name, folder / name)
    shutil.copy(ROOT / "Makefile", folder)
    (folder / "diffpaper.py").write_text("import six\ndef main(): print(__file__)")
    (folder / "pyproject.toml").write_text(
        '[project]\nname = "diffpaper"\nversion = "1"\ndependencies = ["six"]\n'
        'scripts = {diffpaper = "diffpaper:main"}'
    )
    return folder


def run(folder, *command, **variables):
    done = subprocess.run(command, cwd=folder, env=os.environ | variables, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def make(folder, target="lab", **variables):
    return run(folder, need("make"), target, f"PYTHON={sys.executable}", **variables)


def packages(folder):
    (found,) = folder.glob(".venv/lib/*/site-packages")
    return found


def test_a_copied_or_moved_checkout_runs_its_own_code(checkout):
    make(checkout)
    (packages(checkout) / "added_by_the_reader.py").touch()

    copy = checkout.with_name("a copy é")
    moved = checkout.with_name("moved")
    shutil.copytree(checkout, copy, symlinks=True)
    assert str(copy / "diffpaper.py") in make(copy, "figures")
    assert str(checkout / "diffpaper.py") in make(checkout, "figures")
    copy.rename(moved)
    assert str(moved / "diffpaper.py") in make(moved)
    assert "Linking" not in make(moved)
    assert str(moved) in run(moved, moved / ".venv/bin/pip", "--version")
    assert str(moved) in (moved / ".venv/bin/activate").read_text()
    run(moved, moved / ".venv/bin/python", "-c", "import added_by_the_reader")


def remove_its_python(folder):
    (folder / ".venv/bin/python").unlink()
    (folder / ".venv/bin/python").symlink_to(folder / "gone")


def upgrade_its_python(folder):
    packages(folder).parent.rename(folder / ".venv/lib/python3.0")


def make_its_python_old(folder):
    (packages(folder) / "old.pth").write_text("import sys; sys.version_info = (3, 9, 0)")


@pytest.mark.parametrize(
    ("damage", "reason"),
    [
        (remove_its_python, "no longer starts"),
        (upgrade_its_python, "another version of Python"),
        (make_its_python_old, "3.11 or later is needed"),
    ],
)
def test_a_venv_that_cannot_work_gets_one_line_and_is_kept(checkout, damage, reason):
    run(checkout, sys.executable, "-m", "venv", "--without-pip", ".venv")
    damage(checkout)
    before = set(checkout.rglob("*"))
    done = subprocess.run([need("make"), "lab"], cwd=checkout, capture_output=True, text=True)
    (ours,) = (line for line in done.stderr.splitlines() if not line.startswith("make"))
    assert done.returncode != 0
    assert reason in ours and ours.endswith("type: rm -rf .venv && make lab")
    assert before <= set(checkout.rglob("*"))


@pytest.mark.parametrize("lost", [["six.py"], ["six.py", "six-*/RECORD"]], ids=" ".join)
def test_an_installation_that_did_not_finish_is_done_again(checkout, lost):
    run(checkout, sys.executable, "-m", "venv", "--without-pip", ".venv")  # Ctrl-C came before pip.
    project = checkout / "pyproject.toml"
    whole = project.read_text()
    project.write_text("This makes pip fail.")
    assert subprocess.run([need("make"), "lab"], cwd=checkout, capture_output=True).returncode != 0
    project.write_text(whole)

    run(checkout, ".venv/bin/python", "-m", "pip", "install", "--constraint", ".binder/pins.txt", "six")
    for pattern in lost:
        (file,) = packages(checkout).glob(pattern)
        file.unlink()
    assert str(checkout / "diffpaper.py") in make(checkout)
    project.touch()
    assert "did not finish" not in make(checkout)


def test_the_readers_settings_for_another_python_do_not_reach_in(checkout, tmp_path):
    (tmp_path / "six.py").write_text("raise ImportError('This is for another Python.')")
    (tmp_path / "pip").mkdir()
    (tmp_path / "pip/pip.conf").write_text("[install]\nuser = true")
    printed = make(checkout, PYTHONPATH=str(tmp_path), XDG_CONFIG_HOME=str(tmp_path))
    assert str(checkout / "diffpaper.py") in printed


def write_broken_wheel(folder, name):
    """A far later release of this package, which fails as soon as it is imported."""
    description = f"{name}-9999.dist-info"
    with zipfile.ZipFile(folder / f"{name}-9999-py3-none-any.whl", "w") as wheel:
        wheel.writestr(f"{name}/__init__.py", "raise ImportError('This release is broken.')")
        wheel.writestr(f"{description}/METADATA", f"Metadata-Version: 2.1\nName: {name}\nVersion: 9999\n")
        wheel.writestr(
            f"{description}/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n"
        )
        wheel.writestr(f"{description}/RECORD", "")


def test_no_later_release_breaks_the_installation(checkout, tmp_path):
    """The small package is built with the tool and the editable mode of the real one."""
    real = (ROOT / "pyproject.toml").read_text("utf-8")
    with (checkout / "pyproject.toml").open("a") as project:
        for table in ("[build-system]", "[tool.distutils.editable_wheel]"):
            project.write("\n" + real[real.index(table) :].partition("\n\n")[0])
    for name in ("setuptools", "wheel", "pip", "packaging", "six"):
        write_broken_wheel(tmp_path, name)
    later = {"PIP_FIND_LINKS": str(tmp_path)}

    assert str(checkout / "diffpaper.py") in make(checkout, **later)
    pip = [".venv/bin/python", "-m", "pip", "install"]
    run(checkout, *pip, "--no-deps", "--editable", ".", **later)  # As Binder does.
    run(checkout, *pip, "-c", ".binder/pins.txt", ".", **later)  # As the lines for Windows do.
    assert "six-9999" in run(checkout, *pip, "--dry-run", "--upgrade", "six", **later)  # pip does see them.
