"""The side panel: the scene's file, the view, the tone, and the list of maps."""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial

from slimgui import imgui

from gpu_ifs.errors import InputError, printable
from gpu_ifs.formats.settings import read_palette
from gpu_ifs.formats.sources import is_preset, presets
from gpu_ifs.model.affine import AffineMap
from gpu_ifs.model.flame import Flame, xform_summary
from gpu_ifs.model.numbers import exact, exact_text
from gpu_ifs.model.tone import PALETTES
from gpu_ifs.viewer.state import edits
from gpu_ifs.viewer.state.session import Session
from gpu_ifs.viewer.ui.gui import buttons, em, fixed_window, gradient, packed, slider, visible_rows
from gpu_ifs.viewer.ui.overlays import map_color

_WIDTH, _LABELS = 19.5, 6.3  # In ems.
_COLOR_MAPS = ("viridis", "inferno", "plasma", "turbo", "twilight")
_SLIDERS = {"brightness": (0.1, 10.0), "gamma": (0.5, 6.0), "vibrancy": (0.0, 1.0)}
_FLAM3_SLIDERS = {"brightness": (0.1, 200.0), "gamma": (0.5, 8.0), "vibrancy": (0.0, 2.0)}

_ROWS = ("abe", "cdf")
_LONGEST_NUMBER = 9


class Panel:
    """The panel on the left of the window."""

    def __init__(self, session: Session) -> None:
        self._session, self._maps = session, MapPanel(session)
        self._filter = ""

    def lay_out(self, height: float) -> None:
        session = self._session
        session.pointer.panel_width = round(em(_WIDTH)) if session.shows_panel else 0
        if not session.shows_panel:
            return
        imgui.set_next_window_bg_alpha(0)  # WidgetPainter fills the background, which is faster.
        with fixed_window("panel", (0, 0), size=(session.panel_width, height)):
            imgui.push_item_width(-em(_LABELS))
            self._scene()
            self._tone()
            if direction := session.state.direction:
                self._direction(*map(float, direction))
            imgui.pop_item_width()
            if not session.state.is_3d:
                self._maps.lay_out()

    def _direction(self, yaw: float, pitch: float) -> None:
        state = self._session.state
        imgui.separator_text("Direction")
        if (turn := slider("Yaw", yaw, -180, 180, "%.0f")) is not None:
            state.orbit(turn, pitch)
        steepest = state.steepest_pitch
        if (tilt := slider("Pitch", pitch, -steepest, steepest, "%.0f")) is not None:
            state.orbit(yaw, tilt)
        imgui.text_disabled("A right drag also changes these.")

    def _scene(self) -> None:
        session, source = self._session, self._session.document.source
        if imgui.begin_combo(
            "Preset",
            source.location.lower() if is_preset(source.location) else "none",
            imgui.ComboFlags.HEIGHT_LARGE,
        ):
            for name in presets():
                if imgui.selectable(name, name == source.location.lower())[0]:
                    session.document.open(name)
            imgui.end_combo()
        if len(source.entries) > 1:
            self._entries()
        document = session.document
        buttons(
            session,
            {
                "Open": document.show_open_dialog,
                "Save": document.save,
                "Screenshot": session.take_screenshot,
                "Print": session.printer.show_dialog,
            },
        )
        buttons(
            session,
            {
                "Reset": session.state.reset_view,
                "Fit": session.fit,
                "Full screen": session.toggle_full_screen,
                "Help": session.toggle_help,
            },
        )

    def _entries(self) -> None:
        """Lay out the list of the file's entries, with a search field if it is long."""
        document = self._session.document
        entries, chosen = document.source.entries, document.source.index
        if not imgui.begin_combo(
            "Entry", _safe_label(entries[chosen].name), imgui.ComboFlags.HEIGHT_LARGEST
        ):
            self._filter = ""
            return
        is_new, row = imgui.is_window_appearing(), imgui.get_text_line_height_with_spacing()
        if len(entries) > 12:
            if is_new:
                imgui.set_keyboard_focus_here()
            imgui.set_next_item_width(em(_WIDTH))
            self._filter = imgui.input_text_with_hint("##filter", "search", self._filter)[1]
        search = self._filter.casefold()
        matches = [index for index, each in enumerate(entries) if search in each.name.casefold()]
        imgui.begin_child("entries", (em(_WIDTH), row * min(len(entries), 18)))
        if is_new:
            imgui.set_scroll_y(row * (chosen - 8))
        picked = None
        for index in (matches[place] for place in visible_rows(len(matches), row)):
            label = f"{index + 1:>{len(str(len(entries)))}}  {_safe_label(entries[index].name)}"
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
            "Palette", _safe_label(name or "the file's own"), imgui.ComboFlags.HEIGHT_LARGE
        ):
            for each in (*PALETTES, *_COLOR_MAPS):
                if imgui.selectable(each, each == name)[0]:
                    state.set_tone(replace(state.tone, palette=read_palette(each)))
            imgui.end_combo()
        gradient(state.tone.plot_palette(), imgui.calc_item_width())
        for field, limits in (_FLAM3_SLIDERS if state.tone.flam3 else _SLIDERS).items():
            value = slider(field.title(), getattr(state.tone, field), *limits)
            if value is not None:
                state.set_tone(replace(state.tone, **{field: value}), "widget")  # type: ignore[arg-type]
        red, green, blue = (level / 255 for level in state.tone.background)
        flags = imgui.ColorEditFlags.DISPLAY_HEX | imgui.ColorEditFlags.NO_OPTIONS
        changed, channels = imgui.color_edit3("Background", (red, green, blue), flags)
        if changed:
            red, green, blue = (round(255 * min(max(channel, 0), 1)) for channel in channels)
            state.set_tone(state.tone.on((red, green, blue)), "widget")


