"""The side panel: the scene's file, the view, the tone, and the list of maps."""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial

from slimgui import imgui

from gpu_ifs.errors import InputError, printable
from gpu_ifs.formats.looks import read_palette
from gpu_ifs.formats.sources import is_preset, preset_names
from gpu_ifs.model.affine import AffineMap
from gpu_ifs.model.flame import (
    Flame,
    xform_summary,
)
from gpu_ifs.model.numbers import exact, exact_text
from gpu_ifs.model.system import System3D
from gpu_ifs.model.tone import PALETTES
from gpu_ifs.viewer.state import edits
from gpu_ifs.viewer.state.session import Session
from gpu_ifs.viewer.ui.editor_overlay import map_color
from gpu_ifs.viewer.ui.gui import buttons, em, fixed_window, gradient, packed, slider, visible_rows

_WIDTH, _LABELS = 19.5, 6.3  # In ems.
_COLOR_MAPS = ("viridis", "inferno", "plasma", "turbo", "twilight")
_SLIDERS = {"brightness": (0.1, 10.0), "gamma": (0.5, 6.0), "vibrancy": (0.0, 1.0)}
_FLAM3_SLIDERS = {"brightness": (0.1, 200.0), "gamma": (0.5, 8.0), "vibrancy": (0.0, 2.0)}

_ROWS = ("abe", "cdf")
_LONGEST_NUMBER = 9


class Panel:
    def __init__(self, session: Session) -> None:
        self._session, self._maps = session, MapPanel(session)
        self._filter = ""

    def lay_out(self, height: float) -> None:
        session = self._session
        session.pointer.hidden_left = round(em(_WIDTH)) if session.shows_panel else 0
        if not session.shows_panel:
            return
        imgui.set_next_window_bg_alpha(0)  # Its texture is filled more cheaply.
        with fixed_window("panel", (0, 0), size=(session.panel_width, height)):
            imgui.push_item_width(-em(_LABELS))
            self._scene()
            self._tone()
            if isinstance(session.state.system, System3D):
                self._direction()
            imgui.pop_item_width()
            if not isinstance(session.state.system, System3D):
                self._maps.lay_out()

    def _direction(self) -> None:
        state, seen = self._session.state, self._session.state.displayed_system
        assert isinstance(seen, System3D)
        imgui.separator_text("Direction")
        if (yaw := slider("Yaw", float(seen.yaw), -180, 180, "%.0f")) is not None:
            state.orbit(yaw, float(seen.pitch))
        if (pitch := slider("Pitch", float(seen.pitch), -90, 90, "%.0f")) is not None:
            state.orbit(float(seen.yaw), pitch)
        imgui.text_disabled("Or drag with the right button.")

    def _scene(self) -> None:
        session, source = self._session, self._session.document.source
        if imgui.begin_combo(
            "Preset",
            source.location.lower() if is_preset(source.location) else "none",
            imgui.ComboFlags.HEIGHT_LARGE,
        ):
            for name in preset_names():
                if imgui.selectable(name, name == source.location.lower())[0]:
                    session.document.open(name)
            imgui.end_combo()
        if len(source.entries) > 1:
            self._entries()
        document = session.document
        buttons(
            session,
            {
                "Open": document.ask_to_open,
                "Save": document.save,
                "Screenshot": session.take_screenshot,
                "Print": session.printer.ask,
            },
        )
        buttons(
            session,
            {
                "Reset": session.state.go_home,
                "Fit": session.fit,
                "Full screen": session.toggle_full_screen,
                "Help": session.toggle_help,
            },
        )

    def _entries(self) -> None:
        document = self._session.document
        entries, chosen = document.source.entries, document.source.index
        if not imgui.begin_combo(
            "Entry", _label(entries[chosen].name), imgui.ComboFlags.HEIGHT_LARGEST
        ):
            self._filter = ""
            return
        is_new, row = imgui.is_window_appearing(), imgui.get_text_line_height_with_spacing()
        if len(entries) > 12:
            if is_new:
                imgui.set_keyboard_focus_here()
            imgui.set_next_item_width(em(_WIDTH))
            self._filter = imgui.input_text_with_hint("##filter", "search", self._filter)[1]
        wanted = self._filter.casefold()
        found = [index for index, each in enumerate(entries) if wanted in each.name.casefold()]
        imgui.begin_child("entries", (em(_WIDTH), row * min(len(entries), 18)))
        if is_new:
            imgui.set_scroll_y(row * (chosen - 8))
        picked = None
        for index in (found[place] for place in visible_rows(len(found), row)):
            label = f"{index + 1:>{len(str(len(entries)))}}  {_label(entries[index].name)}"
            if imgui.selectable(label, index == chosen)[0]:
                picked = index
        imgui.end_child()
        if picked is not None:
            document.open_entry(picked)
            imgui.close_current_popup()
        imgui.end_combo()

    def _tone(self) -> None:
        state = self._session.state
        imgui.separator_text("Tone")
        name = state.tone.palette.name
        if imgui.begin_combo(
            "Palette", _label(name or "the file's own"), imgui.ComboFlags.HEIGHT_LARGE
        ):
            for each in (*PALETTES, *_COLOR_MAPS):
                if imgui.selectable(each, each == name)[0]:
                    state.retone(replace(state.tone, palette=read_palette(each)))
            imgui.end_combo()
        gradient(state.tone.colors(), imgui.calc_item_width())
        for setting, limits in (_FLAM3_SLIDERS if state.tone.flam3 else _SLIDERS).items():
            value = slider(setting.title(), getattr(state.tone, setting), *limits)
            if value is not None:
                state.retone(replace(state.tone, **{setting: value}), "widget")  # type: ignore[arg-type]
        red, green, blue = (level / 255 for level in state.tone.background)
        flags = imgui.ColorEditFlags.DISPLAY_HEX | imgui.ColorEditFlags.NO_OPTIONS
        changed, shares = imgui.color_edit3("Background", (red, green, blue), flags)
        if changed:
            red, green, blue = (round(255 * min(max(share, 0), 1)) for share in shares)
            state.retone(replace(state.tone, background=(red, green, blue)), "widget")


def _label(name: str) -> str:
    """Dear ImGui would hide all that follows a double hash."""
    return printable(name[:60]).replace("#", "# ").strip()


@dataclass
class _FieldEdit:
    value: Fraction  # As the field was found, and as it showed that.
    text: str
    fault: str = ""


class MapPanel:
    def __init__(self, session: Session) -> None:
        self._session, self._state = session, session.state
        self._typing: dict[tuple[int, str], _FieldEdit] = {}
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
            with session.notifications.reported():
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
            self._typing[index, name] = _FieldEdit(value, shown)
            self._session.notifications.clear_faults()
        if not imgui.is_item_active():
            imgui.set_item_tooltip(f"{name}, in x' = ax + by + e, y' = cx + dy + f")
        typing = self._typing.get((index, name))
        if typing and changed:
            self._type(index, name, typing, text)
        if typing and imgui.is_item_deactivated():
            del self._typing[index, name]
            state.history.end_gesture("widget")
            if typing.fault:
                self._session.notifications.complain(f"map {index + 1}, {name}: {typing.fault}")

    def _type(self, index: int, name: str, typing: _FieldEdit, text: str) -> None:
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
