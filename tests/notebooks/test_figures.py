"""What the paper's five figures show, and the README's two.

Their notebooks run here, and we read the lines and pictures.
The expected pictures are computed from Table 1 and from the formula for the random bits, and the curves from
the printed equations. The expected densities are the stored counts, which other tests hold against the rule.
"""

import io
import math
import re

import matplotlib.pyplot as plt
import nbformat
import numpy as np
import pytest
from matplotlib.legend import Legend
from matplotlib.text import Text
from scipy.stats import norm

import diffpaper as dp
from diffpaper._shared.paths import DATA, DOCS, NOTEBOOKS
from tests.notebooks.running import ALL_NOTEBOOKS
from tests.support import RISK, plain_orbit, splitmix64

WHITE, GREY, BLUE, GREEN = (255, 255, 255), (204, 204, 204), (16, 56, 160), (40, 165, 110)
FOUR_STATES = np.array([WHITE, GREY, BLUE, GREEN])
PARTICLES_ONLY = np.array([WHITE, WHITE, BLUE, BLUE])


def figures_of(name, change=lambda code: code, stop_after=None):
    """The figures that a notebook publishes, by number, and the others that it shows, in their order.

    With `stop_after`, the notebook runs only until it has shown so many figures.
    """
    published = {}
    shown = []
    names = {}
    with pytest.MonkeyPatch.context() as patch, plt.style.context("default"):
        patch.setattr(dp, "publish", lambda number, figure, *_, **__: published.update({number: figure}))
        patch.setattr(plt, "show", lambda: shown.append(plt.gcf()))
        for cell in nbformat.read(NOTEBOOKS / f"{name}.ipynb", 4).cells:
            if cell.cell_type == "code" and "widgets" not in cell.metadata.get("tags", []):
                exec(change(cell.source), names)
            if len(shown) == stop_after:
                break
    plt.close("all")
    return published, shown


def readme_figure(name, **parameters):
    """The figure of the cell that is tagged `readme`, and the notebook's names at that point."""
    shown = []
    names = {}
    with pytest.MonkeyPatch.context() as patch, plt.style.context("default"):
        patch.setattr(plt, "show", lambda: shown.append(plt.gcf()))
        for cell in nbformat.read(NOTEBOOKS / f"{name}.ipynb", 4).cells:
            if cell.cell_type == "code":
                exec(cell.source, names)
                names.update(parameters)
            if "readme" in cell.metadata.get("tags", []):
                break
    plt.close("all")
    return shown[-1], names


def labels(ax):
    return ax.get_xlabel(), ax.get_ylabel()


def assert_key_to_four_states(figure):
    (legend,) = figure.legends
    assert [text.get_text() for text in legend.get_texts()] == [
        "0: empty",
        "1: empty",
        "2: particle",
        "3: particle",
    ]
    assert np.array([patch.get_facecolor()[:3] for patch in legend.get_patches()]) == pytest.approx(
        FOUR_STATES / 255
    )


def assert_legible(figure):
    """No lettering is under 6 pt when the figure is as wide as the paper's text, which is 12.2 cm."""
    figure.draw_without_rendering()
    sizes = [text.get_fontsize() for text in figure.findobj(Text) if text.get_visible() and text.get_text()]
    assert min(sizes) * 12.2 / (2.54 * figure.get_figwidth()) >= 6


def low_bits(sites, seed, axis=0):
    return np.array([splitmix64(seed, 0, 0, 0, axis, site) & 1 for site in range(sites)])


def table_1():
    *cases, printed = np.loadtxt(DATA / "table1.csv", int, delimiter=",", skiprows=1).T
    table = np.zeros((4, 4, 4), int)
    table[*cases] = printed
    return table


def orbit_by_table_1(particles, seed, steps, is_bar=False):
    table = table_1()
    y = 2 * np.array(particles, int) + low_bits(len(particles), seed)
    rows = []
    for _ in range(steps + 1):
        if is_bar:
            y[0] |= 2
            y[-1] &= 1
        rows.append(y)
        y = table[np.roll(y, 1), y, np.roll(y, -1)]
    return np.array(rows)


