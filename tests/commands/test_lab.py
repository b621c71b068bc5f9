"""`diffpaper lab`: up to where JupyterLab would start, and then with a real server."""

import json
import os
import re
import runpy
import sys
import sysconfig
from http.client import HTTPConnection
from pathlib import Path
from types import SimpleNamespace

import nbformat
import psutil
import pytest
from ipykernel.kernelspec import get_kernel_dict
from jupyter_client.kernelspec import KernelSpecManager
from jupyterlab_server.settings_utils import _get_overrides
from websocket import create_connection

from diffpaper._commands.cli import main
from diffpaper._commands.server import SHELL
from diffpaper._shared.paths import NOTEBOOKS
from tests.lab import running_lab


@pytest.fixture
def starts(tmp_path, monkeypatch):
    """What JupyterLab would have found, each time that it was to start."""
    found = []

    def look_around(*_, **__):
        kernel = KernelSpecManager().get_kernel_spec("python3")
        settings = _get_overrides("")[0]
        found.append(SimpleNamespace(words=sys.argv[1:], kernel=kernel, settings=settings))

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(runpy, "run_module", look_around)
    monkeypatch.setattr(sys, "argv", ["diffpaper"])
    for name in ("JUPYTER_PATH", "JUPYTER_CONFIG_PATH", SHELL):
        monkeypatch.setenv(name, "")
    monkeypatch.setenv("PATH", os.environ["PATH"])  # So that it is put back after the test.
    return found


def test_lab_keeps_edits_and_passes_arguments_on(starts):
    children = psutil.Process().children()
    assert main(["lab", "mine", "--port", "9000"]) == 0
    assert set(os.listdir("mine")) == {
        "checks.py",
        "docs",
        "solutions",
        *(path.name for path in NOTEBOOKS.glob("*.ipynb")),
    }
    Path("mine/02_bar.ipynb").write_text("my edits")
    Path("mine/03_block.ipynb").unlink()
    assert main(["lab", "mine"]) == main(["lab", "--port", "9000"]) == 0
    assert Path("mine/02_bar.ipynb").read_text() == "my edits"
    assert Path("mine/03_block.ipynb").exists()
    assert starts[0].words[-2:] == starts[2].words[-2:] == ["--port", "9000"]
    assert not Path("9000").exists()
    assert set(psutil.Process().children()) <= set(children)


def test_lab_opens_copies_even_in_a_checkout(starts):
    assert main(["lab"]) == 0
    copies = Path("diffpaper-notebooks").resolve()
    assert f"--notebook-dir={copies}" in starts[0].words
    assert (copies / "00_start.ipynb").exists()


def test_every_link_in_the_copies_leads_to_a_copy(starts):
    assert main(["lab", "mine"]) == 0
    folder = Path("mine").resolve()
    targets = set()
    for file in [*folder.rglob("*.ipynb"), *folder.glob("docs/*.md")]:
        for link in re.findall(r'(?:\]\(|src="|\]: )([\w./]+)[)#"\n]', file.read_text("utf-8")):
            targets.add((file.parent / link).resolve())
    assert {folder / "docs" / "recipes.md", folder / "solutions" / "09_exercises.ipynb"} <= targets
    assert targets <= set(folder.rglob("*"))


def test_a_link_to_a_section_has_jupyterlabs_name_for_its_heading(starts):
    assert main(["lab", "mine"]) == 0
    reached = set()
    for file in [*Path("mine").rglob("*.ipynb"), *Path("mine").glob("docs/*.md")]:
        for page, section in re.findall(r"\]\(([\w./]*)#([^)]+)\)", file.read_text("utf-8")):
            text = (file.parent / (page or file.name)).read_text("utf-8")
            headings = re.findall(r'^(?: *")?#+ (.*?)(?:\\n",)?$', text, re.MULTILINE)  # Also in a notebook.
            assert section in [heading.replace(" ", "-") for heading in headings]
            reached.add(section)
    assert {"The-limits-of-rule-30", "Why-D-is-0.323"} <= reached


def test_the_kernel_is_this_python_and_declares_what_ipykernel_does(starts):
    assert main(["lab"]) == 0
    kernel = starts[0].kernel
    assert kernel.argv[0] == sys.executable
    assert kernel.metadata == get_kernel_dict()["metadata"]
    assert kernel.env["MALLOC_ARENA_MAX"] == "1"


def test_sliders_do_not_run_beside_a_cell(starts):
    assert main(["lab"]) == 0
    settings = starts[0].settings["@jupyterlab/apputils-extension:kernels-settings"]
    assert settings["commsOverSubshells"] == "disabled"


def ask(server, path, method="GET"):
    connection = HTTPConnection(server.address.removeprefix("http://"), timeout=60)
    connection.request(method, path, headers={"Authorization": f"token {server.token}"})
    answer = connection.getresponse()
    assert answer.status == 200
    return answer.read().decode()


@pytest.mark.slow
@pytest.mark.parametrize(
    "settings",
    [
        [],
        ["ServerApp.preferred_dir", "ServerApp.root_dir"],
        ["ContentsManager.root_dir", "ContentsManager.preferred_dir"],
        ["FileContentsManager.root_dir", "AsyncLargeFileManager.preferred_dir", "ServerApp.notebook_dir"],
        ["NotebookApp.notebook_dir"],
    ],
    ids=" ".join,
)
def test_lab_serves_the_copies_whatever_folder_jupyter_is_set_to(tmp_path, settings):
    elsewhere = tmp_path / "JUPYTER_CONFIG_DIR"
    elsewhere.mkdir()
    lines = [f"c.{setting} = {str(elsewhere)!r}\n" for setting in settings]
    for name in ("jupyter_server_config.py", "jupyter_notebook_config.py"):
        (elsewhere / name).write_text("".join(lines), "utf-8")
    with running_lab(tmp_path) as server:
        files = [entry["name"] for entry in json.loads(ask(server, "/api/contents"))["content"]]
        assert "00_start.ipynb" in files
        assert re.search(r'"preferredPath": "/?"', ask(server, "/lab"))
        assert json.loads(ask(server, "/api/kernelspecs/python3"))["spec"]["argv"][0] == sys.executable


