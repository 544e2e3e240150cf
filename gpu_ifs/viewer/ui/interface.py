"""Lays out all the widgets for one frame."""

from slimgui import imgui

from gpu_ifs.viewer.state.session import Session
from gpu_ifs.viewer.ui import overlays
from gpu_ifs.viewer.ui.dialogs import DialogBox
from gpu_ifs.viewer.ui.editor import draw_editor
from gpu_ifs.viewer.ui.geometry_panel import lay_out_geometry
from gpu_ifs.viewer.ui.grid import GridView
from gpu_ifs.viewer.ui.gui import Gui
from gpu_ifs.viewer.ui.number_fields import NumberFields
from gpu_ifs.viewer.ui.panel import Panel
from gpu_ifs.viewer.ui.variation_panel import VariationList


class Interface:
    """The panels, the overlays and the dialog of one Session."""

    def __init__(self, session: Session) -> None:
        self._session, self.gui = session, Gui(session.clipboard.clipboard)
        self._numbers = numbers = NumberFields(session)
        self._panel, self._dialog = Panel(session, numbers), DialogBox(session)
        self._grid, self._variations = GridView(session, self.gui, numbers), VariationList(session)

    def lay_out(self, status: str) -> imgui.DrawData:
        """Lay out one frame, which also applies the user's input to the widgets.

        Return the triangles to draw.
        """
        session = self._session
        session.pointer.only_moves_view = session.print_dialog is not None
        with self.gui.frame(session.state.size, session.pointer.scale):
            self._panel.lay_out(session.state.size[1])
            self._grid.lay_out()
            if not (session.discovery.grid or session.print_dialog):
                self._over_picture(status)
            overlays.lay_out_notices(session)
            if session.shows_help:
                overlays.lay_out_help(session)
            self._variations.lay_out()
            self._dialog.lay_out()
            self._numbers.end_frame()
        return imgui.get_draw_data()

    def _over_picture(self, status: str) -> None:
        session = self._session
        is_covered = session.notifications.dialog or session.shows_help
        if session.wants_panel is not False and not is_covered:
            overlays.lay_out_status(session, status)
        if session.state.is_editing:
            draw_editor(session, is_hovering=not self.gui.has_mouse)
        lay_out_geometry(session, self._numbers)