def picture(ax):
    """The pixels, if the first row is at the top and the first column at the left."""
    (image,) = ax.images
    assert image.origin == "upper" and ax.yaxis_inverted() and not ax.xaxis_inverted()
    return image.get_array()


def assert_spacetime(ax, letter, pixels, every):
    assert ax.get_title().startswith(f"({letter})")
    assert labels(ax) == ("site $i$", "time step $k$")
    assert np.array_equal(picture(ax), pixels)
    assert ax.yaxis.get_major_formatter()(30) == str(30 * every)


def assert_lines(ax, x, expected):
    """`expected` has the heights of each line, under its label."""
    assert labels(ax) == ("$x$", r"density $\rho$")
    assert [line.get_label() for line in ax.lines] == list(expected)
    for line in ax.lines:
        assert line.get_visible()
        assert line.get_xdata() == pytest.approx(x)
        assert line.get_ydata() == pytest.approx(expected[line.get_label()], abs=1e-9)
    legend = ax.get_legend() or ax.figure.legends[0]
    assert set(expected) <= {text.get_text() for text in legend.get_texts()}
    bottom, top = ax.get_ylim()
    assert bottom <= 0 and 1 <= top < 1.1


def stored_density(number, times):
    with np.load(DATA / f"fig{number}.npz") as stored:
        assert stored["times_0"].tolist() == times
        return dict(zip(times, stored["counts_0"] / 10_000, strict=True))


def test_figure_1():
    figure = figures_of("01_patterns")[0][1]
    assert_legible(figure)
    assert_key_to_four_states(figure)
    a, b, c, d = figure.axes
    scattered = np.random.PCG64(1).random_raw(50) % 2
    block = orbit_by_table_1([0] * 20 + [1] * 10 + [0] * 20, seed=1, steps=600)[::10]
    assert_spacetime(a, "a", FOUR_STATES[orbit_by_table_1(scattered, seed=1, steps=60)], every=1)
    assert_spacetime(b, "b", FOUR_STATES[orbit_by_table_1([0] * 50, seed=1, steps=60)], every=1)
    assert_spacetime(c, "c", FOUR_STATES[block], every=10)
    assert_spacetime(d, "d", PARTICLES_ONLY[block], every=10)


@pytest.fixture(scope="module")
def bar():
    return figures_of("02_bar")


def test_figure_2(bar):
    assert_legible(bar[0][2])
    assert_key_to_four_states(bar[0][2])
    a, b = bar[0][2].axes
    states = orbit_by_table_1([0] * 50, seed=0, steps=800, is_bar=True)[::10]
    assert_spacetime(a, "a", FOUR_STATES[states], every=10)
    assert_spacetime(b, "b", PARTICLES_ONLY[states], every=10)


def test_the_titles_of_figure_2_keep_clear_of_the_edge(bar):
    file = io.BytesIO()
    bar[0][2].savefig(file, format="png", dpi=200)
    file.seek(0)
    assert plt.imread(file)[:6].min() == 1


@pytest.mark.parametrize("name", ["02_bar", "03_block"])
@pytest.mark.parametrize(("D", "shown"), [("1 / 3", "0.333"), ("dp.diffusion_coefficient(seed=0)", "0.323")])
def test_a_legend_with_another_D(name, D, shown):
    def change(code):
        return code.replace("D = 1 / 4", f"D = {D}").replace("runs = 10_000", "runs = 64")

    published, others = figures_of(name, change)
    legends = [legend for figure in [*published.values(), *others] for legend in figure.findobj(Legend)]
    texts = {text.get_text() for legend in legends for text in legend.get_texts()}
    assert {text.partition(", ")[2] for text in texts if "equation" in text} == {f"$D$ = {shown}"}


def test_figure_3(bar):
    published, (comparison,) = bar
    x = np.arange(100) / 99
    density = stored_density(3, [100, 1000, 10_000, 100_000])
    assert_legible(published[3])
    (ax,) = published[3].axes
    assert_lines(ax, x, {f"$k$ = {k}": density[k] for k in density} | {"steady state, $1-x$": 1 - x})
    assert ax.get_xlim() == (0, 1)

    n = np.arange(1, 500)[:, None]
    for ax, k in zip(comparison.axes, density, strict=True):
        waves = np.exp(-(n**2) * np.pi**2 / 4 * k / 99**2) * np.sin(n * np.pi * x) / n
        equation_10 = 1 - x - 2 / np.pi * waves.sum(axis=0)
        assert_lines(ax, x, {f"automaton, $k$ = {k}": density[k], "equation (10), $D$ = 0.25": equation_10})


