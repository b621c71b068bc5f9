"""How the live panels feel, measured inside a real browser. Give a folder to keep screenshots there."""

import shutil
import statistics
import subprocess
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


def rate(page: Page) -> float:
    shown = page.evaluate("shown")
    return 1000 * (len(shown) - 1) / (shown[-1] - shown[0])


def playback(page: Page, panel: Locator) -> None:
    browser.watch(panel)
    panel.get_by_role("button", name="Play").click()
    browser.settle(page)
    print(f"  playback: {rate(page):.0f} frames a second", flush=True)


def sweep(page: Page, panel: Locator, label: str) -> None:
    """Keep a slider moving for some seconds, and see how fast the pictures come, and for how long after."""
    slider = browser.control(panel, label)
    slider.locator(".noUi-handle").hover()
    track = slider.locator(".noUi-base").bounding_box()
    assert track is not None
    browser.watch(panel)
    page.mouse.down()
    for fraction in (0.9, 0.1) * 2:
        page.mouse.move(track["x"] + fraction * track["width"], track["y"], steps=60)
    page.mouse.up()
    released = page.evaluate("performance.now()")
    browser.settle(page)
    late = max(0, page.evaluate("shown.at(-1)") - released) / 1000
    print(f"  dragging {label}: {rate(page):.0f} frames a second, the last {late:.2f} s after release")


def server_and_kernels() -> list[psutil.Process]:
    children = psutil.Process().children(recursive=True)
    return [p for p in children if {"ipykernel_launcher", "diffpaper"} & set(p.cmdline())]


def megabytes() -> float:
    """Shared pages count once, as they do against a container's limit."""
    return sum(process.memory_full_info().pss for process in server_and_kernels()) / 1e6


def footprint(when: str) -> None:
    print(
        f"{when}, the server and {len(server_and_kernels()) - 1} kernels hold {megabytes():.0f} MB",
        flush=True,
    )


def wear(page: Page, panel: Locator, label: str) -> None:
    """Memory through two rounds of 100 moves, then after running the cell 20 times."""
    sizes = [megabytes()]
    browser.watch(panel)
    for _ in range(2):
        for key in ("ArrowLeft", "ArrowRight") * 50:
            count = page.evaluate("shown.length")
            browser.control(panel, label).locator(".noUi-handle").press(key)
            page.wait_for_function(f"shown.length > {count}")
        sizes.append(megabytes())
    for _ in range(20):
        browser.command(page, "notebook:run-cell")
    sizes.append(megabytes())
    print("  MB at first, after 100 and 200 moves, after 20 reruns:", *map(round, sizes))


def main() -> None:
    if not (chromium := next(filter(None, map(shutil.which, browser.CHROMIUM)), None)):
        print("sliders: Chromium is missing")
        return
    subprocess.run([sys.executable, "-m", "diffpaper._commands.warm"], check=True)  # As Binder's build does.
    with tempfile.TemporaryDirectory() as folder, browser.jupyterlab(chromium, Path(folder)) as page:
        for path in sorted(Path(folder, "notebooks").glob("*.ipynb")):
            browser.run_notebook(page, path.name)
        footprint("After running all notebooks")
        for notebook, name, label, sliders, menus in CASES:
            browser.open_notebook(page, f"{notebook}.ipynb")
            panel = browser.panel(page, name)
            if name == "letters":  # At frame 0 the seed shows only in the low bits.
                browser.control(panel, "colours").locator("select").select_option(label="all states")
            if sys.argv[1:]:
                page.screenshot(path=Path(sys.argv[1], f"{name}.png"))
            print(f"{name}\n  near the defaults: {lag(panel, label, (0.55, 0.7))}", flush=True)
            if name == "letters":
                browser.control(panel, "colours").locator("select").select_option(index=0)
                playback(page, panel)
                sweep(page, panel, "frame")
                browser.control(panel, "colours").locator("select").select_option(label="all states")
            if name in ("bar", "block"):
                sweep(page, panel, "theory's D")
            for other in sliders:
                browser.drag(panel, other, 1.1)
            for other, option in menus.items():
                browser.control(panel, other).locator("select").select_option(label=option)
            page.wait_for_timeout(2000)
            print(f"  at the heaviest: {lag(panel, label, (0.9, 1.1))}", flush=True)
            if name == "patterns":
                wear(page, panel, label)
        footprint("After all that")


if __name__ == "__main__":
    main()
