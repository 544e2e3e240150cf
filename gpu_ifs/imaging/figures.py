"""Figures of flat shapes, drawn as pixels or written as SVG. Coordinates are pixels, y down."""

import base64
import io
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.arrays import Floats
from gpu_ifs.errors import InputError
from gpu_ifs.files import StrPath, atomic_write
from gpu_ifs.formats.settings import color_text
from gpu_ifs.imaging.image import ImageSpec
from gpu_ifs.imaging.writers import check_output, write_picture
from gpu_ifs.model.camera import Size
from gpu_ifs.model.tone import Tone

if TYPE_CHECKING:
    from PIL.Image import Image

Panel = tuple[int, int, int, int]  # Left, top, width and height.

_MAX_PIXELS = 2**27
_MAX_COORDINATE = 2**24  # Pillow holds a vertex in an int.

_SUFFIXES = (".svg", ".png", ".tif", ".tiff", ".jpg", ".jpeg", ".exr")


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


def write_figure(figure: Figure, path: StrPath) -> None:
    """Write the figure in the format that the path's suffix names."""
    if (suffix := Path(path).suffix.lower()) not in _SUFFIXES:
        raise InputError(
            f"cannot write {path}: a figure's file ends in .svg, .png, .tif, .jpg or .exr"
        )
    if suffix == ".svg":
        with atomic_write(path) as stream:
            stream.writelines(f"{line}\n".encode() for line in _svg(figure))
        return
    spec = ImageSpec(figure.size, 8, None, figure.tone.transparent)
    check_output(path, spec)
    pixels, rows = rasterised(figure), spec.strip_rows
    strips = (
        pixels[top : top + rows].astype(np.uint16) * 257 for top in range(0, len(pixels), rows)
    )
    write_picture(path, strips, spec)


def _svg(figure: Figure) -> Iterator[str]:
    """Yield the lines of the figure's SVG file."""
    width, height = figure.size
    yield (
        '<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" '
        f'width="{width}" height="{height}" viewBox="0 0 {width} {height}">'
    )
    if not figure.tone.transparent:
        background = color_text(figure.tone.background)
        yield f'<rect width="{width}" height="{height}" fill="{background}"/>'
    for number, (panel, layer) in enumerate(figure.layers):
        area = 'x="{}" y="{}" width="{}" height="{}"'.format(*panel)
        yield f'<clipPath id="panel{number}"><rect {area}/></clipPath>'
        yield f'<g clip-path="url(#panel{number})" opacity="{layer.opacity:g}">'
        yield from (
            _svg_shapes(layer, panel) if isinstance(layer, Shapes) else _svg_stamps(layer, number)
        )
        yield "</g>"
    yield "</svg>"


def _svg_shapes(shapes: Shapes, panel: Panel) -> Iterator[str]:
    count, stroke = shapes.vertices.shape[1], shapes.stroke(panel)
    # A polygon gets a thin outline, so that one with no area is still seen.
    width = 0.3 if count > 2 else stroke
    yield f'<g stroke-width="{width:.3g}" stroke-linecap="round" stroke-linejoin="round">'
    for vertices, color in zip(shapes.vertices.round(3), shapes.colors, strict=True):
        paint, points = color_text(color.tolist()), vertices.tolist()
        if count == 1:
            x, y = points[0]
            yield f'<circle cx="{x}" cy="{y}" r="{stroke / 2:.3g}" fill="{paint}"/>'
        else:
            tag, fill = ("polygon", paint) if count > 2 else ("polyline", "none")
            listed = " ".join(f"{x},{y}" for x, y in points)
            yield f'<{tag} points="{listed}" fill="{fill}" stroke="{paint}"/>'
    yield "</g>"


def _svg_stamps(stamps: Stamps, number: int) -> Iterator[str]:
    from PIL import Image

    Image.fromarray(stamps.mask).save(stream := io.BytesIO(), "PNG")
    link = "data:image/png;base64," + base64.b64encode(stream.getvalue()).decode()
    square = 'width="1" height="1"'
    image = f'<image {square} preserveAspectRatio="none" xlink:href="{link}"/>'
    yield f'<mask id="shape{number}">{image}</mask>'
    for placement, color in zip(stamps.placements, stamps.colors, strict=True):
        matrix = " ".join(f"{value:.7g}" for value in placement.T.ravel())
        paint = f'mask="url(#shape{number})" fill="{color_text(color.tolist())}"'
        yield f'<rect {square} transform="matrix({matrix})" {paint}/>'
