"""The panel: the scene, its files, its view and its tone. map_panel.py adds the maps."""

from dataclasses import replace

from slimgui import imgui

from gpu_ifs.errors import printable
from gpu_ifs.formats.looks import read_palette
from gpu_ifs.formats.sources import is_preset, preset_names
from gpu_ifs.model.system import System3D
from gpu_ifs.model.tone import PALETTES
from gpu_ifs.viewer.gui import em, fixed_window, visible_rows
from gpu_ifs.viewer.map_panel import MapPanel
from gpu_ifs.viewer.session import Session
from gpu_ifs.viewer.widgets import buttons, gradient, slider

_WIDTH, _LABELS = 19.5, 6.3  # In ems.
_COLOR_MAPS = ("viridis", "inferno", "plasma", "turbo", "twilight")
_SLIDERS = {"brightness": (0.1, 10.0), "gamma": (0.5, 6.0), "vibrancy": (0.0, 1.0)}
_FLAM3_SLIDERS = {"brightness": (0.1, 200.0), "gamma": (0.5, 8.0), "vibrancy": (0.0, 2.0)}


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
        state, seen = self._session.state, self._session.state.seen_system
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
