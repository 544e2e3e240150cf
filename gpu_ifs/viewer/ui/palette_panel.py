"""The panel's palette: a list of swatches to choose from, and an editor of its stops."""

from operator import attrgetter

from slimgui import imgui

from gpu_ifs.viewer.state.gradient import LAST_ROW
from gpu_ifs.viewer.state.palettes import Swatch
from gpu_ifs.viewer.state.session import Session
from gpu_ifs.viewer.ui import widgets
from gpu_ifs.viewer.ui.number_fields import GESTURE, NumberFields, Scale
from gpu_ifs.viewer.ui.search_list import SearchList
from gpu_ifs.viewer.ui.widgets import draw_strip, em, packed

_ROTATION = Scale(-128, 128, is_open=True, is_whole=True)
_STOP_RADIUS = 0.4  # In ems.
_TIPS = {"From a file": "Add palettes from a gradient file, a pack of flames or a photo."}


class PalettePanel:
    """The palette in use, which opens the swatches, and the section that edits it."""

    def __init__(self, session: Session, numbers: NumberFields) -> None:
        self._session, self._gradient, self._numbers = session, session.gradient, numbers
        self._swatches: SearchList[Swatch] = SearchList("Palette", attrgetter("name"), _draw_swatch)
        self._stop = 0
        self._grip = 0  # The stop that is held lies this many rows from the pointer.

    def lay_out_choice(self) -> None:
        palettes, tone = self._session.palettes, self._session.state.tone
        widgets.caption("Palette")
        if imgui.button("##Palette", (widgets.room(), 0)):
            names = [each.name for each in palettes.swatches()]
            self._swatches.open(names.index(name) if (name := tone.palette.name) in names else 0)
        draw_strip(tone.plot_palette(), imgui.get_item_rect_min(), imgui.get_item_rect_max())
        imgui.set_item_tooltip("Choose a palette. P takes the next one.")
        if not self._swatches.is_open:
            return
        if pick := self._swatches.lay_out(self._swatches.matching(palettes.swatches())):
            with self._session.notifications.showing_errors():
                palettes.choose(pick.item, GESTURE)
        elif self._swatches.was_cancelled:
            self._session.state.history.cancel_gesture(GESTURE)

    def lay_out_editor(self) -> None:
        session, gradient = self._session, self._gradient
        self._stops()
        if color := widgets.color_field("Stop", gradient.color(gradient.stops[self._stop])):
            gradient.recolor(self._stop, color, GESTURE)
        self._numbers.lay_out(
            "Rotation",
            gradient.rotation,
            _ROTATION,
            lambda rows: gradient.rotate_to(round(rows), GESTURE),
            "Shift the colours along, in 256ths of the palette.",
        )
        is_inner = 0 < self._stop < len(gradient.stops) - 1
        actions = {
            "Reverse": gradient.reverse,
            "Remove stop": (lambda: gradient.remove(self._stop)) if is_inner else None,
            "From a file": session.show_palette_dialog,
        }
        widgets.buttons(session, actions, _TIPS)

    def _stops(self) -> None:
        """Lay out the palette with its stops under it. A click beside the stops adds one."""
        gradient, radius = self._gradient, em(_STOP_RADIUS)
        (x, top), width = imgui.get_cursor_screen_pos(), widgets.room()
        left, step, bottom = x + radius, (width - 2 * radius) / LAST_ROW, top + em(1.8)
        imgui.invisible_button("stops", (width, bottom - top + 2.5 * radius))
        row = min(max(round((imgui.get_mouse_pos()[0] - left) / step), 0), LAST_ROW)
        if imgui.is_item_activated():
            gap, nearest = min((abs(stop - row), at) for at, stop in enumerate(gradient.stops))
            self._stop = nearest if gap * step <= radius else gradient.add(row)
            self._grip = gradient.stops[self._stop] - row
        self._stop = min(self._stop, len(gradient.stops) - 1)
        if imgui.is_item_active():
            gradient.move(self._stop, row + self._grip, GESTURE)
        else:
            imgui.set_item_tooltip("Click to choose a stop or add one. Drag to move it.")
        palette = self._session.state.tone.plot_palette()
        draw_strip(palette, (left, top), (left + step * LAST_ROW, bottom), LAST_ROW // 2)
        disc = imgui.get_window_draw_list().add_circle_filled
        for index, stop in sorted(enumerate(gradient.stops), key=lambda it: it[0] == self._stop):
            at, is_chosen = (left + step * stop, bottom + 1.2 * radius), index == self._stop
            rim = imgui.get_color_u32(imgui.Col.TEXT if is_chosen else imgui.Col.TEXT_DISABLED)
            disc(at, radius * (1.1 if is_chosen else 0.85), rim, 12)
            disc(at, radius * 0.72, packed(gradient.color(stop)), 12)


def _draw_swatch(swatch: Swatch) -> None:
    (left, top), (right, bottom) = imgui.get_item_rect_min(), imgui.get_item_rect_max()
    if swatch.palette:
        low, high = ((left + right) / 2, top + em(0.15)), (right - em(0.3), bottom - em(0.15))
        draw_strip(swatch.palette, low, high, 24)
