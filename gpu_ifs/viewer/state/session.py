"""A sitting at the window, without the window: its parts, and all that its user can ask of them."""

from collections.abc import Callable
from dataclasses import replace

from gpu_ifs.errors import InputError, printable
from gpu_ifs.model.camera import Box, Size
from gpu_ifs.model.scene import Scene
from gpu_ifs.model.system import System, System3D
from gpu_ifs.model.tone import PALETTES
from gpu_ifs.rendering.live.messages import Bounds, LiveFrame, Refusal, Update, ViewRequest
from gpu_ifs.viewer.render_process import RendererOptions
from gpu_ifs.viewer.state import edits, handles, navigation
from gpu_ifs.viewer.state.document import Document
from gpu_ifs.viewer.state.exports import PrintRenderer, Screenshots
from gpu_ifs.viewer.state.geometry_tools import GeometryTools, read_target
from gpu_ifs.viewer.state.notifications import Notifications
from gpu_ifs.viewer.state.pointer import NOTCH, Pointer
from gpu_ifs.viewer.state.source import Source, is_plain_image
from gpu_ifs.viewer.state.view_state import ViewState

_NARROWEST_FOR_PANEL = 700  # Pixels of an ordinary screen.
_SHRUNK = 1000
_PAN_SHARE = 0.1  # Of the window's height, for a key.