def _safe_label(name: str) -> str:
    """Return a name as a label. Dear ImGui would hide all that follows a double hash."""
    return printable(name[:60]).replace("#", "# ").strip()


@dataclass
class _FieldEdit:
    """A coefficient that is being typed: its value and text at the start, and any error."""

    value: Fraction
    text: str
    error: str = ""


class MapPanel:
    """The part of the panel that lists the maps, with their buttons and numbers."""

    def __init__(self, session: Session) -> None:
        self._session, self._state = session, session.state
        self._field_edits: dict[tuple[int, str], _FieldEdit] = {}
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
        # The name changes with each scene, so a field being typed in cannot edit the next scene.
        imgui.begin_child(
            f"maps {state.load_count % 2}", (0, max(imgui.get_content_region_avail()[1], height))
        )
        self._scroll_to_selected(height)
        for index in visible_rows(len(state.system.maps), height):
            imgui.push_id(index)
            with session.notifications.showing_errors():
                self._heading(index)
            self._coefficients(index)
            imgui.pop_id()
        imgui.end_child()

    def _scroll_to_selected(self, height: float) -> None:
        if self._state.selected != self._last_selected:
            self._last_selected, top = self._state.selected, self._state.selected * height
            lowest = top + height - imgui.get_window_height()
            imgui.set_scroll_y(min(max(imgui.get_scroll_y(), lowest), top))

    def _heading(self, index: int) -> None:
        """Lay out a map's first row: its name, its probability and its colour."""
        state, system, width = self._state, self._state.system, _column_width()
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
            imgui.set_item_tooltip(f"After the affine part: {xform_summary(system.xforms[index])}")

        imgui.push_item_width(width)
        imgui.same_line()
        probability = slider("##probability", float(system.probabilities[index]), 0, 1, "p %.3f")
        if imgui.is_item_activated():
            self._before_drag = system
        imgui.set_item_tooltip("This is the map's probability. The other maps share the rest.")
        imgui.same_line()
        color = slider("##color", system.colors[index], 0, 1, "colour %.2f")
        imgui.set_item_tooltip("This is the map's place in the palette.")
        imgui.pop_item_width()
        if probability is not None:
            # Start from the system before the drag, or passing through 1 would lose the proportions
            # of the other maps.
            state.set_system(
                edits.with_probability(self._before_drag, index, exact(probability)), "widget"
            )
        if color is not None:
            state.set_system(edits.with_color(system, index, color), "widget")

    def _coefficients(self, index: int) -> None:
        for row in _ROWS:
            width = _column_width()
            for name in row:
                if name != row[0]:
                    imgui.same_line()
                imgui.set_next_item_width(width)
                self._coefficient(index, name)

    def _coefficient(self, index: int, name: str) -> None:
        """Lay out one coefficient. It is a text field, so that 1/3 can be typed and stays exact."""
        state, affine = self._state, self._state.system.maps[index]
        shown = exact_text(value := getattr(affine, name))
        if len(shown) > _LONGEST_NUMBER:
            shown = f"{float(value):.5g}"
        changed, text = imgui.input_text(f"##{name}", shown, imgui.InputTextFlags.AUTO_SELECT_ALL)
        if imgui.is_item_activated():
            self._field_edits[index, name] = _FieldEdit(value, shown)
            self._session.notifications.clear_errors()
        if not imgui.is_item_active():
            imgui.set_item_tooltip(f"This is {name} in x' = ax + by + e, y' = cx + dy + f.")
        edit = self._field_edits.get((index, name))
        if edit and changed:
            self._apply_text(index, name, edit, text)
        if edit and imgui.is_item_deactivated():
            del self._field_edits[index, name]
            state.history.end_gesture("widget")
            if edit.error:
                self._session.notifications.show_error(f"map {index + 1}, {name}: {edit.error}")

    def _apply_text(self, index: int, name: str, edit: _FieldEdit, text: str) -> None:
        """Apply the text after each keystroke, so that no edit waits for Enter.

        Text that is not a number restores the value from before the typing.
        """

        def set_coefficient(number: Fraction) -> None:
            system = self._state.system
            numbers = {each: getattr(system.maps[index], each) for each in "abcdef"}
            affine = AffineMap(**numbers | {name: number})
            self._state.set_system(edits.with_map(system, index, affine), "widget")

        try:
            set_coefficient(edit.value if text == edit.text else exact(text.replace(",", ".")))
            edit.error = ""
        except InputError as error:
            set_coefficient(edit.value)
            edit.error = str(error)


def _column_width() -> float:
    return (imgui.get_content_region_avail()[0] - 2 * imgui.get_style().item_spacing[0]) / 3
