"""The checks of the exercises in notebook 9. You need not read this file, and it gives some answers away.

There is one function for each exercise. It sees only the answer that you pass to it, and none of your other
variables. It makes its own experiment, compares, and prints a verdict that names the value that it judged.
"""

import functools
import math
import textwrap
from collections.abc import Callable, Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from IPython import get_ipython
from numpy.typing import NDArray
from scipy.special import entr

import diffpaper as dp

Array = NDArray[Any]

ERRORS_ALLOWED = 5  # By chance, a right answer is almost never so many standard errors off.
CHECK_SEED = 1_234_567  # For the checks' own experiments, so that they do not repeat yours.
HEIGHT = 2.4  # Of a picture, in inches. The picture and the verdict then fit on a small screen.


# What all checks use


class NoAnswer(Exception):
    """Ends a check, because a part of the answer is still None."""


class Wrong(Exception):
    """Ends a check, with the words that say what is wrong."""


def check(judge: Callable[..., str]) -> Callable[..., None]:
    """Print the verdict below any picture. `judge` returns the words for a right answer."""

    @functools.wraps(judge)
    def print_verdict(*answers: Any, **named_answers: Any) -> None:
        try:
            verdict = f"✓ Right. {judge(*answers, **named_answers)}"
        except Wrong as words:
            verdict = f"✗ Not yet. {words}"
        except NoAnswer as words:
            verdict = f"No answer yet: {words}"
        if not getattr(get_ipython(), "last_execution_succeeded", True):
            print("Careful: the cell that you ran just before failed, so this may judge an older answer.")
        for line in verdict.splitlines():
            print(textwrap.fill(line, width=100))  # Jupyter would break a long line in the middle of a word.

    return print_verdict


def as_numbers(name: str, answer: Any, shape: tuple[int, ...] = ()) -> Array:
    """The answer as an array of this shape. A list that holds one number counts as that number."""
    if answer is None:
        raise NoAnswer(f"{name} is None.")
    wanted = f"a list or an array of shape {shape}" if shape else "one number"
    try:
        array = np.array(answer, float).squeeze()
    except (TypeError, ValueError):
        raise Wrong(f"{name} must be {wanted}, but it is of the type {type(answer).__name__}.") from None
    if array.shape != shape:
        raise Wrong(f"{name} must be {wanted}, but it has the shape {array.shape}.")
    if not np.isfinite(array).all():
        raise Wrong(f"{name} holds nan or inf. Did you divide by 0, or take the logarithm of 0?")
    return array


def as_number(name: str, answer: Any) -> float:
    return float(as_numbers(name, answer))


def with_causes(words: str, causes: Sequence[str], otherwise: str = "") -> Wrong:
    """A verdict, with the common slips that would give the same answer. Yours may be another."""
    advice = [f"One way to get this is to {cause}." for cause in causes] or [otherwise]
    return Wrong("\n".join([words, *advice]).strip())


def judge_number(
    name: str, answer: Any, expected: float, error: float, slips: dict[str, float], otherwise: str = ""
) -> float:
    """The answer, if it is right. Its standard error is `error` times its value.

    `slips` has what some common slips give, and `otherwise` is the advice if none of those fits.
    """
    value = as_number(name, answer)

    def is_near(target: float) -> bool:
        return abs(value - target) <= ERRORS_ALLOWED * error * abs(target)

    if is_near(expected):
        return value
    direction = "large" if value > expected else "small"
    causes = [cause for cause, result in slips.items() if is_near(result)]
    words = f"{name} = {value:.4g} is too {direction}, by more than noise can explain."
    raise with_causes(words, causes, otherwise)


@functools.cache
def measured_D() -> float:
    return dp.diffusion_coefficient(seed=CHECK_SEED, progress=False).value


def mean_squares(orbit: dp.Orbit) -> Array:
    """For each frame, the particles' mean square displacement along one axis."""
    paths = orbit.paths()
    return np.array([np.mean((places - paths[0]) ** 2) for places in paths])


def new_axes(width: float = 6, columns: int = 1) -> Any:
    return plt.subplots(1, columns, figsize=(width, HEIGHT), layout="constrained")[1]


