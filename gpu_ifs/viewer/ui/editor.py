"""Draws the maps over the picture, as parallelograms with handles."""

from slimgui import imgui

from gpu_ifs.model.tone import Color
from gpu_ifs.viewer.state import edits
from gpu_ifs.viewer.state.handles import Handle, HandleKind, Outline
from gpu_ifs.viewer.state.navigation import Pixel
from gpu_ifs.viewer.state.session import Session
from gpu_ifs.viewer.ui.widgets import map_color, packed

# A letter with no symmetry, in the box's upper left, shows how a map turns and mirrors.
_LETTER_F = ([(0.07, 0.76), (0.07, 0.93), (0.19, 0.93)], [(0.07, 0.855), (0.16, 0.855)])
_RED: Color = (255, 64, 48)


def draw_editor(session: Session, is_hovering: bool) -> None:
    """Draw the box and the maps. `is_hovering` says that the pointer is over the picture."""
    state, scale = session.state, session.pointer.scale
    (box, outlines), has_light_background = state.outlines(), state.tone.has_light_background
    pen = _Pen(scale, state.tone.background, has_halo=not session.pointer.drag)
    imgui.get_background_draw_list().push_clip_rect((session.panel_width, 0), state.size)
    if box:
        pen.outline(box, (128, 128, 128), 0.6, 1)
    hovered = session.pointer.handle() if is_hovering else None
    for index in sorted(outlines, key=lambda index: index == state.selected):
        outline, color = outlines[index], map_color(index, has_light_background)
        if (
            session.refusal
            and edits.part_of(state.system, index, state.handled_part).contractivity >= 1
        ):
            color = _RED
        is_highlighted = index == state.selected or (hovered is not None and hovered[0] == index)
        pen.outline(outline, color, 1.0 if is_highlighted else 0.85, 2 if is_highlighted else 1)
        name = edits.map_name(state.system, index) + " post" * state.edits_post
        pen.label(outline.at(0.2, 0.8), name, color)
        if index == state.selected:
            pen.handles(outline, color, hovered[1] if hovered and hovered[0] == index else None)
    imgui.get_background_draw_list().pop_clip_rect()


class _Pen:
    """Draws parallelograms, their labels and their handles.

    A halo in the background's colour sets lines off from the attractor. It is left out during a
    drag, to save time.
    """

    def __init__(self, scale: float, background: Color, has_halo: bool) -> None:
        self._has_halo = has_halo
        self._draw_list = imgui.get_background_draw_list()
        self._scale, self._background = scale, background

    def outline(self, outline: Outline, color: Color, alpha: float, width: float) -> None:
        corners = outline.corners()
        # Each side is its own line, as a joined line has spikes where a flat map doubles back.
        sides = [[corner, corners[index - 1]] for index, corner in enumerate(corners)]
        strokes = [*sides, *([outline.at(*point) for point in stroke] for stroke in _LETTER_F)]
        halo = [(packed(self._background, 0.5), 2)] if self._has_halo else []
        for stroke_color, extra in (*halo, (packed(color, alpha), 0)):
            for points in strokes:
                self._draw_list.add_polyline(
                    points, stroke_color, imgui.DrawFlags.NONE, (width + extra) * self._scale
                )

    def label(self, at: Pixel, text: str, color: Color) -> None:
        width, height = imgui.calc_text_size(text)
        (x, y), reach, radius = at, width / 2 + 0.3 * height, 0.55 * height
        back = packed(self._background, 0.7)
        self._draw_list.add_rect_filled(
            (x - reach, y - radius), (x + reach, y + radius), back, radius
        )
        self._draw_list.add_text((round(x - width / 2), round(y - height / 2)), packed(color), text)

    def handles(self, outline: Outline, color: Color, hovered: Handle | None) -> None:
        stroke_color, fill_color = packed(color), packed(self._background)
        for handle, (x, y) in outline.handles(self._scale):
            radius = self._scale * (6 if handle == hovered else 4)
            if handle.kind == HandleKind.ROTATE:
                self._draw_list.add_line(outline.at(0.5, 1), (x, y), stroke_color, self._scale)
                self._draw_list.add_circle_filled((x, y), radius + 2 * self._scale, stroke_color)
                self._draw_list.add_circle_filled((x, y), radius, fill_color)
                continue
            rounding = radius if handle.kind == HandleKind.SHEAR else 0
            for fill, reach in ((fill_color, radius + self._scale), (stroke_color, radius)):
                self._draw_list.add_rect_filled(
                    (x - reach, y - reach), (x + reach, y + reach), fill, rounding
                )
