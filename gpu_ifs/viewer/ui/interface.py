"""Lays out all the widgets for one frame."""

from collections.abc import Callable

from slimgui import imgui

from gpu_ifs.viewer.state.session import Session
from gpu_ifs.viewer.ui import overlays
from gpu_ifs.viewer.ui.geometry_panel import lay_out_geometry
from gpu_ifs.viewer.ui.gui import Gui
from gpu_ifs.viewer.ui.overlays import draw_editor
from gpu_ifs.viewer.ui.panel import Panel


class Interface:
    """The panels, the overlays and the dialog of one Session."""

    def __init__(self, session: Session, clipboard: Callable[[], str]) -> None:
        self._session, self.gui = session, Gui(clipboard)
        self._panel, self._dialog = Panel(session), overlays.DialogBox(session)

    def lay_out(self, status: str) -> imgui.DrawData:
        """Lay out one frame, which also applies the user's input to the widgets.

        Return the triangles to draw.
        """
        session = self._session
        has_dialog = session.notifications.dialog is not None
        with self.gui.frame(session.state.size, session.pointer.scale, has_dialog):
            self._panel.lay_out(session.state.size[1])
            if session.wants_panel is not False and not (
                session.notifications.dialog or session.shows_help
            ):
                overlays.lay_out_status(session, status)
            overlays.lay_out_notices(session)
            if session.state.is_editing:
                draw_editor(session, is_hovering=not self.gui.has_mouse)
            lay_out_geometry(session)
            if session.shows_help:
                overlays.lay_out_help(session)
            self._dialog.lay_out()
            if not imgui.is_any_item_active():
                session.state.history.end_gesture("widget")
        return imgui.get_draw_data()
