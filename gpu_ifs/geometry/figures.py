"""Pictures of pieces: prefractal stages, alone or in a strip, and collages."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from gpu_ifs.arrays import Floats
from gpu_ifs.errors import InputError
from gpu_ifs.formats.silhouette import Mask
from gpu_ifs.formats.tone_options import tone_with_options
from gpu_ifs.geometry.attractor import composed, images, matrix_of
from gpu_ifs.geometry.prefractals import MAX_PIECES, Stage, stage_of
from gpu_ifs.imaging.figures import Figure, Shapes, Stamps
from gpu_ifs.model.affine import AffineMap
from gpu_ifs.model.camera import Box, Camera, Size, fitted_frame, picture_size
from gpu_ifs.model.scene import Scene
from gpu_ifs.model.system import System, System3D, rotation_of
from gpu_ifs.model.tone import PALETTE_SIZE, Tone

Start = Floats | Mask  # The shape that is copied: a polygon's vertices, or an image's mask.

_MAX_IMAGE_COPIES, _MAX_3D_COPIES = 2**16, 2**16
_LONE_SIDE, _PANEL_SIDE = 1080, 480  # Default sides in pixels: of one stage, and of one in a row.
_STACKING_ASPECT = 2.2  # Stages of a wider shape than this are stacked, and not put in a row.
_MAX_ASPECT = 16
TARGET_GREY = (128, 128, 128)


@dataclass(frozen=True)
class FigureStyle:
    """How a figure looks: its colours, its camera, and its size in pixels if one was asked for."""

    tone: Tone
    camera: Camera
    size: Size | None = None


def figure_style(scene: Scene, size: str | None, **look: Any) -> FigureStyle:
    """Return the style that a command's options ask for.

    The scene's camera is not used, because a figure is framed around its own pieces.
    """
    camera = Camera().adjusted(*map(look.pop, ("center", "span", "zoom", "rotate")))
    tone = tone_with_options(scene.tone, **look)
    return FigureStyle(tone, camera, None if size is None else picture_size(size))


def _max_pieces(system: System, start: Start) -> int:
    """Return how many copies of `start` one stage of a figure may have."""
    if start.dtype == bool:
        return _MAX_IMAGE_COPIES
    if isinstance(system, System3D):
        return _MAX_3D_COPIES
    return min(MAX_PIECES, 8 * MAX_PIECES // len(start))


def stages_figure(
    system: System, numbers: Sequence[int], start: Start, style: FigureStyle
) -> Figure:
    """Return a figure with a panel for each stage in `numbers`. All panels show the same frame."""
    if start.dtype == bool and isinstance(system, System3D):
        raise InputError("an image can be the start of a 2D system only, and this one is 3D")
    stages = [seen(system, stage_of(system, each, _max_pieces(system, start))) for each in numbers]
    box = _bounding_box(stages, start, style.camera)
    size, panel, corners = _layout(box, len(stages), style.size)
    view = _to_pixels(style.camera, panel, box)
    parts = (
        pieces(stage, start, AffineMap(1, 0, 0, 1, *corner) @ view, style.tone)
        for stage, corner in zip(stages, corners, strict=True)
    )
    panels = [(*corner, *panel) for corner in corners]
    return Figure(size, style.tone, list(zip(panels, parts, strict=True)))


def collage_figure(system: System, target: Start, style: FigureStyle) -> Figure:
    """Return a figure of each map's copy of the target, over the target in grey.

    `target` is an image's mask, or has a point in each row.
    """
    whole, copies = stage_of(system, 0), stage_of(system, 1)
    copies = Stage(copies.words, np.array(system.colors)[np.array(system.probabilities) > 0])
    stages = [seen(system, each) for each in (whole, copies)]
    box = _bounding_box(stages, target, style.camera)
    size, _, _ = _layout(box, 1, style.size)
    view = _to_pixels(style.camera, size, box)
    under, over = (pieces(each, target, view, style.tone, as_dots=True) for each in stages)
    under = replace(under, colors=np.tile(np.array(TARGET_GREY, np.uint8), (len(under.colors), 1)))
    return Figure(
        size, style.tone, [((0, 0, *size), each) for each in (under, replace(over, opacity=0.7))]
    )


def seen(system: System, stage: Stage) -> Stage:
    """Return the stage as it is seen. In 3D, its words are projected and sorted back to front."""
    if not isinstance(system, System3D):
        return stage
    turned = rotation_of(system) @ stage.words
    middle = stage.words[..., -1].mean(axis=0)
    order = np.argsort(images(turned, middle[None])[:, 0, 2], kind="stable")
    return Stage(turned[order, :2], stage.colors[order])


def pieces(
    stage: Stage, start: Start, view: AffineMap, tone: Tone, as_dots: bool = False
) -> Shapes | Stamps:
    """Return the stage's copies of `start`, ready to draw. `view` maps the world to pixels.

    With `as_dots`, each vertex is drawn as a dot, and not as the corner of a polygon.
    """
    if max(map(abs, view.coefficients)) > 1e15:
        raise InputError("this zoom is too deep: stages and collages are drawn in float64")
    words = composed(matrix_of(view), stage.words)
    shades = (stage.colors * PALETTE_SIZE).astype(int).clip(0, PALETTE_SIZE - 1)
    colors = tone.plot_palette().table()[shades]
    if start.dtype == bool:
        return Stamps(start.astype(bool), composed(words, matrix_of(image_to_world(start))), colors)
    vertices = images(words, start.astype(float))
    if as_dots:
        return Shapes(vertices.reshape(-1, 1, 2), colors.repeat(len(start), axis=0))
    if words.shape[-1] == 4 and len(start) > 3:  # A 3D shape is drawn as its convex outline.
        angles = np.linspace(0, 2 * np.pi, 24, endpoint=False) + 0.01
        directions = (np.array([np.cos(angle), np.sin(angle)]) for angle in angles)
        farthest = np.transpose([(vertices @ direction).argmax(axis=1) for direction in directions])
        vertices = np.take_along_axis(vertices, farthest[..., None], axis=1)
    return Shapes(vertices, colors)


def image_to_world(image: Start) -> AffineMap:
    """Return the map from an image's unit square, with y down, to where it lies in the world."""
    return AffineMap(Fraction(image.shape[1], image.shape[0]), 0, 0, -1, 0, 1)


