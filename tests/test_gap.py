import numpy as np
import pytest
from scipy.stats import binom

import diffpaper as dp
from tests.support import RISK, random_states


def test_density_stderr_and_gap():
    result = dp.Ensemble(np.array([5]), 10_000, np.array([[0, 2000, 10_000]]))
    assert result.density.tolist() == [[0, 0.2, 1]]
    assert result.stderr[0] == pytest.approx([0, 0.004, 0])
    (gap,) = dp.gaps(result, [0, 0.25, 1])
    assert (gap.time, gap.site, gap.significant, gap.culprit) == (5, (1,), True, None)
    assert (gap.size, gap.stderr) == pytest.approx((0.05, 0.004))


@pytest.mark.parametrize("runs", [10, 1000])
def test_a_true_theory_is_seldom_called_wrong(runs):
    p = random_states((30,), 1) % 2
    seeds = 300
    theory = dp.theory.mean_field(p, [10])
    results = (dp.ensemble(p, [10], runs=runs, driver="random", seed=seed) for seed in range(seeds))
    assert sum(dp.gaps(result, theory)[0].significant for result in results) <= binom.isf(RISK, seeds, 0.01)


def verdicts(counts, runs, p):
    return np.array(
        [gap.significant for gap in dp.gaps(dp.Ensemble(np.arange(len(counts)), runs, counts), p)]
    )


@pytest.mark.parametrize("runs", [1, 30, 5000])
def test_the_verdict_is_that_of_each_sites_own_law(runs):
    p = np.array([0, 1e-4, 0.01, 0.5, 0.97, 1])
    wrong = p * np.random.default_rng(0).uniform(0.5, 1.5, (500, 1)) ** (runs**-0.5 * 20)
    counts = np.random.default_rng(1).binomial(runs, wrong.clip(0, 1))
    tails = np.minimum(binom.cdf(counts, runs, p), binom.sf(counts - 1, runs, p))
    expected = (tails <= 0.01 / (2 * len(p))).any(axis=1)
    assert expected.any() and not expected.all()
    assert np.array_equal(verdicts(counts, runs, p), expected)


def test_false_alarms_stay_under_one_percent_where_sites_are_independent():
    """That is the worst case for a shared risk."""
    p = np.geomspace(1e-6, 0.9, 100)
    trials = 4000
    counts = np.random.default_rng(0).binomial(10_000, p, (trials, len(p)))
    assert verdicts(counts, 10_000, p).sum() <= binom.isf(RISK, trials, 0.01)


def test_a_quiet_site_is_not_excused_by_a_noisy_one():
    (gap,) = dp.gaps(dp.Ensemble(np.array([0]), 10_000, np.array([[5100, 40, 0]])), [0.5, 0.001, 0])
    assert (gap.site, gap.size) == ((0,), pytest.approx(0.01))
    assert gap.stderr == pytest.approx((0.51 * 0.49 / 10_000) ** 0.5)
    assert gap.significant and gap.noise < gap.size
    assert gap.culprit == (1,) and "a smaller gap at site 1 is larger than noise" in repr(gap)


def test_rounding_in_the_theory_is_no_gap():
    assert not verdicts(np.array([[100, 0, 0]]), 100, [1 + 1e-15, -1e-17, 1e-300]).any()


def test_a_wide_block_tells_034_from_the_truth():
    x = np.arange(300) - 150
    result = dp.ensemble(abs(x) <= 50, [1000], runs=50_000, seed=0)
    assert dp.gaps(result, dp.theory.block(x / 50.5, 1000 / 50.5**2, 0.34))[0].significant
