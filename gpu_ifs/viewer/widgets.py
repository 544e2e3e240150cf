"""Widgets that the parts of the panel share."""

from collections.abc import Callable, Mapping
from itertools import pairwise

from slimgui import imgui

from gpu_ifs.model.tone import Color, Palette
from gpu_ifs.viewer.gui import em
from gpu_ifs.viewer.session import Session


def packed(color: Color, alpha: float = 1.0) -> int:
    red, green, blue = color
    return red | green << 8 | blue << 16 | round(255 * alpha) << 24


def buttons(session: Session, acts: Mapping[str, Callable[[], None] | None]) -> None:
    """A row as wide as the window. A button with nothing to do is greyed."""
    widths = [imgui.calc_text_size(label)[0] for label in acts]
    gaps = imgui.get_style().item_spacing[0] * (len(acts) - 1)
    padding = (imgui.get_content_region_avail()[0] - gaps - sum(widths)) / len(acts)
    for place, ((label, act), width) in enumerate(zip(acts.items(), widths, strict=True)):
        if place:
            imgui.same_line()
        imgui.begin_disabled(act is None)
        if imgui.button(label, (width + padding, 0)) and act:
            with session.messages.reported():
                act()
        imgui.end_disabled()


def slider(label: str, value: float, low: float, high: float, form: str = "%.2f") -> float | None:
    """The new value, if it has changed. Ctrl+click types one."""
    flags = imgui.SliderFlags.ALWAYS_CLAMP
    if low > 0:
        flags |= imgui.SliderFlags.LOGARITHMIC
    changed, new = imgui.slider_float(label, value, low, high, form, flags)
    return float(f"{new:.5g}") if changed else None  # Float32's last digits are noise.


def gradient(palette: Palette, width: float) -> None:
    (x, y), height = imgui.get_cursor_screen_pos(), em(0.35)
    stops = [packed(stop) for stop in palette.stops[:: len(palette.stops) // 32 or 1]]
    pairs = list(pairwise(stops)) or [(stops[0], stops[0])]
    for index, (start, end) in enumerate(pairs):
        left, right = (x + width * (index + side) / len(pairs) for side in (0, 1))
        fill = imgui.get_window_draw_list().add_rect_filled_multi_color
        fill((left, y), (right, y + height), start, end, end, start)
    imgui.dummy((width, height))
