"""The panel in which the reader chooses a pattern."""

import re
from datetime import datetime

import numpy as np
import pytest
from PIL import Image

from diffpaper import widgets
from diffpaper._shared.limits import UPLOAD_MB
from tests.widgets.support import caption, encoded_picture, particles_shown


@pytest.fixture
def panel():
    return widgets.upload()


def send(panel, name, content):
    file = {
        "name": name,
        "type": "",
        "size": len(content),
        "content": memoryview(content),
        "last_modified": datetime.now(),
    }
    panel.controls["file"].value = [file]


def test_the_sample(panel):
    assert panel.name == "fish.png"
    assert caption(panel) == f"fish.png gives {panel.particles.sum()} particles on 133×200 sites."
    assert np.array_equal(particles_shown(panel, (133, 200)), panel.particles)


def test_the_slider_shrinks_a_pattern_and_never_enlarges_one(panel):
    panel.controls["size"].value = 50
    assert panel.particles.shape == (33, 50)
    send(panel, "row.txt", b"0110")
    assert panel.particles.shape == (4,)


def test_an_upload_is_known_by_its_name_alone(panel):
    send(panel, "../R&D é.csv", b"1,0,0\n0,1,0\n0,0,1")
    assert panel.name == "R&D é.csv"
    assert "R&amp;D é.csv" in panel.picture.value
    assert np.array_equal(panel.particles, np.eye(3))
    panel.controls["invert"].value = True
    assert np.array_equal(panel.particles, 1 - np.eye(3))
    assert np.array_equal(particles_shown(panel, (3, 3)), 1 - np.eye(3))


def test_a_bad_file_leaves_no_old_pattern(panel):
    send(panel, "bad.csv", b"1,0,0\n0,<i>,0")
    assert re.match("No picture: .*line 2", caption(panel))
    assert encoded_picture(panel) is None
    with pytest.raises(ValueError, match="line 2"):
        _ = panel.particles


def test_the_latest_choice_counts_and_a_warning_is_shown(panel, tmp_path):
    Image.fromarray(~np.eye(900, dtype=bool)).save(tmp_path / "line.png")
    send(panel, "first.txt", b"0100")
    panel.controls["path"].value = f' "{tmp_path / "line.png"}" '
    assert panel.name == "line.png"
    assert panel.particles.shape == (200, 200)
    assert re.search("Warning: .*dither", caption(panel))
    panel.controls["dither"].value = True
    assert "Warning" not in caption(panel)
    send(panel, "row.txt", b"0110")
    assert panel.name == "row.txt"
    assert panel.particles.tolist() == [0, 1, 1, 0]


def test_pages_can_be_layers(tmp_path):
    pages = [Image.fromarray(np.eye(4, k=k, dtype=bool)) for k in range(3)]
    pages[0].save(tmp_path / "stack.tif", save_all=True, append_images=pages[1:])
    panel = widgets.upload(tmp_path / "stack.tif")
    panel.controls["layers"].value = True
    assert panel.particles.shape == (3, 4, 4)


def test_a_threshold_is_obeyed_until_the_box_is_emptied(tmp_path):
    greys = np.tile(np.uint8([0, 100, 200, 255]), (4, 1))  # Their ink is 1, 0.61, 0.22 and 0.
    Image.fromarray(greys).save(tmp_path / "greys.png")
    panel = widgets.upload(tmp_path / "greys.png")
    automatic = panel.particles
    for text, columns in [("0.9", 1), ("0", 3), (" 0,5 ", 2), ("1e-3", 3)]:
        panel.controls["threshold"].value = text
        assert panel.particles.sum() == 4 * columns
    for text in ("half", "2", "nan"):
        panel.controls["threshold"].value = text
        assert re.match("No picture: threshold must be .*0 to 1", caption(panel))
    panel.controls["threshold"].value = ""
    assert np.array_equal(panel.particles, automatic)


def test_the_threshold_that_a_warning_suggests_can_be_typed(tmp_path):
    greys = np.full((60, 60), 255, np.uint8)
    greys[10:40, 10:40] = 200  # A pale square,
    greys[50, 50] = 0  # and one dark speck.
    Image.fromarray(greys).save(tmp_path / "pale.png")
    panel = widgets.upload(tmp_path / "pale.png")
    suggestion = re.search(r"Warning: .*threshold=([\d.]+)", caption(panel))
    panel.controls["threshold"].value = suggestion[1]
    assert np.array_equal(panel.particles, greys < 255)
    assert "Warning" not in caption(panel)


def test_it_says_beforehand_what_to_do_with_a_large_file(monkeypatch):
    monkeypatch.setenv(UPLOAD_MB, "64")
    button, *_, advice = widgets.upload().children[0].children
    assert "over 64 MB, type its path" in advice.value
    assert button.description == "Upload, at most 64 MB"
