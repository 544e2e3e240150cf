"""Writes a figure: as SVG, or through the picture writers."""

import base64
import io
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from gpu_ifs.errors import InputError
from gpu_ifs.files import StrPath, whole_file
from gpu_ifs.formats.looks import color_text
from gpu_ifs.imaging.image import ImageSpec
from gpu_ifs.imaging.shapes import Figure, Panel, Shapes, Stamps, rasterised
from gpu_ifs.imaging.writers import check_output, write_picture

_SUFFIXES = (".svg", ".png", ".tif", ".tiff", ".jpg", ".jpeg", ".exr")


def write_figure(figure: Figure, path: StrPath) -> None:
    """Write the figure in the format that the path's suffix names."""
    if (suffix := Path(path).suffix.lower()) not in _SUFFIXES:
        raise InputError(
            f"cannot write {path}: a figure's file ends in .svg, .png, .tif, .jpg or .exr"
        )
    if suffix == ".svg":
        with whole_file(path) as stream:
            stream.writelines(f"{line}\n".encode() for line in _svg(figure))
        return
    spec = ImageSpec(figure.size, 8, None, figure.tone.transparent, "")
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
