import numpy as np
import pytest
from PIL import Image


@pytest.fixture
def save(tmp_path):
    """Write an array as an image, and return the path. The options go to Pillow."""

    def save(pixels, name="a.png", **options):
        Image.fromarray(np.asarray(pixels)).save(tmp_path / name, **options)
        return tmp_path / name

    return save
