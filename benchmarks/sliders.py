"""How the live panels feel, measured inside a real browser. Give a folder to keep screenshots there."""

import shutil
import statistics
import sys
import tempfile
from pathlib import Path

import psutil
from playwright.sync_api import Locator, Page

from tests import browser

# Notebook, panel, the slider that is timed, and what makes the panel slowest: sliders, then menus.
CASES = [
    ("01_patterns", "patterns", "seed", ["length", "steps"], {}),
    ("02_bar", "bar", "length", ["time k"], {}),
    ("03_block", "block", "width", ["time k", "runs"], {"driver": "ideal coins"}),
    ("04_ca_image", "letters", "seed", ["size"], {}),
    ("05_beyond_the_paper", "drivers", "driver", ["length"], {}),
]


def lag(panel: Locator, label: str, fractions: tuple[float, float]) -> str:
    seconds = [browser.drag(panel, label, fraction) for fraction in fractions * 5]
    return f"{statistics.median(seconds):.2f} s (worst {max(seconds):.2f})"


def playback(page: Page, panel: Locator) -> None:
    panel.locator("img").evaluate(
        "image => { window.shown = []; image.onload = () => shown.push(performance.now()) }"
    )
    panel.get_by_role("button", name="Play").click()
    page.wait_for_function("shown.length && performance.now() - shown.at(-1) > 1000", polling=500)
    shown = page.evaluate("shown")
    print(f"  playback: {1000 * (len(shown) - 1) / (shown[-1] - shown[0]):.0f} frames a second", flush=True)


def scrubbing(page: Page, panel: Locator) -> None:
    """Sweep the frame slider, which reports during the drag, and see how long the pictures go on arriving."""
    handle = browser.control(panel, "frame").locator(".noUi-handle")
    handle.hover()
    box = handle.bounding_box()
    assert box is not None
    page.mouse.down()
    for shift in (-120, 0, -120, -60):
        page.mouse.move(box["x"] + shift, box["y"], steps=40)
    page.mouse.up()
    released = page.evaluate("performance.now()")
    page.wait_for_timeout(2000)
    print(
        f"  scrub: last frame {max(0, page.evaluate('shown.at(-1)') - released) / 1000:.2f} s after release"
    )


def kernel_megabytes() -> float:
    kernels = [p for p in psutil.Process().children(recursive=True) if "ipykernel_launcher" in p.cmdline()]
    return max(kernels, key=psutil.Process.create_time).memory_info().rss / 1e6


def wear(page: Page, panel: Locator, label: str) -> None:
    """Memory through two rounds of 200 moves, then after running the cell 20 times."""
    megabytes = [kernel_megabytes()]
    for _ in range(2):
        for fraction in (0.3, 0.7) * 100:
            browser.drag(panel, label, fraction)
        megabytes.append(kernel_megabytes())
    for _ in range(20):
        page.evaluate("async () => { await jupyterapp.commands.execute('notebook:run-cell') }")
    print(
        "  kernel MB at first, after 200 and 400 moves, after 20 reruns:",
        *map(round, [*megabytes, kernel_megabytes()]),
    )


def main() -> None:
    if not (chromium := next(filter(None, map(shutil.which, browser.CHROMIUM)), None)):
        print("sliders: Chromium is missing")
        return
    with tempfile.TemporaryDirectory() as folder, browser.jupyterlab(chromium, Path(folder)) as page:
        for notebook, name, label, sliders, menus in CASES:
            browser.run_notebook(page, f"{notebook}.ipynb")
            panel = browser.panel(page, name)
            if name == "letters":  # At frame 0 the seed does not show.
                browser.control(panel, "frame").locator(".noUi-handle").press("PageUp")
                page.wait_for_timeout(500)
            if sys.argv[1:]:
                page.screenshot(path=Path(sys.argv[1], f"{name}.png"))
            print(f"{name}\n  near the defaults: {lag(panel, label, (0.55, 0.7))}", flush=True)
            if name == "letters":
                playback(page, panel)
                scrubbing(page, panel)
            for other in sliders:
                browser.drag(panel, other, 1.1)
            for other, option in menus.items():
                browser.control(panel, other).locator("select").select_option(label=option)
            page.wait_for_timeout(2000)
            print(f"  at the heaviest: {lag(panel, label, (0.9, 1.1))}", flush=True)
            if name == "patterns":
                wear(page, panel, label)


if __name__ == "__main__":
    main()
