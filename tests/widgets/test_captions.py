"""Numbers in words."""

import numpy as np
import pytest

import diffpaper as dp
from diffpaper.widgets._captions import counted, describe_gap, with_error


def test_counting():
    assert [counted(n, "particle") for n in range(3)] == ["no particles", "1 particle", "2 particles"]


def test_a_gap_says_what_each_number_is():
    gap = dp.Gap(time=10_000, site=(85,), size=0.07471, stderr=0.0065, noise=0.02213)
    assert describe_gap(gap, 0.25) == (
        "At k = 10000 and D = 0.250, the largest gap from the theory is 0.0747, at site 85.\n"
        "Chance alone could make a gap of up to 0.0221, so this gap is larger than noise."
    )


def test_a_small_gap_does_not_read_as_zero():
    words = describe_gap(dp.Gap(time=1, site=(3,), size=2e-5, stderr=0, noise=3e-5), 0.25)
    assert "is 0.00002, at site 3" in words
    assert "up to 0.00003, so this gap is within noise" in words
    words = describe_gap(dp.Gap(time=1, site=(0,), size=1e-17, stderr=0, noise=3e-5), 0.25)
    assert "agree at every site" in words
    assert "within noise" in words


@pytest.mark.parametrize(
    ("value", "stderr", "words"),
    [(0.32641, 0.00192, "0.3264 ± 0.0019"), (0, 0, "0"), (500, 1e-14, "500"), (0.00025, 0.00001, "0.00025")],
)
def test_an_error_is_given_only_if_it_has_a_digit(value, stderr, words):
    assert with_error(dp.Estimate(value, stderr, np.eye(1), np.eye(1))) == words


def test_the_caption_names_the_site_that_decides():
    result = dp.Ensemble(np.array([3]), 1000, np.array([[520, 1, 0]]))
    caption = describe_gap(dp.gaps(result, [0.5, 0, 0])[0], 0.25)
    assert "at site 0." in caption and "the one at site 1 is larger than noise" in caption
