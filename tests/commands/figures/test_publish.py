"""`publish`, as the command `figures` calls on it."""

import json
from fractions import Fraction
from pathlib import PurePosixPath

import numpy as np
import pytest
from matplotlib.figure import Figure

import diffpaper as dp
from diffpaper._commands.figures.stage import DRAW, STAGE


@pytest.mark.parametrize(
    ("value", "stored"),
    [
        (range(0, 5, 2), [0, 2, 4]),
        ({3}, [3]),
        ((np.int8(1), np.float32(0.5), np.True_), [1, 0.5, True]),
        (np.arange(2), [0, 1]),
        ({np.int64(1): range(1), (2, 3): None}, {"1": [0], "[2, 3]": None}),
        (Fraction(1, 4), 0.25),
        (dp.Estimate(0.3, 0, np.eye(1), np.eye(1)), 0.3),
        (PurePosixPath("a/b.png"), "a/b.png"),
        (np.s_[1:], "slice(1, None, None)"),
        (np.inf, "inf"),
        (1j, "1j"),
    ],
    ids=repr,
)
def test_any_parameter_is_recorded(tmp_path, monkeypatch, value, stored):
    monkeypatch.setenv(STAGE, str(tmp_path))
    dp.publish(1, Figure(), dp.evolve([3, 0, 0], 1), times=value)
    assert json.loads((tmp_path / "fig1.json").read_text())["parameters"] == {"times": stored}


def test_axes_stand_for_their_figure(tmp_path, monkeypatch):
    monkeypatch.setenv(STAGE, str(tmp_path))
    monkeypatch.setenv(DRAW, "1")
    dp.publish(1, Figure((1, 1)).subplots(), dp.evolve([3, 0, 0], 1))
    assert (tmp_path / "fig1.png").exists()


def test_a_pdf_has_truetype_fonts(tmp_path, monkeypatch):
    monkeypatch.setenv(STAGE, str(tmp_path))
    monkeypatch.setenv(DRAW, "1")
    figure = Figure((1, 1))
    figure.suptitle(r"density $\rho$")
    dp.publish(1, figure, dp.evolve([3, 0, 0], 1))
    content = (tmp_path / "fig1.pdf").read_bytes()
    assert b"/FontFile2" in content and b"/Type3" not in content  # FontFile2 holds a TrueType font.


def test_no_results():
    with pytest.raises(TypeError, match="results must be at least one Orbit or Ensemble"):
        dp.publish(1, Figure())
