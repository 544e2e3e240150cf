"""Pictures of pieces: prefractal stages, alone or in a strip, and collages."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from gpu_ifs.arrays import Floats
from gpu_ifs.errors import InputError
from gpu_ifs.formats.looks import adjusted_tone
from gpu_ifs.formats.silhouette import Mask
from gpu_ifs.geometry.attractor import composed, images, matrix_of
from gpu_ifs.geometry.prefractals import MOST_PIECES, Stage, stage_of
from gpu_ifs.imaging.shapes import Figure, Shapes, Stamps
from gpu_ifs.model.affine import AffineMap
from gpu_ifs.model.camera import Box, Camera, Size, fitted_frame, picture_size
from gpu_ifs.model.scene import Scene
from gpu_ifs.model.system import System, System3D, rotation_of
from gpu_ifs.model.tone import PALETTE_SIZE, Tone

Start = Floats | Mask  # Vertices, or an image's shape.

_MOST_STAMPS, _MOST_SOLIDS = 2**16, 2**16
_LONE_SIDE, _PANEL_SIDE = 1080, 480
_WIDE = 2.2  # Stages of a flatter shape than this are stacked.
_FLATTEST = 16
TARGET_GREY = (128, 128, 128)


@dataclass(frozen=True)
class Setting:
    tone: Tone
    camera: Camera
    size: Size | None = None


def figure_setting(scene: Scene, size: str | None, **look: Any) -> Setting:
    """A figure is framed around its own pieces, and not by the scene's camera."""
    camera = Camera().adjusted(*map(look.pop, ("center", "span", "zoom", "rotate")))
    tone = adjusted_tone(scene.tone, **look)
    return Setting(tone, camera, None if size is None else picture_size(size))


def most_pieces(system: System, start: Start) -> int:
    if start.dtype == bool:
        return _MOST_STAMPS
    return (
        _MOST_SOLIDS
        if isinstance(system, System3D)
        else min(MOST_PIECES, 8 * MOST_PIECES // len(start))
    )


def stages_figure(system: System, numbers: Sequence[int], start: Start, setting: Setting) -> Figure:
    """All the stages have one frame."""
    if start.dtype == bool and isinstance(system, System3D):
        raise InputError("an image can only start a system in the plane")
    stages = [seen(system, stage_of(system, each, most_pieces(system, start))) for each in numbers]
    box = _box(stages, start, setting.camera)
    size, panel, corners = _layout(box, len(stages), setting.size)
    view = _to_pixels(setting.camera, panel, box)
    parts = (
        pieces(stage, start, AffineMap(1, 0, 0, 1, *corner) @ view, setting.tone)
        for stage, corner in zip(stages, corners, strict=True)
    )
    panels = [(*corner, *panel) for corner in corners]
    return Figure(size, setting.tone, list(zip(panels, parts, strict=True)))


def collage_figure(system: System, target: Start, setting: Setting) -> Figure:
    """Each map's copy of the target, over the target in grey. Points come as rows of `target`."""
    whole, copies = stage_of(system, 0), stage_of(system, 1)
    copies = Stage(copies.words, np.array(system.colors)[np.array(system.probabilities) > 0])
    stages = [seen(system, each) for each in (whole, copies)]
    box = _box(stages, target, setting.camera)
    size, _, _ = _layout(box, 1, setting.size)
    view = _to_pixels(setting.camera, size, box)
    under, over = (pieces(each, target, view, setting.tone, as_dots=True) for each in stages)
    under = replace(under, colors=np.tile(np.array(TARGET_GREY, np.uint8), (len(under.colors), 1)))
    return Figure(
        size, setting.tone, [((0, 0, *size), each) for each in (under, replace(over, opacity=0.7))]
    )


def seen(system: System, stage: Stage) -> Stage:
    """In space, the words are projected on the picture, and put from back to front."""
    if not isinstance(system, System3D):
        return stage
    turned = rotation_of(system) @ stage.words
    middle = stage.words[..., -1].mean(axis=0)
    order = np.argsort(images(turned, middle[None])[:, 0, 2], kind="stable")
    return Stage(turned[order, :2], stage.colors[order])


def pieces(
    stage: Stage, start: Start, view: AffineMap, tone: Tone, as_dots: bool = False
) -> Shapes | Stamps:
    """`view` leads from the world to pixels."""
    if max(map(abs, view.coefficients)) > 1e15:
        raise InputError("pieces are drawn in float64, and this zoom is past its precision")
    words = composed(matrix_of(view), stage.words)
    shades = (stage.colors * PALETTE_SIZE).astype(int).clip(0, PALETTE_SIZE - 1)
    colors = tone.colors().table()[shades]
    if start.dtype == bool:
        return Stamps(start.astype(bool), composed(words, matrix_of(image_to_world(start))), colors)
    vertices = images(words, start.astype(float))
    if as_dots:
        return Shapes(vertices.reshape(-1, 1, 2), colors.repeat(len(start), axis=0))
    if words.shape[-1] == 4 and len(start) > 3:  # A solid shows as its convex outline.
        angles = np.linspace(0, 2 * np.pi, 24, endpoint=False) + 0.01
        ways = (np.array([np.cos(angle), np.sin(angle)]) for angle in angles)
        farthest = np.transpose([(vertices @ way).argmax(axis=1) for way in ways])
        vertices = np.take_along_axis(vertices, farthest[..., None], axis=1)
    return Shapes(vertices, colors)


def image_to_world(image: Start) -> AffineMap:
    """From its unit square, with y down."""
    return AffineMap(Fraction(image.shape[1], image.shape[0]), 0, 0, -1, 0, 1)


def _to_pixels(camera: Camera, size: Size, box: Box) -> AffineMap:
    return AffineMap(size[0], 0, 0, size[1]) @ fitted_frame(camera, size, box).to_frames()


def _box(stages: Sequence[Stage], start: Start, camera: Camera) -> Box:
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
    """The picture's size, a panel's, and the panels' corners."""
    width, height = float(box[2] - box[0]), float(box[3] - box[1])
    aspect = min(max(width / height, 0.4), _FLATTEST) if height else _FLATTEST if width else 1
    is_stacked = aspect > _WIDE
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
