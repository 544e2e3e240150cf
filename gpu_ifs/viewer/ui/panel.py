"""The side panel. It starts with a few controls, and the rest unfolds."""

from functools import partial

from slimgui import imgui

from gpu_ifs.formats.sources import presets
from gpu_ifs.viewer.state.grids import EntryGrid, MutantGrid
from gpu_ifs.viewer.state.session import Session
from gpu_ifs.viewer.ui import geometry_panel
from gpu_ifs.viewer.ui.camera_panel import lay_out_camera
from gpu_ifs.viewer.ui.map_panel import MapPanel
from gpu_ifs.viewer.ui.number_fields import NumberFields
from gpu_ifs.viewer.ui.palette_panel import PalettePanel
from gpu_ifs.viewer.ui.search_list import SearchList
from gpu_ifs.viewer.ui.tone_panel import TonePanel
from gpu_ifs.viewer.ui.widgets import PANEL_WIDTH, buttons, em, fixed_window, section

_TIPS = {
    "Random": "Make a random flame (N). Undo goes back.",
    "Mutants": "Choose among variants of this scene (M).",
    "Browse": "See the file's entries, or the presets, as pictures (L).",
    "New": "Start from a plain flame (Ctrl+N).",
    "Open": "Open a file (Ctrl+O).",
    "Save": "Save the scene (Ctrl+S).",
    "Print": "Render a large picture (Ctrl+P).",
    "Fit": "Fit the attractor beside the panel (Z).",
    "Help": "Show all the keys (H).",
    "Copy XML": "Copy the scene as a flame's XML (Ctrl+C).",
    "Paste XML": "Open the flame on the clipboard (Ctrl+V).",
    "Screenshot": "Save the picture as it is shown (S).",
}


class Panel:
    """The panel on the left of the window."""

    def __init__(self, session: Session, numbers: NumberFields) -> None:
        self._session, self._numbers = session, numbers
        self._maps, self._tone = MapPanel(session, numbers), TonePanel(session, numbers)
        self._palette = PalettePanel(session, numbers)
        self._presets: SearchList[str] = SearchList("Preset")
        self._entries: SearchList[int] = SearchList("Entry", self._entry_label)

    def lay_out(self, height: float) -> None:
        session = self._session
        session.pointer.panel_width = round(em(PANEL_WIDTH)) if session.shows_panel else 0
        if not session.shows_panel:
            return
        imgui.set_next_window_bg_alpha(0)  # WidgetPainter fills the background, which is faster.
        with fixed_window("panel", (0, 0), size=(session.panel_width, height)):
            self._scene()
            self._commands()
            imgui.spacing()
            self._palette.lay_out_choice()
            self._tone.lay_out_brightness()
            imgui.spacing()
            if not session.state.is_3d:
                self._maps.lay_out()
            if section("Colours"):
                self._palette.lay_out_editor()
            if section("Tone"):
                self._tone.lay_out()
            if section("Camera"):
                lay_out_camera(session, self._numbers)
            if section("Geometry"):
                geometry_panel.lay_out_switches(session)
            if section("Share"):
                self._sharing()

    def _scene(self) -> None:
        document, names = self._session.document, presets()
        name, pack = document.source.location.lower(), document.pack
        is_preset = name in names and document.is_shown
        chosen = names.index(name) if is_preset else 0
        if preset := self._presets.combo(name if is_preset else "none", names, chosen):
            document.open(preset)
        if (count := len(pack.entries)) > 1:
            index = self._entries.combo(pack.entries[pack.index].name, range(count), pack.index)
            if index is not None:
                document.open_entry(index)

    def _entry_label(self, index: int) -> str:
        return f"{index + 1}  {self._session.document.pack.entries[index].name}"

    def _commands(self) -> None:
        session, state = self._session, self._session.state
        discovery, row = session.discovery, partial(buttons, session, tips=_TIPS)
        grids = {"Mutants": MutantGrid, "Browse": EntryGrid}
        row(
            {
                "Random": discovery.randomize,
                "Mutants": discovery.toggle_mutants,
                "Browse": discovery.toggle_entries,
            },
            lit=[label for label, kind in grids.items() if isinstance(discovery.grid, kind)],
        )
        row(
            {
                "New": session.new_flame,
                "Open": session.document.show_open_dialog,
                "Save": session.saver.save,
                "Print": session.show_print_dialog,
            }
        )
        row(
            {
                "Undo": state.undo if state.history.can_undo else None,
                "Redo": state.redo if state.history.can_redo else None,
                "Fit": session.fit,
                "Help": session.toggle_help,
            }
        )

    def _sharing(self) -> None:
        session = self._session
        buttons(session, {"Copy XML": session.copy, "Paste XML": session.paste}, _TIPS)
        saving = {"Save as": session.saver.save_as, "Screenshot": session.take_screenshot}
        buttons(session, saving, _TIPS)
