"""Figures made of flat shapes, and their rasteriser. Coordinates are pixels, with y down."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.arrays import Floats
from gpu_ifs.errors import InputError
from gpu_ifs.model.camera import Size
from gpu_ifs.model.tone import Tone

if TYPE_CHECKING:
    from PIL.Image import Image

Panel = tuple[int, int, int, int]  # Left, top, width and height.

_MAX_PIXELS = 2**27
_MAX_COORDINATE = 2**24  # Pillow holds a vertex in an int.


@dataclass(frozen=True, eq=False)
class Shapes:
    """A layer of dots, segments or polygons, which have one, two or more vertices each."""

    vertices: Floats  # (count, vertices, 2)
    colors: NDArray[np.uint8]
    opacity: float = 1.0

    def stroke(self, panel: Panel) -> float:
        """Return a dot's or a line's width in pixels. The more there are, the thinner they are."""
        widest = 0.014 if self.vertices.shape[1] == 1 else 0.007
        return max(max(panel[2:]) * widest / len(self.vertices) ** 0.18, 1.0)


@dataclass(frozen=True, eq=False)
class Stamps:
    """A layer of copies of one silhouette, each with its own placement and colour."""

    mask: NDArray[np.bool_]
    placements: Floats  # (count, 2, 3): affine maps from the mask's unit square to pixels.
    colors: NDArray[np.uint8]
    opacity: float = 1.0


@dataclass(frozen=True)
class Figure:
    """A drawing: layers from the bottom up, each in a panel, on the tone's background."""

    size: Size
    tone: Tone
    layers: Sequence[tuple[Panel, Shapes | Stamps]]  # Each is cut off at its panel's edge.


def rasterised(figure: Figure, supersample: int = 3) -> NDArray[np.uint8]:
    """Return the figure as 8-bit RGBA, with straight (not premultiplied) alpha."""
    from PIL import Image

    if (pixels := figure.size[0] * figure.size[1]) > _MAX_PIXELS:
        raise InputError(f"a figure can have at most {_MAX_PIXELS:,} pixels, unless it is a .svg")
    factor = min(supersample, math.isqrt(_MAX_PIXELS // pixels))
    tone = figure.tone
    picture = Image.new("RGBA", figure.size, (*tone.background, 0 if tone.transparent else 255))
    for panel, layer in figure.layers:
        canvas = Image.new("RGBA", (factor * panel[2], factor * panel[3]))
        if isinstance(layer, Shapes):
            _draw_shapes(
                canvas, factor * (layer.vertices - panel[:2]), layer, factor * layer.stroke(panel)
            )
        else:
            _draw_stamps(
                canvas, factor * (layer.placements - [[0, 0, panel[0]], [0, 0, panel[1]]]), layer
            )
        canvas = canvas.reduce(factor)
        if layer.opacity < 1:
            canvas.putalpha(
                canvas.getchannel("A").point([round(layer.opacity * a) for a in range(256)])
            )
        picture.alpha_composite(canvas, panel[:2])
    return np.asarray(picture)


def _draw_shapes(canvas: "Image", vertices: Floats, shapes: Shapes, stroke: float) -> None:
    from PIL import ImageDraw

    pen, count, radius = ImageDraw.Draw(canvas), vertices.shape[1], stroke / 2
    shown = (
        (vertices.max(axis=1) > -stroke) & (vertices.min(axis=1) < np.add(canvas.size, stroke))
    ).all(axis=1)
    for points, color in zip(
        vertices[shown].clip(-_MAX_COORDINATE, _MAX_COORDINATE), shapes.colors[shown], strict=True
    ):
        flat, rgba = points.ravel().tolist(), (*color.tolist(), 255)
        if count > 2:
            pen.polygon(flat, rgba, rgba)  # The outline shows a polygon that has no area.
            continue
        if count == 2:
            pen.line(flat, rgba, round(stroke))
        for x, y in points.tolist():
            pen.ellipse((x - radius, y - radius, x + radius - 1, y + radius - 1), rgba)


def _draw_stamps(canvas: "Image", placements: Floats, stamps: Stamps) -> None:
    from PIL import Image

    mipmaps = [Image.fromarray(stamps.mask).convert("L")]
    while min(mipmaps[-1].size) > 1:
        mipmaps.append(mipmaps[-1].reduce(2))
    for placement, color in zip(placements, stamps.colors.tolist(), strict=True):
        # A copy that is squashed flat is thickened to two pixels of the canvas, to stay visible.
        left, scales, right = np.linalg.svd(placement[:, :2])
        linear = left * np.maximum(scales, 2) @ right
        offset = placement[:, 2] + (placement[:, :2] - linear).sum(axis=1) / 2
        corners = np.array([[0, 0], [1, 0], [0, 1], [1, 1]]) @ linear.T + offset
        low = np.floor(corners.min(axis=0).clip(0, canvas.size))
        size = (np.ceil(corners.max(axis=0).clip(0, canvas.size)) - low).astype(int).tolist()
        if min(size) < 1:
            continue
        minification = max(stamps.mask.shape) / max(scales[0], 2)
        source = mipmaps[int(np.clip(np.log2(minification), 0, len(mipmaps) - 1))]
        inverse = np.linalg.inv(linear) * np.reshape(source.size, (2, 1))
        numbers = np.column_stack([inverse, inverse @ (low - offset)]).ravel().tolist()
        copy = source.transform(size, Image.Transform.AFFINE, numbers, Image.Resampling.BILINEAR)
        tinted = Image.new("RGBA", size, tuple(color))
        tinted.putalpha(copy)
        canvas.alpha_composite(tinted, (int(low[0]), int(low[1])))
