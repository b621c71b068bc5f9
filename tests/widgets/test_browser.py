"""A reader's visit: the real JupyterLab in a real browser."""

import re

import pytest
from playwright.sync_api import expect

from diffpaper._shared.paths import DATA
from tests import browser
from tests.support import need

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("lab with é")


@pytest.fixture(scope="module")
def page(folder):
    expect.set_options(timeout=60_000)
    # The user has a kernel named python3 that is not this interpreter, and Jupyter would prefer it.
    spec = folder / "JUPYTER_DATA_DIR/kernels/python3"
    spec.mkdir(parents=True)
    (spec / "kernel.json").write_text('{"argv": ["false"], "display_name": "other", "language": "python"}')
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("JUPYTER_PREFER_ENV_PATH", "0")
        with browser.jupyterlab(need(*browser.CHROMIUM), folder, scale=2) as page:
            yield page


def assert_no_error(page, panel):
    assert browser.errors(page) == []
    assert "No picture" not in panel.inner_text()
    assert panel.locator("img").count() == 1


def test_it_opens_at_the_start_behind_a_token(page, folder):
    assert page.evaluate("jupyterapp.shell.currentWidget.context.path") == "00_start.ipynb"
    assert page.evaluate("async () => (await fetch('/api/contents', {credentials: 'omit'})).status") == 403


def test_the_opening_film_plays(page):
    film = page.get_by_alt_text("dissolving into scattered particles")
    expect(film).to_have_js_property("complete", True)
    first = film.screenshot()
    assert any(film.screenshot() != first for _ in range(100))


def test_a_link_reaches_its_section(page):
    browser.open_notebook(page, "07_three_states.ipynb")
    browser.show_cell(page, "def allowed_currents")
    page.get_by_role("link", name="earlier work").first.click()
    expect(page.get_by_role("heading", name="Earlier work")).to_be_in_viewport()


@pytest.mark.parametrize(
    ("notebook", "name", "label"),
    [
        ("01_patterns", "patterns", "length"),
        ("02_bar", "bar", "time k"),
        ("03_block", "block", "theory's D"),
        ("05_beyond_the_paper", "drivers", "driver"),
    ],
)
def test_a_slider_changes_the_picture_in_place(page, notebook, name, label):
    browser.run_notebook(page, f"{notebook}.ipynb")
    panel = browser.panel(page, name)
    picture = panel.locator("img")
    before = browser.picture(panel)
    place = picture.bounding_box()
    browser.drag(panel, label, 0.9)
    assert picture.bounding_box() == place
    assert browser.picture(panel) != before
    assert all(track.bounding_box()["width"] > 250 for track in panel.locator(".noUi-base").all())
    assert picture.get_attribute("alt")
    assert picture.evaluate("image => image.naturalWidth >= 2 * image.width")
    assert_no_error(page, panel)


def test_a_narrow_window_a_held_slider_and_reopening(page):
    browser.run_notebook(page, "02_bar.ipynb")
    panel = browser.panel(page, "bar")
    size = page.viewport_size
    before = browser.picture(panel)
    handle = browser.control(panel, "theory's D").locator(".noUi-handle")
    handle.hover()
    page.mouse.down()
    page.mouse.move(handle.bounding_box()["x"] + 40, handle.bounding_box()["y"])
    expect(panel.get_by_role("status")).not_to_contain_text("D = 0.250")
    assert browser.picture(panel) != before
    page.mouse.up()
    browser.type_value(panel, "theory's D", "0.323")
    expect(panel.get_by_role("status")).to_contain_text("D = 0.323")
    # Length and D can be typed. The two sliders over 1, 2, 5, ... cannot.
    assert panel.locator("[contenteditable=true]:visible").count() == 2
    page.set_viewport_size({"width": 800, "height": 768})
    page.wait_for_timeout(1000)
    picture = panel.locator("img").bounding_box()
    assert picture["width"] > 300 and picture["y"] > handle.bounding_box()["y"]
    page.set_viewport_size(size)
    page.evaluate(
        """async () => {
            const notebook = jupyterapp.shell.currentWidget;
            await notebook.sessionContext.shutdown();
            await notebook.context.save();
            notebook.dispose();
        }"""
    )
    browser.open_notebook(page, "02_bar.ipynb")
    browser.show_cell(page, "widgets.bar(")
    expect(browser.active_output(page).locator(".jp-RenderedImage img")).to_be_visible()


def test_typing_playing_and_running_again(page):
    browser.run_notebook(page, "04_ca_image.ipynb")
    panel = browser.panel(page, "letters")
    before = browser.picture(panel)
    panel.locator("input[type=text]").fill("<b>$扩$")
    expect(panel.get_by_role("status")).to_contain_text("The font has no 扩")
    first_frame = browser.picture(panel)
    assert first_frame != before
    assert panel.locator("[title=null]").count() == 0
    panel.get_by_role("button", name="Play").click()
    expect(panel.locator("img")).not_to_have_attribute("src", first_frame)
    panel.get_by_role("button", name="Pause").click()
    expect(panel.get_by_role("button", name="Play")).to_be_visible()
    paused = panel.get_by_role("status").inner_text()
    page.wait_for_timeout(500)
    assert panel.get_by_role("status").inner_text() == paused
    assert "k = 4000" not in paused
    paused_frame = browser.picture(panel)
    panel.get_by_role("button", name="Play").click()
    expect(panel.get_by_role("status")).to_contain_text("k = 4000")
    assert browser.picture(panel) not in (first_frame, paused_frame)
    expect(panel.get_by_role("button", name="Play")).to_be_visible()
    panel.get_by_role("button", name="Play").click()
    expect(panel.get_by_role("button", name="Pause")).to_be_visible()
    page.evaluate("async () => { await jupyterapp.commands.execute('notebook:run-cell') }")
    expect(panel.get_by_role("status")).to_contain_text("k = 0, the lattice has 10195 particles")
    assert browser.picture(panel) == before
    assert_no_error(page, panel)


