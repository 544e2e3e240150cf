"""The whole state of the viewer, and the commands that keys and buttons run."""

from collections.abc import Callable
from dataclasses import replace

from gpu_ifs.animation.loops import looped
from gpu_ifs.errors import InputError, message_lines, printable
from gpu_ifs.model.camera import Box, Size
from gpu_ifs.model.scene import Scene
from gpu_ifs.model.system import System
from gpu_ifs.model.tone import PALETTES
from gpu_ifs.rendering.live.messages import Bounds, LiveFrame, Refusal, Update, ViewRequest
from gpu_ifs.viewer.render_process import RendererOptions
from gpu_ifs.viewer.state import edits, handles, navigation
from gpu_ifs.viewer.state.document import Document
from gpu_ifs.viewer.state.exports import PrintRenderer, Screenshots
from gpu_ifs.viewer.state.geometry_tools import GeometryTools, read_target
from gpu_ifs.viewer.state.notifications import Notifications
from gpu_ifs.viewer.state.playback import Playback
from gpu_ifs.viewer.state.pointer import ZOOM_PER_NOTCH, Pointer
from gpu_ifs.viewer.state.source import Source, is_plain_image
from gpu_ifs.viewer.state.view_state import ViewState

_MIN_WIDTH_FOR_PANEL = 700  # This is in pixels at a display scale of 1.
_MAX_SHRINKAGE = 1000
_PAN_STEP = 0.1  # An arrow key pans by this part of the window's height.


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
    ) -> None:
        """`scene` is the source's scene with the command line's options applied."""
        self.state = ViewState(scene, source.box, size)
        self.notifications = Notifications(log)
        self.document = Document(source, self.state, self.notifications)
        self.printer = PrintRenderer(self.state, self.notifications, options)
        self.screenshots = Screenshots(self.notifications)
        self.pointer = Pointer(self.state)
        self.playback = Playback(self.state)
        self.geometry = GeometryTools(self.state, self.notifications)

        self.wants_panel: bool | None = None  # None leaves it to the window's width.
        self.shows_help = self.is_full_screen = False
        self.wants_screenshot = self.is_closed = False

        self.request: ViewRequest | None = None
        self.jump_serial = 0  # This is the serial of the first request after the last jump.
        self.live_frame: LiveFrame | None = None
        self.refusal: str | None = None  # This says why the renderer cannot draw the scene.
        self._jump_count = self._system_serial = 0
        self._bounds: Bounds | None = None

    def new_request(self) -> ViewRequest | None:
        """Return the next request for the renderer, or None if the picture would be the same."""
        state, last = self.state, self.request
        camera = state.frame.camera()
        scene = Scene(
            looped(state.displayed_system, state.phase),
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
            self.live_frame, self.refusal = update, None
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
        if self.pointer.is_dragging_handle:
            return
        bounds, self._bounds = self._bounds, None
        if bounds and self.request and bounds.serial >= self._system_serial:
            self._update_box(bounds.box, self.request.scene.system)
        self.document.poll()

    @property
    def shows_panel(self) -> bool:
        has_room = self.state.size[0] >= _MIN_WIDTH_FOR_PANEL * self.pointer.scale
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
        if self.shows_help:
            self.shows_help = False
        else:
            self.close()

    def toggle_help(self) -> None:
        self.shows_help = not self.shows_help

    def toggle_panel(self) -> None:
        self.wants_panel = not self.shows_panel

    def toggle_full_screen(self) -> None:
        self.is_full_screen = not self.is_full_screen

    def toggle_polygon(self) -> None:
        self._check_is_2d()
        self.state.shows_polygon = not self.state.shows_polygon
        if self.state.shows_polygon and self.state.is_default_view:
            self.state.move_camera(self.state.fitted(self.panel_width))

    def toggle_editor(self) -> None:
        self._check_is_2d()
        self.state.is_editing = not self.state.is_editing
        # The default view leaves no room for the handles or the panel.
        if self.state.is_editing and self.state.is_default_view:
            self.state.move_camera(self.state.fitted(self.panel_width))

    def take_screenshot(self) -> None:
        self.wants_screenshot = True

    def pan(self, right: int, down: int) -> None:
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

    def next_palette(self) -> None:
        palettes, tone = list(PALETTES.values()), self.state.tone
        index = palettes.index(tone.palette) + 1 if tone.palette in palettes else 0
        self.state.set_tone(replace(tone, palette=palettes[index % len(palettes)]))

    def select_next(self, by: int) -> None:
        """Select the map `by` places on. If the editor is hidden, only show it."""
        self._check_is_2d()
        self.state.select(self.state.selected + by * self.state.is_editing)
        self.state.is_editing = True

    def add_map(self) -> None:
        self._edit_maps(edits.added(self.state.system, self.state.handle_box), select=-1)

    def copy_map(self) -> None:
        state = self.state
        self._edit_maps(edits.copied(state.system, state.selected, state.handle_box), select=-1)

    def flip_map(self, upside_down: bool) -> None:
        state = self.state
        self._edit_maps(edits.flipped(state.system, state.selected, state.handle_box, upside_down))

    def delete_map(self) -> None:
        self._edit_maps(edits.deleted(self.state.system, self.state.selected))

    def balance(self) -> None:
        self.state.set_system(edits.balanced(self.state.system))

    def drop(self, path: str) -> None:
        """Open a dropped file. An image that holds no scene becomes the collage's target."""
        if is_plain_image(path):
            self.geometry.set_target(read_target(path), self.panel_width)
        else:
            self.document.open(path)

    def _check_is_2d(self) -> None:
        if self.state.is_3d:
            raise InputError(
                "a 3D system can only be edited in its file, which is reloaded when you save it"
            )

    def _update_box(self, box: Box, system: System) -> None:
        """Use the attractor's new box, unless it has shrunk so far that no map could be dragged."""
        has_size = _MAX_SHRINKAGE * navigation.side_of(box) > navigation.side_of(self.state.box)
        if has_size and system == self.state.displayed_system:
            self.state.box = handles.padded(box)

    def _edit_maps(self, system: System, select: int | None = None) -> None:
        self.state.set_system(system)
        self.state.is_editing = True
        if select is not None:
            self.state.select(select)
