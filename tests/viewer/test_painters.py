"""The window's picture, drawn off screen."""

import numpy as np
import pytest

from gpu_ifs.backends.gpu.gl_context import entered, open_context
from gpu_ifs.model.affine import AffineMap
from gpu_ifs.viewer.window.painters import PicturePainter

WINDOW = (32, 24)


@pytest.fixture
def context(needs_gl):
    opened = open_context()
    with entered(opened):
        yield opened
    opened.release()


def shown(context, painter, placement):
    target = context.simple_framebuffer(WINDOW)
    target.use()
    painter.paint(WINDOW, (0, 0, 0), placement)
    return np.frombuffer(target.read(components=4), np.uint8).reshape(24, 32, 4)[::-1]


def test_pictures_of_any_size_share_one_texture(context, monkeypatch):
    painter, rng = PicturePainter(context), np.random.default_rng(0)
    painter.upload(np.zeros((2, 3, 4), np.uint8), WINDOW)
    monkeypatch.setattr(context, "texture", None)
    for width, height in (32, 24), (5, 7), (31, 2):
        pixels = rng.integers(0, 256, (height, width, 4), np.uint8)
        painter.upload(pixels, WINDOW)
        seen = shown(context, painter, AffineMap(width, 0, 0, height))
        assert np.array_equal(seen[:height, :width], pixels)


def test_a_stretched_picture_shows_nothing_of_the_one_before(context):
    painter = PicturePainter(context)
    painter.upload(np.full((24, 32, 4), 255, np.uint8), WINDOW)
    painter.upload(np.full((3, 4, 4), 40, np.uint8), WINDOW)
    assert np.unique(shown(context, painter, AffineMap(32, 0, 0, 24))).tolist() == [40]
