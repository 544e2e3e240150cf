"""A small picture of a scene, which looks like its full picture made smaller."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.model.camera import DEFAULT_SIZE, Camera, Size
from gpu_ifs.model.scene import Scene
from gpu_ifs.model.tone import Tone
from gpu_ifs.rendering.api import Renderer

_SPP = 50
_SUPERSAMPLE = 2
_FILTER = 0.5  # In pixels. This is flam3's default, and a narrower one would alias.
_ESTIMATOR_RADIUS = 2.0  # In pixels. A narrower one would leave the faint parts grainy.


def thumbnail(renderer: Renderer, scene: Scene, size: tuple[int, int]) -> NDArray[np.uint8]:
    """Return a quick picture of the scene, as RGB of shape (height, width, 3).

    A scene with a frame of its own shows just that frame, between bars of its background.

    Raises:
        InputError: The scene cannot be drawn.
    """
    full = scene.size or DEFAULT_SIZE
    width, height = _inside(size, full) if scene.size or scene.camera != Camera() else size
    tone = _shrunk(scene.tone, height / full[1])
    picture = renderer.render(
        replace(scene, tone=tone), size=(width, height), spp=_SPP, supersample=_SUPERSAMPLE
    )
    pixels = np.full((size[1], size[0], 3), tone.background, np.uint8)
    left, top = (size[0] - width) // 2, (size[1] - height) // 2
    pixels[top : top + height, left : left + width] = picture.pixels[..., :3]
    return pixels


def _inside(room: Size, shape: Size) -> Size:
    """Return the largest size that has this shape, and fits the room."""
    scale = min(map(Fraction, room, shape))
    return max(round(shape[0] * scale), 1), max(round(shape[1] * scale), 1)


def _shrunk(tone: Tone, scale: float) -> Tone:
    """Return an opaque tone whose blurs suit a picture that is `scale` times as high."""
    if look := tone.flam3:
        scale, radius = min(scale, 1), look.estimator_radius
        look = replace(
            look,
            filter=max(look.filter * scale, _FILTER),
            filter_shape="gaussian",
            estimator_radius=max(radius * scale, min(radius, _ESTIMATOR_RADIUS)),
            estimator_minimum=look.estimator_minimum * scale,
        )
    return replace(tone, transparent=False, flam3=look)