def upload(panel, name, content):
    with panel.page.expect_file_chooser() as chooser:
        panel.get_by_role("button", name="Upload, at most 64 MB").click()
    chooser.value.set_files({"name": name, "mimeType": "application/octet-stream", "buffer": content})


@pytest.mark.parametrize(
    ("name", "content"),
    [("ca", (DATA / "ca.png").read_bytes() + bytes(20_000_000)), ("row", b"01" * 40)],
    ids=["20 MB", "1D"],
)
def test_an_upload_goes_through_the_whole_notebook(page, folder, name, content):
    browser.run_notebook(page, "06_your_own_pattern.ipynb")
    panel = browser.panel(page, "upload")
    upload(panel, name, content)
    expect(panel.get_by_role("status")).to_contain_text(f"{name} gives ")
    browser.command(page, "notebook:run-cell")  # As Shift+Enter does, since the upload has selected the cell.
    expect(panel.get_by_role("status")).to_contain_text(f"{name} gives ")
    browser.show_cell(page, "chosen.particles")
    page.evaluate("async () => { await jupyterapp.commands.execute('notebook:run-all-below') }")
    assert (folder / f"notebooks/saved/{name}-diffusing.gif").exists()
    player = browser.panel(page, "play")
    first_frame = browser.picture(player)
    browser.control(player, "frame").locator(".noUi-handle").press("ArrowRight")
    expect(player.get_by_role("status")).to_contain_text("k = 20,")
    assert browser.picture(player) != first_frame
    assert_no_error(page, player)


def test_the_advice_about_a_file_over_the_limit_works(page, folder):
    large = folder / "notebooks/large.png"
    large.write_bytes((DATA / "ca.png").read_bytes() + bytes(66_000_000))
    browser.run_notebook(page, "06_your_own_pattern.ipynb")
    panel = browser.panel(page, "upload")
    expect(panel).to_contain_text("For a file over 64 MB, type its path.")
    page.evaluate(
        """() => jupyterapp.shell.currentWidget.sessionContext.connectionStatusChanged.connect(
            (_, status) => { window.reconnected = status == 'connected' })"""
    )
    with page.expect_file_chooser() as chooser:
        panel.get_by_role("button", name="Upload").click()
    chooser.value.set_files(large)
    page.wait_for_function("window.reconnected")

    box = browser.control(panel, "or a path").locator("input")
    box.fill("large.png")
    box.press("Enter")
    expect(panel.get_by_role("status")).to_contain_text("large.png gives ")
    browser.command(page, "notebook:run-cell")
    expect(panel.get_by_role("status")).to_contain_text("large.png gives ")
    upload(panel, "row", b"0110")
    expect(panel.get_by_role("status")).to_contain_text("row gives 2 particles")


SLOW_FUNCTION = """
import time
import matplotlib.pyplot as plt
import diffpaper as dp

def draw(k=0):
    while k == 1:
        time.sleep(0.05)
    plt.figure(figsize=(5, 3))
    plt.plot([0, 1, k])
    plt.show()
    print("k is", k)

dp.widgets.explore(draw, k=(0, 2))
"""


def test_a_slow_drawing_shows_a_sign_and_can_be_stopped(page):
    browser.open_notebook(page, "03_block.ipynb")
    browser.show_cell(page, "widgets.explore(")
    browser.run_in_active_cell(page, SLOW_FUNCTION)
    panel = browser.panel(page, "explore")
    place = panel.bounding_box()
    first = browser.picture(panel)
    handle = browser.control(panel, "k").locator(".noUi-handle")

    handle.press("ArrowRight")
    expect(panel.get_by_text("Working")).to_be_visible()
    assert panel.bounding_box() == place
    browser.command(page, "notebook:interrupt-kernel")
    expect(panel.get_by_role("status")).to_contain_text(re.compile("No picture: .* stopped"))
    expect(panel.get_by_text("Working")).to_have_count(0)
    expect(panel.locator("img")).to_have_count(0)

    handle.press("ArrowRight")
    expect(panel.get_by_role("status")).to_have_text("k is 2")
    assert browser.picture(panel) != first
    assert_no_error(page, panel)  # So there is one picture: `plt.show` left none above the panel.


def test_long_work_shows_a_bar_and_the_stop_button_ends_it(page):
    browser.run_notebook(page, "00_start.ipynb")
    browser.show_cell(page, "dp.evolve")
    output = browser.active_output(page)
    page.evaluate(
        """source => {
            jupyterapp.shell.currentWidget.content.activeCell.model.sharedModel.setSource(source);
            window.cellEnded = jupyterapp.commands.execute('notebook:run-cell');
        }""",
        "dp.ensemble([0, 1, 0] * 40, [10**14], seed=0)",
    )
    expect(output.locator("progress")).to_be_visible()
    browser.command(page, "notebook:interrupt-kernel")
    expect(output).to_contain_text("KeyboardInterrupt")
    # The error shows before its cell has ended, and the kernel drops a cell that arrives in between.
    page.evaluate("async () => { await cellEnded }")
    browser.run_in_active_cell(
        page,
        "import threading as t; result = dp.ensemble([0, 1, 0], 0, seed=0); "
        "print(result.counts, 'diffpaper' in str(t.enumerate()))",
    )
    expect(output).to_contain_text("[[ 0 10000 0]] False")
