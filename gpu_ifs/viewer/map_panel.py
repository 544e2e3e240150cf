"""The panel's list of maps, with their numbers."""

from dataclasses import dataclass
from fractions import Fraction
from functools import partial

from slimgui import imgui

from gpu_ifs.errors import InputError
from gpu_ifs.model.affine import AffineMap
from gpu_ifs.model.flame import (
    Flame,
    xform_summary,
)
from gpu_ifs.model.numbers import exact, exact_text
from gpu_ifs.viewer import edits
from gpu_ifs.viewer.editor_overlay import map_color
from gpu_ifs.viewer.gui import em, visible_rows
from gpu_ifs.viewer.session import Session
from gpu_ifs.viewer.widgets import buttons, packed, slider

_ROWS = ("abe", "cdf")
_LONGEST_NUMBER = 9


@dataclass
class _Typing:
    value: Fraction  # As the field was found, and as it showed that.
    text: str
    fault: str = ""


class MapPanel:
    def __init__(self, session: Session) -> None:
        self._session, self._state = session, session.state
        self._typing: dict[tuple[int, str], _Typing] = {}
        self._last_selected = 0
        self._before_drag = self._state.system

    def lay_out(self) -> None:
        session, state, history = self._session, self._state, self._state.history
        imgui.separator_text("Maps")
        editor = "Hide editor" if state.is_editing else "Show editor"
        undo = history.undo if history.can_undo else None
        redo = history.redo if history.can_redo else None
        buttons(
            session,
            {editor: session.toggle_editor, "Undo": undo, "Redo": redo, "Balance": session.balance},
        )
        flips = {
            "Flip x": partial(session.flip_map, False),
            "Flip y": partial(session.flip_map, True),
        }
        delete = session.delete_map if len(state.system.maps) > 1 else None
        buttons(
            session, {"Add": session.add_map, "Copy": session.copy_map, **flips, "Delete": delete}
        )

        height = 3 * imgui.get_frame_height_with_spacing() + em(0.35)
        # Under another name, a field that was being typed in does not carry over to a new system.
        imgui.begin_child(
            f"maps {state.adoptions % 2}", (0, max(imgui.get_content_region_avail()[1], height))
        )
        self._scroll_to_selected(height)
        for index in visible_rows(len(state.system.maps), height):
            imgui.push_id(index)
            with session.messages.reported():
                self._heading(index)
            self._numbers(index)
            imgui.pop_id()
        imgui.end_child()

    def _scroll_to_selected(self, height: float) -> None:
        if self._state.selected != self._last_selected:
            self._last_selected, top = self._state.selected, self._state.selected * height
            lowest = top + height - imgui.get_window_height()
            imgui.set_scroll_y(min(max(imgui.get_scroll_y(), lowest), top))

    def _heading(self, index: int) -> None:
        state, system, width = self._state, self._state.system, _third()
        is_selected = index == state.selected
        imgui.push_style_color(
            imgui.Col.BUTTON, packed(map_color(index), 0.9 if is_selected else 0.0)
        )
        imgui.push_style_color(
            imgui.Col.BUTTON_HOVERED, packed(map_color(index), 1.0 if is_selected else 0.2)
        )
        imgui.push_style_color(
            imgui.Col.TEXT, packed((0, 0, 0) if is_selected else map_color(index))
        )
        if imgui.button(f"Map {index + 1}", (width, 0)):
            state.select(index)
            state.is_editing = True
        imgui.pop_style_color(3)
        if isinstance(system, Flame):
            imgui.set_item_tooltip(f"Then: {xform_summary(system.xforms[index])}")

        imgui.push_item_width(width)
        imgui.same_line()
        chance = slider("##probability", float(system.probabilities[index]), 0, 1, "p %.3f")
        if imgui.is_item_activated():
            self._before_drag = system
        imgui.set_item_tooltip("The probability; the other maps share the rest")
        imgui.same_line()
        color = slider("##color", system.colors[index], 0, 1, "colour %.2f")
        imgui.set_item_tooltip("The map's place in the palette")
        imgui.pop_item_width()
        if chance is not None:
            # From the system as the drag found it, so that passing through 1 loses nothing.
            state.edit(edits.with_probability(self._before_drag, index, exact(chance)), "widget")
        if color is not None:
            state.edit(edits.with_color(system, index, color), "widget")

    def _numbers(self, index: int) -> None:
        for row in _ROWS:
            width = _third()
            for name in row:
                if name != row[0]:
                    imgui.same_line()
                imgui.set_next_item_width(width)
                self._number(index, name)

    def _number(self, index: int, name: str) -> None:
        """Text, and not a float's slider, so that 1/3 can be typed and stays exact."""
        state, affine = self._state, self._state.system.maps[index]
        shown = exact_text(value := getattr(affine, name))
        if len(shown) > _LONGEST_NUMBER:
            shown = f"{float(value):.5g}"
        changed, text = imgui.input_text(f"##{name}", shown, imgui.InputTextFlags.AUTO_SELECT_ALL)
        if imgui.is_item_activated():
            self._typing[index, name] = _Typing(value, shown)
            self._session.messages.clear_faults()
        if not imgui.is_item_active():
            imgui.set_item_tooltip(f"{name}, in x' = ax + by + e, y' = cx + dy + f")
        typing = self._typing.get((index, name))
        if typing and changed:
            self._type(index, name, typing, text)
        if typing and imgui.is_item_deactivated():
            del self._typing[index, name]
            state.history.end_gesture("widget")
            if typing.fault:
                self._session.messages.complain(f"map {index + 1}, {name}: {typing.fault}")

    def _type(self, index: int, name: str, typing: _Typing, text: str) -> None:
        """Each keystroke applies at once, so no edit is ever waiting for Enter."""

        def put(number: Fraction) -> None:
            system = self._state.system
            numbers = {each: getattr(system.maps[index], each) for each in "abcdef"}
            affine = AffineMap(**numbers | {name: number})
            self._state.edit(edits.with_map(system, index, affine), "widget")

        try:
            put(typing.value if text == typing.text else exact(text.replace(",", ".")))
            typing.fault = ""
        except InputError as error:
            put(typing.value)
            typing.fault = str(error)


def _third() -> float:
    return (imgui.get_content_region_avail()[0] - 2 * imgui.get_style().item_spacing[0]) / 3
