"""The whole state of the viewer, and the commands that keys and buttons run."""

from collections.abc import Callable
from typing import Protocol

from gpu_ifs.errors import message_lines, printable
from gpu_ifs.formats import silhouette
from gpu_ifs.formats.sources import READABLE
from gpu_ifs.model.camera import Box, Size
from gpu_ifs.model.scene import Scene
from gpu_ifs.model.system import System
from gpu_ifs.rendering.live.messages import Bounds, LiveFrame, Refusal, Update, ViewRequest
from gpu_ifs.viewer.render_process import RendererOptions
from gpu_ifs.viewer.state import handles, navigation
from gpu_ifs.viewer.state.autosave import Autosave
from gpu_ifs.viewer.state.discovery import Discovery
from gpu_ifs.viewer.state.document import Document
from gpu_ifs.viewer.state.file_dialog import FileDialog
from gpu_ifs.viewer.state.geometry_tools import GeometryTools, read_target
from gpu_ifs.viewer.state.gradient import GradientEditor
from gpu_ifs.viewer.state.map_editor import MapEditor
from gpu_ifs.viewer.state.notifications import Notifications
from gpu_ifs.viewer.state.palettes import PALETTE_SUFFIXES, PaletteLibrary
from gpu_ifs.viewer.state.playback import Playback
from gpu_ifs.viewer.state.pointer import ZOOM_PER_NOTCH, Pointer
from gpu_ifs.viewer.state.print_dialog import PrintDialog
from gpu_ifs.viewer.state.printing import PrintRenderer
from gpu_ifs.viewer.state.saving import Saver
from gpu_ifs.viewer.state.screenshots import Screenshots
from gpu_ifs.viewer.state.source import Source, is_plain_image
from gpu_ifs.viewer.state.view_state import ViewState

_MIN_WIDTH_FOR_PANEL = 700  # This is in pixels at a display scale of 1.
_MAX_SHRINKAGE = 1000
_PAN_STEP = 0.1  # An arrow key pans by this part of the window's height.


class Clipboard(Protocol):
    """The system's clipboard."""

    def clipboard(self) -> str: ...

    def set_clipboard(self, text: str) -> None: ...