def test_figure_4():
    published, (residuals,) = figures_of("03_block")
    a, b = published[4].axes
    x = (np.arange(300) - 150) / 15
    density = stored_density(4, [0, 50, 200, 500, 2000])
    assert_lines(a, x, {f"$k$ = {k}": density[k] for k in density})
    assert [line.get_label() for line in a.lines if line.get_linestyle() == ":"] == ["$k$ = 50"]
    assert_legible(published[4])
    assert a.get_xlim() == (x[0], x[-1]) and a.child_axes[0].get_xlim() == pytest.approx((0, 299))

    width = 2 * math.sqrt(1 / 4 * 50 / 15**2)
    equation_11 = np.array([math.erf((at + 1) / width) - math.erf((at - 1) / width) for at in x]) / 2
    assert_lines(b, x, {"automaton, $k$ = 50": density[50], "equation (11), $D$ = 0.25": equation_11})
    assert b.get_xlim() == (-3, 3)
    assert residuals.axes[0].lines[-1].get_ydata() == pytest.approx(density[50] - equation_11, abs=1e-9)


def test_the_recipe_for_a_narrow_column():
    (lines,) = re.findall(r"```py\n(.*?)\n```", (DOCS / "recipes.md").read_text("utf-8"), re.DOTALL)
    figure = figures_of("03_block", lambda code: re.sub(r"fig, \(a, b\) =.*", lines, code))[0][4]
    figure.draw_without_rendering()
    assert 2.54 * figure.get_figwidth() == pytest.approx(8.6)
    legends = figure.findobj(Legend)
    assert len(legends) == 2
    for legend in legends:
        box = legend.get_window_extent()
        assert figure.bbox.containsx(box.x0) and figure.bbox.containsx(box.x1)
        for line in (line for ax in figure.axes for line in ax.lines):
            assert not box.count_contains(line.get_transform().transform(line.get_xydata()))