# Exercise 1


def what_is_wrong_with_step(rings: Array, found: Array, expected: Array) -> str:
    """What the wrong results on all rings of three sites have in common. Each array is [ring, site]."""
    # For each right state, the values that stand in its place. If there is always just one, then the step
    # is probably right, and s and X were put together wrongly.
    in_place_of = [np.unique(found[expected == state]) for state in range(4)]
    is_consistent = all(len(values) == 1 for values in in_place_of)
    is_constant = len(np.unique(found)) == 1
    if is_consistent and not is_constant:
        yours = ", ".join(f"{values[0]:g}" for values in in_place_of)
        return f"Where the states must be 0, 1, 2, 3, you always get {yours}. A state is 2s + X."
    if (found[:, 1] == expected[:, 1]).all():
        return "On three sites, the middle one is always correct. Look at the two ends, which are neighbours."
    if not np.isin(found, range(4)).all():
        return "Some of your results are no states. A state is 2s + X, where s and X are 0 or 1."
    if (found % 2 != expected % 2).any():
        return (
            "Some of your states are odd where they must be even, or the other way round. That bit is the "
            "new X: compute it from the old X, check your brackets and the two neighbours, "
            "and return 2s + X."
        )
    if ((found // 2).sum(axis=1) != (rings // 2).sum(axis=1)).any():
        return "X is right, but particles are made or lost. An exchange changes both sites at once."
    return "X is right, but the particles are on the wrong sites. Two sites exchange if their old X are 1, 0."


@check
def exercise_1(my_step: Any) -> str:
    """Compare your function with the paper's Table 1, and on a longer ring."""
    if not callable(my_step):
        raise Wrong("my_step must be a function.")

    def your_step(y: Array) -> Array:
        return as_numbers("my_step(y)", my_step(y.astype(int)), shape=y.shape)

    # Each ring of three sites is one case of the table for its middle site, and two more for its ends.
    rings = np.array(list(np.ndindex(4, 4, 4)))
    expected = dp.rule_table()[np.roll(rings, 1, axis=1), rings, np.roll(rings, -1, axis=1)]
    found = np.array([your_step(ring) for ring in rings])
    for ring, yours, right in zip(rings, found, expected, strict=True):
        if not np.array_equal(yours, right):
            shown = " ".join(f"{state:g}" for state in yours)
            advice = what_is_wrong_with_step(rings, found, expected)
            raise Wrong(f"{ring} must become {right}, but my_step gives [{shown}].\n{advice}")

    orbit = dp.evolve(dp.initial_state(abs(np.arange(121) - 60) <= 10, seed=CHECK_SEED), 40)
    for before, after in zip(orbit.states[:-1], orbit.states[1:], strict=True):
        if not np.array_equal(your_step(before), after):
            raise Wrong("my_step is right for rings of 3 sites, but not for a ring of 121 sites.")
    ax = new_axes()
    dp.plot.spacetime(orbit, ax=ax)
    dp.plot.state_legend(ax.figure)
    plt.show()
    return "my_step agrees with all 64 entries of Table 1, and with each step in this picture."


# Exercise 2


@check
def exercise_2(D_of_walkers: Any, error_of_D: Any = None) -> str:
    """Compare your D, and its standard error, with those of far more walkers."""
    D = measured_D()
    slips = {
        "divide by k and not by 2k": 2 * D,
        "give the mean square itself, without dividing it by 2k": 800 * D,
        "square the places, without subtracting the start": 4000**2 / 3 / 800,
        "take the mean of the displacements before squaring them": 0,
        "take the sum of the squares, and not their mean": 4000 * D,
        "write / 2 * 400 without brackets": 800 * D * 200,
        "give the paper's value, and not the walkers'": 1 / 4,
    }
    # The square of one displacement has a standard deviation of √2 times its mean.
    relative_error = math.sqrt(2 / 4000)
    your_D = judge_number("D_of_walkers", D_of_walkers, D, relative_error, slips)

    so_far = f"D_of_walkers = {your_D:.4g} is right"
    if error_of_D is None:
        raise NoAnswer(f"error_of_D is None. But {so_far}.")
    your_error = as_number("error_of_D", error_of_D)
    error = relative_error * D
    # Your standard error comes from a sample too, so it scatters. For the squares of N numbers that follow
    # a bell curve, it scatters by √(3.5/N) times its own value. That is 3% for 4000 walkers.
    if abs(your_error - error) > ERRORS_ALLOWED * math.sqrt(3.5 / 4000) * error:
        slips = {
            "leave out the division by the square root of the number of walkers": error * math.sqrt(4000),
            "give the error of the mean square, without dividing it by 2k": error * 800,
            "divide by k and not by 2k, or to give two standard errors": error * 2,
            "divide by the number of walkers, and not by its square root": error / math.sqrt(4000),
        }
        causes = [cause for cause, result in slips.items() if math.isclose(your_error, result, rel_tol=0.2)]
        advice = "Use only this one run, and start from the standard deviation of its squared displacements."
        direction = "large" if your_error > error else "small"
        raise with_causes(f"{so_far}, but error_of_D = {your_error:.2g} is too {direction}.", causes, advice)

    orbit = dp.evolve(dp.initial_state(np.ones(4000), seed=CHECK_SEED), 400)
    k = orbit.times
    ax = new_axes()
    ax.plot(k, mean_squares(orbit), linewidth=3, label="4000 other walkers")
    ax.plot(k, 2 * your_D * k, "--", label="$2Dk$ with your $D$")
    ax.plot(k, k / 2, ":", label="$2Dk$ with $D$ = 1/4")
    ax.set(xlabel="time $k$", ylabel="mean square")
    ax.legend()
    plt.show()
    return (
        f"You find D = {your_D:.3f} ± {your_error:.3f}, and far more walkers give {D:.3f}.\n"
        f"The paper's 1/4 is {(your_D - 1 / 4) / your_error:.0f} standard errors below your D. "
        "Notebook 5 says why."
    )


# Exercise 3


def require_orbit_of_ink(name: str, orbit: Any, start: Array) -> None:
    if orbit is None:
        raise NoAnswer(f"{name} is None.")
    if not isinstance(orbit, dp.Orbit):
        raise Wrong(f"{name} must be an orbit, which dp.evolve returns.")
    if not np.array_equal(orbit.times, range(301)):
        raise Wrong(f"{name} must take 300 steps, and keep all of them.")
    if not np.array_equal(orbit.particles[0], start):
        raise Wrong(f"{name} must start with the particles of {name}_start. dp.initial_state adds their X.")
    if len(np.unique(orbit.states % 2, axis=0)) < 301:
        raise Wrong(f"In {name}, X repeats itself. It must start at random, as dp.initial_state makes it.")
    if not np.array_equal(orbit.states, dp.evolve(orbit.states[0], 300).states):
        raise Wrong(f"{name} must follow the paper's rule, with no other driver, and no sources or walls.")


@check
def exercise_3(blue: Any, orange: Any, meetings: Any) -> str:
    """Look at your two orbits, and count the meetings in them."""
    site = np.arange(120)
    require_orbit_of_ink("blue", blue, (site >= 30) & (site < 60))
    require_orbit_of_ink("orange", orange, (site >= 60) & (site < 90))
    if not np.array_equal(blue.states % 2, orange.states % 2):
        raise Wrong(
            "The two runs have different X, so they make different exchanges. Give both starts seed=seed."
        )

    count = as_number("meetings", meetings)
    blue_is_left = blue.particles & np.roll(orange.particles, -1, axis=1)  # [time, site]
    blue_is_right = blue.particles & np.roll(orange.particles, 1, axis=1)
    expected = blue_is_left.sum() + blue_is_right.sum()
    if count != expected:
        slips = {
            "count the sites that hold both inks, and not the neighbours": 0,
            "count only the pairs in which blue is on the left": blue_is_left.sum(),
            "count only the pairs in which blue is on the right": blue_is_right.sum(),
            "count a blue particle once, even if it is in two pairs": (blue_is_left | blue_is_right).sum(),
            "count each pair twice": 2 * expected,
            "leave out the first row": expected - 1,
        }
        causes = [cause for cause, result in slips.items() if count == result]
        direction = "many" if count > expected else "few"
        advice = "Use .particles, look to the left and to the right, and count in all 301 rows."
        raise with_causes(
            f"The orbits are right, but {count:g} meetings are too {direction}.", causes, advice
        )

    picture = np.full((301, 120, 3), 255, np.uint8)
    picture[blue.particles] = (16, 56, 160)
    picture[orange.particles] = (240, 140, 40)
    ax = new_axes()
    ax.imshow(picture, origin="upper", interpolation="nearest", aspect="auto")
    ax.set(xlabel="site $i$", ylabel="time $k$")
    plt.show()
    return (
        f"Your orbits have {expected} meetings, and in {blue_is_right.sum()} of them blue is on the right.\n"
        "The two inks never share a site, because an exchange only swaps contents."
    )


# Exercise 4


@check
def exercise_4(time_to_dissolve: Any, times_as_long: Any = None) -> str:
    """Compare your function with equation (11), and then look at your conclusion."""
    if not callable(time_to_dissolve):
        raise Wrong("time_to_dissolve must be a function.")
    found = []
    for width in (15, 31, 61):
        # By equation (11), this is when the middle has the density 1/2.
        k = np.arange(1, 5000)
        expected = k[dp.theory.block(0, k / (width / 2) ** 2, measured_D()) < 0.5][0]
        # The density falls by 0.21 times the part by which k grows, and its standard error is 0.005.
        # The times are also 10 steps apart.
        error = 0.005 / 0.21 + 10 / expected / ERRORS_ALLOWED
        slips = {
            "give a place in the list block_times, and not the time at that place": expected / 10,
            "look at a site outside the block, and not at its middle": 0,
            "take the last time below 1/2, and not the first": 4990,
        }
        found.append(
            judge_number(f"time_to_dissolve({width})", time_to_dissolve(width), expected, error, slips)
        )

    so_far = f"the widths 15, 31 and 61 last {found[0]:.0f}, {found[1]:.0f} and {found[2]:.0f} steps"
    if times_as_long is None:
        raise NoAnswer(f"times_as_long is None. But your function is right: {so_far}.")
    factor = as_number("times_as_long", times_as_long)
    if not 3.25 <= factor <= 4.75:
        raise Wrong(
            f"Your function is right: {so_far}.\nBut times_as_long = {factor:.3g} does not fit that. "
            "Each of these widths is about twice the one before. Compare their times."
        )
    return (
        f"With your function {so_far}, and times_as_long = {factor:.3g} fits that.\n"
        "In diffusion, the time grows like the square of the width. (The check has not looked at your plot.)"
    )


# Exercise 5


@check
def exercise_5(entropy: Any) -> str:
    """Compare your curve with that of other runs."""
    half_full = np.array([0] + [1] * 50 + [0] * 50)
    times = np.arange(0, 10_001, 250)
    found = as_numbers("entropy", entropy, shape=times.shape)

    def entropy_with(walls: list[int]) -> Array:
        density = dp.ensemble(half_full, times, seed=CHECK_SEED, walls=walls, progress=False).density[:, 1:]
        return (entr(density) + entr(1 - density)).mean(axis=1) / np.log(2)

    def is_near(curve: Array) -> bool:
        # One site in one run adds a variance of at most 1. Both your curve and ours have this error.
        error = np.sqrt(2 / (100 * 10_000))
        return bool(abs(found - curve).max() <= ERRORS_ALLOWED * error * abs(curve).max())

    expected = entropy_with(walls=[0])
    if not is_near(expected):
        slips = {
            "use np.log, and not the logarithm to base 2": expected * np.log(2),
            "leave out the minus signs": -expected,
            "leave out one of the formula's two terms": expected / 2,
            "take the sum over the sites, and not the mean": expected * 100,
            "count the wall, site 0, in the mean": expected * 100 / 101,
            "leave out walls=0, so that the gas also goes round the ring": entropy_with(walls=[]),
        }
        causes = [cause for cause, curve in slips.items() if is_near(curve)]
        worst = abs(found - expected).argmax()
        direction = "large" if found[worst] > expected[worst] else "small"
        raise with_causes(
            f"At k = {times[worst]}, your entropy of {found[worst]:.4g} is too {direction}.", causes
        )

    ax = new_axes()
    ax.plot(times, found, ".-")
    ax.set(xlabel="time $k$", ylabel="entropy of a site, in bits")
    plt.show()
    return (
        f"Your entropy rises from {abs(found[0]):.2f} to {found[-1]:.2f} bits for each site, and 1 is the "
        "most that a site can have.\nBut this looks at one site at a time. The entropy of the whole state "
        "cannot rise under a fixed rule.\nWhat we knew at the start is hidden in how the sites are related, "
        "and exercise 10 makes use of that."
    )


# Exercise 6


def D_at_later_times(obstacles: Array, times: list[int]) -> list[float]:
    """The mean square displacement divided by 2k, at these times, which are multiples of 400.

    The whole paths would need too much memory, so we go 400 steps at a time. Every open site is always
    full. So each piece of the run tells us, for every open site, how far the particle that starts there
    moves. We add that move to the place of whichever of our particles is on that site.
    """
    orbit = dp.evolve(dp.initial_state(~obstacles, seed=CHECK_SEED), 0, walls=obstacles)
    starts = np.argwhere(~obstacles)
    places = starts.copy()
    values = {}
    for k in range(400, max(times) + 1, 400):
        orbit = dp.evolve(orbit, 400)
        paths = orbit.paths()
        move_from = np.zeros((70, 70, 2), int)  # For each site, how far its particle goes in these steps.
        move_from[~obstacles] = paths[-1] - paths[0]
        rows, columns = (places % 70).T  # A place goes on past the edge, and this is its site on the torus.
        places += move_from[rows, columns]
        values[k] = float(np.mean((places - starts) ** 2) / (2 * k))
    return [values[k] for k in times]


@check
def exercise_6(D_among_obstacles: Any, seed: int = 0) -> str:
    """Compare your D with that of other runs among the same obstacles, which `seed` chooses."""
    as_number("D_among_obstacles", D_among_obstacles)
    obstacles = dp.initial_state(np.full((70, 70), 0.25), seed=seed) >= 4
    values = []
    for run in range(8):
        orbit = dp.evolve(dp.initial_state(~obstacles, seed=CHECK_SEED, run=run), 400, walls=obstacles)
        values.append(mean_squares(orbit)[-1] / 800)
    expected = float(np.mean(values))
    free = dp.diffusion_coefficient(2, steps=400, runs=8, seed=CHECK_SEED, progress=False).value
    slips = {
        "add the two axes, and divide by 2k and not by 4k": 2 * expected,
        "put particles into the walls too, where they cannot move": 0.75 * expected,
        "run without walls=obstacles": free,
        "put all the particles into the walls": 0,
    }
    # Among walls, a squared displacement has a variance of at most 3 times its squared mean.
    error = math.sqrt(3 / (2 * np.sum(~obstacles)) * (1 + 1 / len(values)))
    yours = judge_number("D_among_obstacles", D_among_obstacles, expected, error, slips)

    later, latest = D_at_later_times(obstacles, [1600, 6400])
    return (
        f"At k = 400 you find {yours:.3f} among the walls. That is {1 - yours / free:.0%} less than the "
        f"{free:.3f} without them.\nWalls do not only block steps: they force detours. A longer walk meets "
        f"longer detours, so your value is not yet the final D.\nOne run of ours gives {later:.3f} at "
        f"k = 1600, and {latest:.3f} at k = 6400."
    )


# Exercise 7


@check
def exercise_7(mean_lifetime: Any) -> str:
    """Compare your lifetime with that of other runs."""
    as_number("mean_lifetime", mean_lifetime)
    k = np.arange(6000)
    # We make 16 times as many runs as you, so our own noise hardly counts. To save time, we count the
    # particles only at every 20th step, and join those values by straight lines.
    start = np.arange(101) == 50
    result = dp.ensemble(start, k[::20], runs=160_000, seed=CHECK_SEED, sinks=[30, 70], progress=False)
    chance = np.interp(k, result.times, result.density.sum(axis=1))
    expected = chance.sum()
    slips = {
        "give the time when half of the particles are gone, and not the mean": np.sum(chance > 0.5),
        "keep every tenth time, although each of them stands for ten steps": expected / 10,
        "use the heat equation with D = 1/4, and not the automaton": 20**2 / (2 / 4),
        "stop after about 1000 steps, when many particles still live": chance[:1000].sum(),
        "leave out sinks=[30, 70], so that the particle lives at all 6000 times": len(k),
    }
    advice = "Give both sinks to dp.ensemble. Add up the density over all sites and the times 0 to 5999."
    # A lifetime has a standard deviation of √(2/3) times its mean.
    error = math.sqrt((2 / 3) / 10_000)
    yours = judge_number("mean_lifetime", mean_lifetime, expected, error, slips, advice)

    ax = new_axes()
    ax.plot(k, chance)
    ax.axvline(yours, color="grey", linestyle="--", label="your mean lifetime")
    ax.set(xlabel="time $k$", ylabel="chance that it lives", xlim=(0, 3000))
    ax.legend()
    plt.show()
    return (
        f"You find that the particle lives {yours:.0f} steps on average. "
        f"With 10,000 runs, the standard error is {expected * error:.0f} steps.\n"
        f"Far more runs give {expected:.0f} steps, and the heat equation gives 20²/2D = "
        f"{20**2 / (2 * measured_D()):.0f} steps, with the measured D.\n"
        "With ideal coins that formula is exact on this lattice, so the small difference comes from rule 30."
    )


# Exercise 8


@check
def exercise_8(current: Any, D_of_current: Any) -> str:
    """Compare your current, and your D, with what Fick's law gives for the walkers' D."""
    as_number("current", current)
    D = measured_D()
    expected = D / 99
    # The number of particles that get through has a variance of a third of its mean. The bar's content at
    # the start and at the end adds a variance of less than 100/8.
    crossings = expected * 200_000
    error = math.sqrt(crossings / 3 + 100 / 8) / crossings
    slips = {
        "count −1 for a particle that goes right, and +1 for one that goes left": -expected,
        "count only the particles that go right": 1 / 16,
        "count +1 for the particles that go left too": 1 / 8,
        "take the mean only over the times with an exchange": 4 * expected,
        "give the number of particles in all, without dividing it by the number of steps": crossings,
    }
    advice = "Count what crosses at the times when the two sites exchange, and divide by all the times."
    your_current = judge_number("current", current, expected, error, slips, advice)
    slips = {
        "leave out that the density falls by only 1/99 from one site to the next": expected,
        "multiply by the fall of the density, and not divide by it": expected / 99,
    }
    your_D = judge_number("D_of_current", D_of_current, D, error, slips)
    return (
        f"Your current of {your_current:.3g} is one particle in about {1 / your_current:.0f} steps, and your "
        f"D is {your_D:.2f}.\nThe walkers give {D:.3f}. The straight line hides D, but the current shows it."
    )


# Exercise 9


@check
def exercise_9(D_without_dice: Any) -> str:
    """Compare your function with ours, for two drivers and two times."""
    if not callable(D_without_dice):
        raise Wrong("D_without_dice must be a function.")
    as_number("D_without_dice(30, 50)", D_without_dice(30, 50))
    k = np.arange(1, 1001)

    def D_at_each_k(start: Array, driver: int, wait: int = 4000) -> Array:
        spread = dp.evolve(start, times=[wait], driver=driver)
        return mean_squares(dp.evolve(spread, 1000))[1:] / (2 * k)

    single_one = 2 + (np.arange(4001) == 2000)
    curves = {}
    found = []
    for driver in (30, 90):
        curves[f"rule {driver}, a single 1"] = curve = D_at_each_k(single_one, driver)
        too_early = D_at_each_k(single_one, driver, wait=0)
        for steps in (50, 400):
            expected = curve[steps - 1]
            slips = {
                "start the walkers before the single 1 has spread for 4000 steps": too_early[steps - 1],
                "divide by k and not by 2k": 2 * expected,
                "divide by all the steps, and not only by the last k": expected * steps / (4000 + steps),
            }
            if driver == 90:
                slips["leave out driver=driver, so that rule 30 is used"] = measured_D()
                slips["start from a random X, or to use another number of steps than k"] = 1 / 4
            name = f"D_without_dice({driver}, {steps})"
            found.append(
                judge_number(name, D_without_dice(driver, steps), expected, np.sqrt(2 / 4001), slips)
            )

    digits_of_root_2 = [int(digit) for digit in f"{math.isqrt(2 * 4**4000):b}"]
    curves["rule 90, the digits of √2"] = D_at_each_k(2 + np.array(digits_of_root_2), 90)

    axes = new_axes(width=11, columns=3)
    for ax, driver in zip(axes[:2], (30, 90), strict=True):
        orbit = dp.evolve(single_one[1900:2101], 100, driver=driver)
        ax.imshow(orbit.states % 2, cmap="gray_r", origin="upper", interpolation="nearest")
        ax.set(title=f"X under rule {driver}, from a single 1", xlabel="site", ylabel="time $k$")
    for (label, curve), style in zip(curves.items(), ["-", "--", ":"], strict=True):
        axes[2].plot(k, curve, style, label=label)
    axes[2].set(xlabel="steps $k$", ylabel="mean square / $2k$", ylim=(0, 1.3))
    axes[2].legend(fontsize=8, loc="upper left")
    plt.show()
    ranges = [f"{curve[9:].min():.2f} to {curve[9:].max():.2f}" for curve in curves.values()]
    return (
        f"At k = 50 and 400 you get {found[0]:.2f} and {found[1]:.2f} with rule 30, and {found[2]:.2f} and "
        f"{found[3]:.2f} with rule 90.\nFrom k = 10 to 1000, rule 30 gives {ranges[0]}: it makes its own "
        f"disorder. Rule 90 gives {ranges[1]}, which is no steady D.\nRule 90 needs a start that looks "
        f"random. That start can be computed: from the binary digits of √2 it gives {ranges[2]}."
    )


# Exercise 10


@check
def exercise_10(gas: Any) -> str:
    """Run your gas forward, and see whether it gathers into the letters."""
    letters = dp.ca_letters(size=61)
    total = letters.sum()
    start = as_numbers("gas", gas, shape=letters.shape)
    if not np.isin(start, range(8)).all() or start.max() < 4:
        raise Wrong("gas must hold whole states 4s + 2Y + X, from 0 to 7, and some of them must have s = 1.")
    start = start.astype(int)
    if np.sum(start >= 4) != total:
        raise Wrong(f"The letters have {total} particles, but your gas has {np.sum(start >= 4)}.")
    if not (start % 2).any():
        raise Wrong("In your gas X is 0 at every site, so nothing moves. Add the low bits of time 0.")

    def in_letters(y: Array, k: int) -> int:
        return int(dp.evolve(y, times=[k]).particles[0][letters].sum())

    at_first = in_letters(start, 0)
    if at_first > total / 2:
        raise Wrong(f"This is no gas: {at_first} of its {total} particles are in the letters from the start.")
    arrived = in_letters(start, 3000)
    if arrived < total:
        advice = "Undo the last step first, and end with that of time 0. Then add low_bits[0] to 4s."
        if total in (in_letters(start, 2999), in_letters(start, 3001)):
            advice = "The letters appear one step too early or too late. Undo the times 2999 down to 0."
        raise Wrong(f"After 3000 steps, {arrived} of the {total} particles are in the letters.\n{advice}")

    orbit = dp.evolve(start, times=[0, 2500, 2900, 3000, 3500])
    for frame, ax in enumerate(new_axes(width=11, columns=5)):
        dp.plot.snapshot(orbit, frame, colours="particles", ax=ax)
        ax.label_outer()
    plt.show()
    flipped = start.copy()
    flipped[30, 30] ^= 1
    return (
        f"Your gas has {at_first} of its {total} particles in the letters at first, and all of them at "
        f"k = 3000.\nDoes the start have to be exact? If we flip X on its middle site, "
        f"{in_letters(flipped, 3000)} particles are in the letters at k = 3000.\n"
        "You knew all the exchanges beforehand. With coins that are yet to be tossed, nobody could."
    )