class Session:
    def __init__(
        self,
        source: Source,
        scene: Scene,
        size: Size,
        setting: RendererOptions,
        log: Callable[[str], None],
    ) -> None:
        """`scene` is the source's, with any options applied."""
        self.state = ViewState(scene, source.box, size)
        self.notifications = Notifications(log)
        self.document = Document(source, self.state, self.notifications)
        self.printer = PrintRenderer(self.state, self.notifications, setting)
        self.screenshots = Screenshots(self.notifications)
        self.pointer = Pointer(self.state)
        self.geometry = GeometryTools(self.state, self.notifications)

        self.wants_panel: bool | None = None  # None leaves it to the window's width.
        self.shows_help = self.is_full_screen = False
        self.wants_screenshot = self.is_over = False

        self.wish: ViewRequest | None = None
        self.first_serial = 0  # Of the wishes since the view last jumped.
        self.shot: LiveFrame | None = None
        self.refusal: str | None = None
        self._jumps = self._system_serial = 0
        self._bounds: Bounds | None = None

    def new_request(self) -> ViewRequest | None:
        """None if nothing has changed that the picture would show."""
        state, last = self.state, self.wish
        camera = state.frame.camera()
        scene = Scene(
            state.displayed_system, camera=camera, tone=state.tone, supersample=state.supersample
        )
        has_jumped, self._jumps = self._jumps != state.jumps, state.jumps
        if last and (last.scene, last.size) == (scene, state.size):
            return None
        self.wish = ViewRequest(last.serial + 1 if last else 1, scene, state.size)
        if has_jumped:
            self.first_serial = self.wish.serial
        if not last or last.scene.system != scene.system:
            self._system_serial = self.wish.serial
        return self.wish

    def hear(self, news: Update) -> None:
        if isinstance(news, LiveFrame):
            self.shot, self.refusal = news, None
        elif isinstance(news, Refusal):
            self.refusal = news.reason
        else:
            self._bounds = news

    def poll(self) -> None:
        """During a drag, the box and the file wait, or the map would slip from the hand."""
        self.printer.poll()
        self.screenshots.poll()
        self.geometry.poll(self.pointer.at)
        if self.pointer.is_holding:
            return
        bounds, self._bounds = self._bounds, None
        if bounds and self.wish and bounds.serial >= self._system_serial:
            self._take_box(bounds.box, self.wish.scene.system)
        self.document.poll()

    @property
    def shows_panel(self) -> bool:
        has_room = self.state.size[0] >= _NARROWEST_FOR_PANEL * self.pointer.scale
        return has_room if self.wants_panel is None else self.wants_panel

    @property
    def panel_width(self) -> int:
        """As last drawn."""
        return self.pointer.hidden_left

    @property
    def title(self) -> str:
        path, star = self.document.source.path, "*" if self.document.is_modified else ""
        parts = [self.state.name[:100] + star, *([path.name] if path else []), "gpu-ifs"]
        return printable(" - ".join(parts))

    @property
    def is_waiting(self) -> bool:
        """For the first picture of the latest wish."""
        return not self.refusal and not (
            self.shot and self.wish and self.shot.serial == self.wish.serial
        )

    @property
    def is_idle(self) -> bool:
        return bool(self.refusal or (self.shot and self.shot.progress == 1 and not self.is_waiting))

    def close(self) -> None:
        def end() -> None:
            self.is_over = True

        self.document.before_leaving(end)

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
        self._check_is_flat()
        self.state.shows_polygon = not self.state.shows_polygon
        if self.state.shows_polygon and self.state.is_fitted:
            self.state.look(self.state.fitted(self.panel_width))

    def toggle_editor(self) -> None:
        self._check_is_flat()
        self.state.is_editing = not self.state.is_editing
        # The fitted view has no room for handles, and takes no account of the panel.
        if self.state.is_editing and self.state.is_fitted:
            self.state.look(self.state.fitted(self.panel_width))

    def take_screenshot(self) -> None:
        self.wants_screenshot = True

    def pan(self, right: int, down: int) -> None:
        state, step = self.state, round(_PAN_SHARE * self.state.size[1])
        state.look(navigation.panned(state.frame, state.size, (-right * step, -down * step)))

    def zoom(self, notches: int) -> None:
        state, (width, height) = self.state, self.state.size
        middle = width / 2, height / 2
        state.look(navigation.zoomed(state.frame, state.size, middle, NOTCH**notches))

    def turn(self, steps: int) -> None:
        self.state.look(navigation.turned(self.state.frame, steps * navigation.STEP_DEGREES))

    def fit(self) -> None:
        self.state.jump(self.state.fitted(self.panel_width))

    def next_palette(self) -> None:
        palettes, tone = list(PALETTES.values()), self.state.tone
        index = palettes.index(tone.palette) + 1 if tone.palette in palettes else 0
        self.state.retone(replace(tone, palette=palettes[index % len(palettes)]))

    def select_next(self, by: int) -> None:
        self._check_is_flat()
        self.state.select(self.state.selected + by * self.state.is_editing)
        self.state.is_editing = True

    def add_map(self) -> None:
        self._reshape(edits.added(self.state.system, self.state.handle_box), select=-1)

    def copy_map(self) -> None:
        state = self.state
        self._reshape(edits.copied(state.system, state.selected, state.handle_box), select=-1)

    def flip_map(self, upside_down: bool) -> None:
        state = self.state
        self._reshape(edits.flipped(state.system, state.selected, state.handle_box, upside_down))

    def delete_map(self) -> None:
        self._reshape(edits.deleted(self.state.system, self.state.selected))

    def balance(self) -> None:
        self.state.edit(edits.balanced(self.state.system))

    def drop(self, path: str) -> None:
        """An image that holds no scene becomes the target."""
        if is_plain_image(path):
            self.geometry.set_target(read_target(path), self.panel_width)
        else:
            self.document.open(path)

    def _check_is_flat(self) -> None:
        if isinstance(self.state.system, System3D):
            raise InputError("a 3D system is edited in its file, which reloads when it is saved")

    def _take_box(self, box: Box, system: System) -> None:
        """An attractor that has shrunk to a point keeps its box, or no map could be held."""
        has_size = _SHRUNK * navigation.side_of(box) > navigation.side_of(self.state.box)
        if has_size and system == self.state.displayed_system:
            self.state.box = handles.padded(box)

    def _reshape(self, system: System, select: int | None = None) -> None:
        self.state.edit(system)
        self.state.is_editing = True
        if select is not None:
            self.state.select(select)
