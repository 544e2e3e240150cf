"""Figures of flat shapes, drawn as pixels. Coordinates are pixels, with y down."""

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

_MOST_CELLS = 2**27
_FARTHEST = 2**24  # Pillow holds a vertex in an int.


@dataclass(frozen=True, eq=False)
class Shapes:
    """Dots, segments or polygons, by their number of vertices."""

    vertices: Floats  # (count, vertices, 2)
    colors: NDArray[np.uint8]
    opacity: float = 1.0

    def stroke(self, panel: Panel) -> float:
        """A dot's or a line's width, which shrinks as they crowd."""
        widest = 0.014 if self.vertices.shape[1] == 1 else 0.007
        return max(max(panel[2:]) * widest / len(self.vertices) ** 0.18, 1.0)


@dataclass(frozen=True, eq=False)
class Stamps:
    """Copies of one image's shape."""

    mask: NDArray[np.bool_]
    placements: Floats  # (count, 2, 3), from its unit square.
    colors: NDArray[np.uint8]
    opacity: float = 1.0


@dataclass(frozen=True)
class Figure:
    size: Size
    tone: Tone
    layers: Sequence[tuple[Panel, Shapes | Stamps]]  # Each is cut off at its panel's edge.


def rasterised(figure: Figure, supersample: int = 3) -> NDArray[np.uint8]:
    """RGBA, with straight alpha."""
    from PIL import Image

    if (pixels := figure.size[0] * figure.size[1]) > _MOST_CELLS:
        raise InputError(f"a figure can have {_MOST_CELLS:,} pixels; a .svg has no limit")
    side = min(supersample, math.isqrt(_MOST_CELLS // pixels))
    tone = figure.tone
    picture = Image.new("RGBA", figure.size, (*tone.background, 0 if tone.transparent else 255))
    for panel, layer in figure.layers:
        sheet = Image.new("RGBA", (side * panel[2], side * panel[3]))
        if isinstance(layer, Shapes):
            _draw(sheet, side * (layer.vertices - panel[:2]), layer, side * layer.stroke(panel))
        else:
            _stamp(sheet, side * (layer.placements - [[0, 0, panel[0]], [0, 0, panel[1]]]), layer)
        sheet = sheet.reduce(side)
        if layer.opacity < 1:
            sheet.putalpha(
                sheet.getchannel("A").point([round(layer.opacity * a) for a in range(256)])
            )
        picture.alpha_composite(sheet, panel[:2])
    return np.asarray(picture)


def _draw(sheet: "Image", vertices: Floats, shapes: Shapes, stroke: float) -> None:
    from PIL import ImageDraw

    pen, count, radius = ImageDraw.Draw(sheet), vertices.shape[1], stroke / 2
    shown = (
        (vertices.max(axis=1) > -stroke) & (vertices.min(axis=1) < np.add(sheet.size, stroke))
    ).all(axis=1)
    for points, color in zip(
        vertices[shown].clip(-_FARTHEST, _FARTHEST), shapes.colors[shown], strict=True
    ):
        flat, ink = points.ravel().tolist(), (*color.tolist(), 255)
        if count > 2:
            pen.polygon(flat, ink, ink)  # The outline keeps a flat piece from vanishing.
            continue
        if count == 2:
            pen.line(flat, ink, round(stroke))
        for x, y in points.tolist():
            pen.ellipse((x - radius, y - radius, x + radius - 1, y + radius - 1), ink)


def _stamp(sheet: "Image", placements: Floats, stamps: Stamps) -> None:
    from PIL import Image

    levels = [Image.fromarray(stamps.mask).convert("L")]
    while min(levels[-1].size) > 1:
        levels.append(levels[-1].reduce(2))
    for placement, color in zip(placements, stamps.colors.tolist(), strict=True):
        # A flat piece is given a cell's thickness.
        turn, sides, back = np.linalg.svd(placement[:, :2])
        linear = turn * np.maximum(sides, 2) @ back
        offset = placement[:, 2] + (placement[:, :2] - linear).sum(axis=1) / 2
        corners = np.array([[0, 0], [1, 0], [0, 1], [1, 1]]) @ linear.T + offset
        low = np.floor(corners.min(axis=0).clip(0, sheet.size))
        size = (np.ceil(corners.max(axis=0).clip(0, sheet.size)) - low).astype(int).tolist()
        if min(size) < 1:
            continue
        shrunk = max(stamps.mask.shape) / max(sides[0], 2)
        source = levels[int(np.clip(np.log2(shrunk), 0, len(levels) - 1))]
        inverse = np.linalg.inv(linear) * np.reshape(source.size, (2, 1))
        numbers = np.column_stack([inverse, inverse @ (low - offset)]).ravel().tolist()
        copy = source.transform(size, Image.Transform.AFFINE, numbers, Image.Resampling.BILINEAR)
        tinted = Image.new("RGBA", size, tuple(color))
        tinted.putalpha(copy)
        sheet.alpha_composite(tinted, (int(low[0]), int(low[1])))