@pytest.mark.slow
def test_a_typed_root_is_served(tmp_path):
    (tmp_path / "other").mkdir()
    (tmp_path / "other" / "mine.txt").touch()
    with running_lab(tmp_path, f"--ContentsManager.root_dir={tmp_path / 'other'}") as server:
        assert [entry["name"] for entry in json.loads(ask(server, "/api/contents"))["content"]] == [
            "mine.txt"
        ]


@pytest.mark.slow
def test_a_typed_first_page_is_opened(tmp_path):
    with running_lab(tmp_path, "--LabApp.default_url=/lab/tree/02_bar.ipynb") as server:
        log = (tmp_path / "server.log").read_text("latin-1")
    assert f"{server.address}/lab/tree/02_bar.ipynb" in log and "Traceback" not in log


def test_a_folder_that_is_typed_with_the_command_counts(starts):
    assert main(["lab", "--preferred-dir=docs"]) == 0
    assert [word for word in starts[0].words if "preferred" in word] == ["--preferred-dir=docs"]


@pytest.mark.parametrize(
    "words", [["--notebook-dir=other"], ["--notebook-dir", "other"], ["--ServerApp.root_dir=other"]]
)
def test_jupyters_own_option_for_the_folder_means_the_same_as_ours(starts, words):
    assert main(["lab", "other", "--port", "9000"]) == main(["lab", *words, "--port", "9000"]) == 0
    assert starts[0].words == starts[1].words
    assert os.listdir() == ["other"]


def test_two_folders_are_refused(starts, capsys):
    with pytest.raises(SystemExit):
        main(["lab", "mine", "--notebook-dir=other"])
    assert "only one folder, got mine and other" in capsys.readouterr().err
    assert os.listdir() == []


def test_one_message_names_the_copies_whose_text_or_code_differs(starts, capsys):
    assert main(["lab", "mine"]) == 0
    run = nbformat.read("mine/01_patterns.ipynb", 4)
    run.cells[1].execution_count = 99
    run.cells[3].outputs = []
    run.cells.append(nbformat.v4.new_code_cell())  # Shift+Enter adds it after the last cell.
    run.metadata.language_info.version = "3.99"
    nbformat.write(run, "mine/01_patterns.ipynb")
    page = Path("mine/docs/recipes.md")
    page.write_bytes(page.read_bytes().replace(b"\n", b"\r\n"))
    assert main(["lab", "mine"]) == 0
    assert capsys.readouterr().out == ""

    edited = nbformat.read("mine/02_bar.ipynb", 4)
    edited.cells[0].source += " My note."
    nbformat.write(edited, "mine/02_bar.ipynb")
    Path("mine/03_block.ipynb").write_text('{"cells": [')
    Path("mine/checks.py").write_text("# An older one.")
    before = {path: path.read_bytes() for path in Path("mine").rglob("*.*")}
    assert main(["lab", "mine"]) == 0
    (message,) = capsys.readouterr().out.splitlines()
    assert ": 02_bar.ipynb, 03_block.ipynb, checks.py. To get a fresh copy" in message
    assert {path: path.read_bytes() for path in before} == before


def test_this_environments_commands_come_first(starts):
    os.environ["PATH"] = "elsewhere"
    assert main(["lab"]) == 0
    folders = os.environ["PATH"].split(os.pathsep)
    assert folders == [sysconfig.get_path("scripts"), str(Path(sys.executable).parent), "elsewhere"]


def type_in_a_terminal(server, command):
    name = json.loads(ask(server, "/api/terminals", "POST"))["name"]
    address = f"{server.address.replace('http', 'ws')}/terminals/websocket/{name}?token={server.token}"
    terminal = create_connection(address, timeout=60, http_no_proxy=["127.0.0.1"])
    terminal.send(json.dumps(["stdin", f"{command}; echo $((6 * 7))done\r"]))
    shown = ""
    while "42done" not in shown:
        shown += terminal.recv()
    terminal.close()
    return shown


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="the command is for a Unix shell")
def test_a_terminal_finds_this_environments_commands(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    (tmp_path / ".profile").write_text("PATH=/usr/bin:/bin")  # As a login shell does on Debian.
    monkeypatch.setenv("SHELL", "/bin/sh")
    with running_lab(tmp_path) as server:
        shown = type_in_a_terminal(server, "command -v diffpaper")
    assert str(Path(sysconfig.get_path("scripts"), "diffpaper")) in shown


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="the command is for a Unix shell")
@pytest.mark.parametrize("name", ["jupyter_server_config.py", "jupyter_lab_config.py"])
def test_a_configured_shell_is_kept(tmp_path, name):
    (tmp_path / "JUPYTER_CONFIG_DIR").mkdir()
    settings = {"shell_command": ["env", "CHOSEN=by-the-reader", "sh"]}
    (tmp_path / "JUPYTER_CONFIG_DIR" / name).write_text(f"c.ServerApp.terminado_settings = {settings}")
    with running_lab(tmp_path) as server:
        assert "by-the-reader" in type_in_a_terminal(server, "echo $CHOSEN")