def _to_pixels(camera: Camera, size: Size, box: Box) -> AffineMap:
    return AffineMap(size[0], 0, 0, size[1]) @ fitted_frame(camera, size, box).to_frames()


def _bounding_box(stages: Sequence[Stage], start: Start, camera: Camera) -> Box:
    """Return the bounding box of all the stages, after the camera's rotation."""
    if start.dtype == bool:
        corners = np.array([[0.0, 0.0], [1, 0], [0, 1], [1, 1]])
        start = images(matrix_of(image_to_world(start)), corners)
    turn = matrix_of(AffineMap.from_scale_rotation(rotate=camera.rotate))
    places = (
        images(composed(turn, each.words), start.astype(float)).reshape(-1, 2) for each in stages
    )
    ends = np.concatenate([[each.min(axis=0), each.max(axis=0)] for each in places])
    left, bottom, right, top = map(Fraction, (*ends.min(axis=0), *ends.max(axis=0)))
    return left, bottom, right, top


def _layout(box: Box, count: int, size: Size | None) -> tuple[Size, Size, list[Size]]:
    """Return the picture's size, a panel's size, and each panel's top left corner, in pixels."""
    width, height = float(box[2] - box[0]), float(box[3] - box[1])
    aspect = min(max(width / height, 0.4), _MAX_ASPECT) if height else _MAX_ASPECT if width else 1
    is_stacked = aspect > _STACKING_ASPECT
    if size is None:
        side = _LONE_SIDE if count == 1 or is_stacked else _PANEL_SIDE
        across, down = (round(side * min(each, 1)) for each in (aspect, 1 / aspect))
        down += side // 24 * is_stacked
        size = (across, down * count) if is_stacked else (across * count, down)

    def panel_for(columns: int) -> Size:
        return max(size[0] // columns, 1), max(size[1] // math.ceil(count / columns), 1)

    columns = max(
        range(1, count + 1), key=lambda each: min(panel_for(each)[0] / aspect, panel_for(each)[1])
    )
    panel = panel_for(columns)
    return size, panel, [(at % columns * panel[0], at // columns * panel[1]) for at in range(count)]