class Session:
    """Everything that the viewer knows, apart from its window and widgets.

    The main loop sends `new_request` to the renderer, passes the renderer's updates to `receive`,
    and calls `poll` on every turn.
    """

    def __init__(
        self,
        source: Source,
        scene: Scene,
        size: Size,
        options: RendererOptions,
        log: Callable[[str], None],
        clipboard: Clipboard,
    ) -> None:
        """`scene` is the source's scene with the command line's options applied."""
        self.state = ViewState(scene, source.box, size)
        self.notifications = Notifications(log)
        self.document = Document(source, self.state, self.notifications)
        self.saver = Saver(self.document, self.state, self.notifications)
        self.autosave = Autosave(self.document, self.state, self.notifications)
        self.discovery = Discovery(self.state, self.document, self.notifications)
        self.document.save_then = self.saver.save
        self.document.on_pack_opened = self.discovery.show_entries
        self.clipboard = clipboard
        self.printer = PrintRenderer(self.state, self.notifications, options)
        self.screenshots = Screenshots(self.notifications)
        self.pointer = Pointer(self.state)
        self.maps = MapEditor(self.state, self.pointer)
        self.gradient = GradientEditor(self.state)
        self.palettes = PaletteLibrary(
            self.state, self.notifications, lambda: self.document.source.scene.tone.palette
        )
        self.playback = Playback(self.state)
        self.geometry = GeometryTools(self.state, self.notifications)

        self.wants_panel: bool | None = None  # None leaves it to the window's width.
        self.shows_help = self.is_full_screen = False
        self.wants_screenshot = self.is_closed = False

        self.request: ViewRequest | None = None
        self.jump_serial = 0  # This is the serial of the first request after the last jump.
        self.live_frame: LiveFrame | None = None
        self.refusal: str | None = None  # This says why the renderer cannot draw the scene.
        self._dismissed_refusal: str | None = None
        self._jump_count = self._system_serial = 0
        self._bounds: Bounds | None = None
        self._fitted: object = None  # The system and the frame after the last fit.

    def new_request(self) -> ViewRequest | None:
        """Return the next request for the renderer, or None if the picture would be the same."""
        state, last = self.state, self.request
        camera = state.frame.camera()
        scene = Scene(
            state.drawn_system,
            camera=camera,
            tone=state.tone,
            supersample=state.supersample,
        )
        has_jumped, self._jump_count = self._jump_count != state.jump_count, state.jump_count
        if last and (last.scene, last.size) == (scene, state.size):
            return None
        self.request = ViewRequest(last.serial + 1 if last else 1, scene, state.size)
        if has_jumped:
            self.jump_serial = self.request.serial
        if not last or last.scene.system != scene.system:
            self._system_serial = self.request.serial
        return self.request

    def receive(self, update: Update) -> None:
        """Store an update from the renderer."""
        if isinstance(update, LiveFrame):
            self.live_frame, self.refusal, self._dismissed_refusal = update, None, None
        elif isinstance(update, Refusal):
            reason, *log = message_lines(update.reason)
            if log and reason != self.refusal:  # A driver's log is too long for the window.
                self.notifications.log(f"error: {update.reason}")
            self.refusal = reason
        else:
            self._bounds = update

    def poll(self) -> None:
        """Collect the results of background work.

        A new box or a reload waits until a drag ends, or the map would move away from the pointer.
        """
        self.playback.advance()
        self.printer.poll()
        self.screenshots.poll()
        self.geometry.poll(self.pointer.at)
        self.palettes.poll()
        self.autosave.poll()
        if self.pointer.is_dragging_handle:
            return
        bounds, self._bounds = self._bounds, None
        if bounds and self.request and bounds.serial >= self._system_serial:
            self._update_box(bounds.box, self.request.scene.system)
        self.document.poll()
        if not self.notifications.dialog:
            self.discovery.poll()

    @property
    def is_busy(self) -> bool:
        """Whether there is background work that must be polled often."""
        workers = self.geometry, self.palettes, self.autosave, self.discovery
        return (
            self.document.is_reading
            or self.playback.is_playing
            or any(each.is_busy for each in workers)
        )

    @property
    def pauses_renderer(self) -> bool:
        """Whether a grid covers a picture that is past its drafts. Thumbnails then come first."""
        is_drafted = self.live_frame is not None and self.live_frame.progress is not None
        return self.discovery.grid is not None and is_drafted and not self.is_waiting

    @property
    def print_dialog(self) -> PrintDialog | None:
        dialog = self.notifications.dialog
        return dialog if isinstance(dialog, PrintDialog) else None

    @property
    def shows_refusal(self) -> bool:
        return self.refusal not in (None, self._dismissed_refusal)

    @property
    def shows_panel(self) -> bool:
        has_room = self.state.size[0] >= _MIN_WIDTH_FOR_PANEL * self.pointer.scale
        if self.print_dialog:  # The panel would hide part of the print.
            return False
        return has_room if self.wants_panel is None else self.wants_panel

    @property
    def panel_width(self) -> int:
        """The panel's width in pixels when it was last laid out, or 0 if it is hidden."""
        return self.pointer.panel_width

    @property
    def title(self) -> str:
        path, star = self.document.source.path, "*" if self.document.is_modified else ""
        parts = [self.state.name[:100] + star, *([path.name] if path else []), "gpu-ifs"]
        return printable(" - ".join(parts))

    @property
    def is_waiting(self) -> bool:
        """Whether the first picture for the latest request has yet to arrive."""
        return not self.refusal and not (
            self.live_frame and self.request and self.live_frame.serial == self.request.serial
        )

    @property
    def is_idle(self) -> bool:
        """Whether the renderer has finished the latest request, or has refused it."""
        return bool(
            self.refusal
            or (self.live_frame and self.live_frame.progress == 1 and not self.is_waiting)
        )

    def close(self) -> None:
        def mark_closed() -> None:
            self.is_closed = True

        self.document.confirm_discard(mark_closed)

    def escape(self) -> None:
        """Dismiss what lies on top, or if there is nothing, close the window."""
        if self.shows_help:
            self.shows_help = False
        elif self.notifications.notices() or self.shows_refusal:
            self.notifications.clear()
            self._dismissed_refusal = self.refusal
        elif self.autosave.offer:
            self.autosave.postpone()
        elif self.discovery.grid:
            self.discovery.close_grid()
        else:
            self.close()

    def enter(self) -> None:
        """Accept the offer of unsaved edits, or else take the cell at the grid's cursor."""
        if self.autosave.offer:
            self.restore()
        elif (grid := self.discovery.grid) and grid.cells:
            grid.take(grid.cursor)

    def restore(self) -> None:
        self.discovery.close_grid()
        self.autosave.restore()

    def toggle_help(self) -> None:
        self.shows_help = not self.shows_help

    def toggle_panel(self) -> None:
        self.wants_panel = not self.shows_panel

    def toggle_full_screen(self) -> None:
        self.is_full_screen = not self.is_full_screen

    def take_screenshot(self) -> None:
        self.wants_screenshot = True

    def pan(self, right: int, down: int) -> None:
        """Pan, or if a grid is shown, move its cursor."""
        if self.discovery.grid:
            self.discovery.grid.move_cursor(right, down)
            return
        state, step = self.state, round(_PAN_STEP * self.state.size[1])
        state.move_camera(navigation.panned(state.frame, state.size, (-right * step, -down * step)))

    def zoom(self, notches: int) -> None:
        state, (width, height) = self.state, self.state.size
        middle = width / 2, height / 2
        state.move_camera(
            navigation.zoomed(state.frame, state.size, middle, ZOOM_PER_NOTCH**notches)
        )

    def rotate(self, steps: int) -> None:
        self.state.move_camera(
            navigation.rotated(self.state.frame, steps * navigation.STEP_DEGREES)
        )

    def fit(self) -> None:
        self.state.jump(self.state.fitted(self.panel_width))
        self._fitted = self.state.displayed_system, self.state.frame

    def new_flame(self) -> None:
        self.discovery.new_flame()
        self.maps.show()

    def copy(self) -> None:
        self.clipboard.set_clipboard(self.saver.flame_xml())
        self.notifications.show("copied the flame's XML")

    def paste(self) -> None:
        self.document.paste(self.clipboard.clipboard())

    def show_print_dialog(self) -> None:
        self.discovery.close_grid()
        self.printer.show_dialog()

    def show_palette_dialog(self) -> None:
        text = (
            "Add the palettes of a gradient file or a pack of flames, or the colours of an image."
        )
        suffixes = *PALETTE_SUFFIXES, *READABLE, *silhouette.SUFFIXES, ".xml"
        self.notifications.dialog = FileDialog(text, "Add", self.palettes.read, suffixes)

    def drop(self, path: str) -> None:
        """Open a dropped file. An image that holds no scene becomes the collage's target."""
        if path.lower().endswith(PALETTE_SUFFIXES):
            self.palettes.read(path)
        elif is_plain_image(path):
            self.discovery.close_grid()
            self.geometry.set_target(read_target(path), self.panel_width)
        else:
            self.document.open(path)

    def _update_box(self, box: Box, system: System) -> None:
        """Use the attractor's new box, unless it has shrunk so far that no map could be dragged."""
        has_size = _MAX_SHRINKAGE * navigation.side_of(box) > navigation.side_of(self.state.box)
        if has_size and system == self.state.displayed_system:
            self.state.vantage.box = handles.padded(box)
            if self._fitted == (system, self.state.frame):  # That fit came too soon after an edit.
                self.fit()