def test_figure_5():
    published, (two_colours,) = figures_of("04_ca_image")
    assert_legible(published[5])
    with np.load(DATA / "fig5.npz") as stored:
        states = stored["states_0"]
    letters = plt.imread(DATA / "ca.png").reshape(250 * 250, -1)[:, 0] < 0.5
    start = 4 * letters + 2 * low_bits(250 * 250, 0, axis=1) + low_bits(250 * 250, 0)
    assert np.array_equal(plain_orbit(start.reshape(250, 250).astype(np.uint8), 100)[::100], states[:2])

    colours = np.array([patch.get_facecolor()[:3] for patch in published[5].legends[0].get_patches()]) * 255
    red, green, blue = colours.T
    assert len(np.unique(colours, axis=0)) == 8
    assert (red[:4] == blue[:4]).all() and (blue[4:] > green[4:] + 50).all()  # Greys, and then blues.
    times = [0, 100, 500, 2000, 5000, 20_000]
    for ax, k, y in zip(published[5].axes, times, states, strict=True):
        assert ax.get_title() == f"$k$ = {k}"
        assert np.array_equal(picture(ax), colours.round()[y])
    assert labels(published[5].axes[3]) == ("column", "row")  # It is the lower left one.
    assert {labels(ax)[0] for ax in published[5].axes} <= {"column", ""}
    assert {labels(ax)[1] for ax in published[5].axes} <= {"row", ""}
    for ax, y in zip(two_colours.axes, states[:3], strict=True):
        assert np.array_equal(picture(ax), PARTICLES_ONLY[y // 2])


def test_the_64_cases_of_notebook_5():
    """Each tile's arrows follow from Table 1, and its colour says what the key and the text say."""
    _, (figure,) = figures_of("05_beyond_the_paper", stop_after=1)
    (ax,) = figure.axes
    (legend,) = figure.legends
    colour_of = {patch.get_label(): patch.get_facecolor() for patch in legend.get_patches()}
    blue = colour_of["the third move repeats the first hop"]
    orange = colour_of["the third move is a hop back"]
    assert blue[2] > blue[1] > blue[0] and orange[0] > orange[1] > orange[2]

    table = table_1()
    assert len({text.get_text() for text in ax.texts}) == 64
    for tile, text in zip(ax.patches, ax.texts, strict=True):
        assert tile.get_bbox().contains(*text.get_position())
        bits, arrows = text.get_text().splitlines()
        y = np.array(list(bits), int) + 2 * (np.arange(6) == 1)
        places = [1]
        for _ in range(3):
            y = table[np.roll(y, 1), y, np.roll(y, -1)]
            places.append(np.argmax(y // 2))
        moves = (np.diff(places) + 1) % 6 - 1
        assert arrows.split() == ["←·→"[move + 1] for move in moves]
        assert (tile.get_facecolor() == blue) == (moves[0] * moves[2] == 1)
        assert (tile.get_facecolor() == orange) == (moves[0] * moves[2] == -1)


def test_the_readme_has_no_other_figures_than_the_two_below():
    tagged = [
        path.stem
        for path in ALL_NOTEBOOKS
        for cell in nbformat.read(path, 4).cells
        if "readme" in cell.metadata.get("tags", [])
    ]
    assert tagged == ["07_three_states", "08_fewer_states"]


def test_the_readmes_figure_of_three_states():
    figure, names = readme_figure("07_three_states", runs=1000)
    times = [50, 200, 1000, 4000]
    x = names["bonds"] / 15.5
    spread = np.sqrt(times)[:, None]  # √(2Dk), with D = 1/2.
    theory = 0.3 * (norm.cdf(15.5 * (x + 1) / spread) - norm.cdf(15.5 * (x - 1) / spread))
    density = names["thin_particles"].mean(axis=2)
    # The notebook finds gaps of up to 0.015 with far more runs. Noise comes on top of that.
    assert abs(density - theory).max() < 0.015 + norm.isf(RISK / density.size) * math.sqrt(0.3 * 0.7 / 1000)

    a, b = figure.axes
    markers = [np.column_stack([x, row])[::2] for row in density]
    curves = [np.column_stack([x, row]) for row in theory]
    for ax, expected in [(a, markers + curves), (b, [np.column_stack([x, density[0]]), curves[0]])]:
        assert labels(ax) == ("$x$, in units of 15.5 bonds", r"density $\rho$")
        for line, points in zip(ax.lines, expected, strict=True):
            assert line.get_xydata() == pytest.approx(points, abs=1e-9)
    assert [line.get_label() for line in a.lines[:4]] == [f"$k$ = {k}" for k in times]
    assert [line.get_label() for line in b.lines] == ["the rule", "equation (11)"]
    assert b.get_title() == "(b) $k$ = 50" and figure.get_suptitle().endswith("$D$ = 1/2")


def test_the_readmes_figure_of_fewer_states():
    """The lower row is Figure 5. The upper row is computed here, from the rule as it is stated in words."""
    times = [0, 100, 500, 2000]
    figure, names = readme_figure("08_fewer_states")
    upper, lower = np.reshape(figure.axes, (2, 4))
    with np.load(DATA / "fig5.npz") as stored:
        with_eight = stored["states_0"][:4] >= 4
    for ax, k, s in zip(lower, times, with_eight, strict=True):
        assert ax.get_title() == f"eight states, $k$ = {k}"
        assert np.array_equal(picture(ax), s)
    assert labels(lower[0]) == ("column", "row")

    def at(values, way):
        return np.roll(values, -way, (0, 1))

    s = with_eight[0]
    X = names["random_digits"](s.shape, 2, 0) == 1
    down, right = np.eye(2, dtype=int)
    for k in range(times[-1] + 1):
        if k in times:
            ax = upper[times.index(k)]
            assert ax.get_title() == f"four states, $k$ = {k}"
            assert np.array_equal(picture(ax), s)
        for way, other in [(down, right), (right, down)]:
            differ = X & ~at(X, way) & at(X, other) & ~at(X, way - other) & (s ^ at(s, way))
            s = s ^ differ ^ at(differ, -way)
        X = at(X, down + right) ^ at(X, -down - right)
