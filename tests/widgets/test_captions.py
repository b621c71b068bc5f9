"""Numbers in words."""

import numpy as np
import pytest

import diffpaper as dp
from diffpaper.widgets._captions import counted, describe_fitting, describe_misfit, with_error


def test_counting():
    assert [counted(n, "particle") for n in range(3)] == ["no particles", "1 particle", "2 particles"]


def test_a_misfit_says_what_each_number_is():
    assert describe_misfit(10_000, 0.25, misfit=0.07471, noise=0.02213) == (
        "At k = 10000 and D = 0.250, the misfit is 0.0747. "
        "Chance alone could make a misfit of up to 0.0221, so this one is larger than noise."
    )


def test_a_small_misfit_does_not_read_as_zero():
    words = describe_misfit(1, 0.25, misfit=2e-5, noise=3e-5)
    assert "is 0.00002." in words and "up to 0.00003, so this one is within noise" in words


@pytest.mark.parametrize(
    ("values", "words"), [([], "No D"), ([0.3], "Only D = 0.300"), ([0.3, 0.31, 0.32], "from 0.300 to 0.320")]
)
def test_the_values_that_fit(values, words):
    assert words in describe_fitting(np.array(values), best=0.3, true_D=0.3)


@pytest.mark.parametrize(
    ("value", "stderr", "words"),
    [(0.32641, 0.00192, "0.3264 ± 0.0019"), (0, 0, "0"), (500, 1e-14, "500"), (0.00025, 0.00001, "0.00025")],
)
def test_an_error_is_given_only_if_it_has_a_digit(value, stderr, words):
    assert with_error(dp.Estimate(value, stderr, np.eye(1), np.eye(1))) == words
