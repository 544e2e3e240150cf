"""Dear ImGui's context, with its style and its input."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from slimgui import imgui

from gpu_ifs.arrays import Bytes
from gpu_ifs.model.camera import Size
from gpu_ifs.viewer.state.events import Click, Event, Key, Move, Text, Wheel

_REST_SECONDS = 0.35  # A tooltip appears once the pointer has been still for this long.
_FONT_SIZE = 15
PANEL_COLOR = (22, 23, 28)
ERROR_COLOR = (1.0, 0.47, 0.42, 1.0)
ACCENT_COLOR = (0.36, 0.78, 0.92, 1.0)

_COLORS = {
    "TEXT": (0.90, 0.91, 0.93, 1),
    "TEXT_DISABLED": (0.58, 0.60, 0.65, 1),
    "WINDOW_BG": (PANEL_COLOR[0] / 255, PANEL_COLOR[1] / 255, PANEL_COLOR[2] / 255, 0.93),
    "POPUP_BG": (0.11, 0.115, 0.14, 1),
    "BORDER SEPARATOR": (0.26, 0.27, 0.32, 1),
    "FRAME_BG": (0.17, 0.18, 0.22, 1),
    "HEADER": (0.135, 0.14, 0.175, 1),
    "BUTTON FRAME_BG_HOVERED": (0.22, 0.24, 0.29, 1),
    "BUTTON_HOVERED HEADER_HOVERED FRAME_BG_ACTIVE": (0.26, 0.33, 0.41, 1),
    "BUTTON_ACTIVE HEADER_ACTIVE PLOT_HISTOGRAM": (0.22, 0.47, 0.58, 1),
    "SLIDER_GRAB": (0.22, 0.47, 0.58, 0.7),
    "CHECK_MARK SLIDER_GRAB_ACTIVE": ACCENT_COLOR,
    "MODAL_WINDOW_DIM_BG SCROLLBAR_BG": (0, 0, 0, 0),
}
_KEYS = {name: f"MOD_{name.upper()}" for name in ("ctrl", "shift", "alt")}
_KEYS |= {name: f"KEY_{name.upper()}_ARROW" for name in ("left", "right", "up", "down")}


class Gui:
    """Dear ImGui's context. It takes input events, and begins and ends each frame."""

    def __init__(self, clipboard: Callable[[], str]) -> None:
        self._clipboard = clipboard
        self._context = imgui.create_context()
        self._io = io = imgui.get_io()
        io.ini_filename = None
        io.backend_flags |= imgui.BackendFlags.RENDERER_HAS_TEXTURES
        # Each event gets a frame of its own, and frames come only with events.
        io.config_input_trickle_event_queue = io.config_input_text_cursor_blink = False
        io.config_mac_osx_behaviors = False  # The window already reports Command as "ctrl".
        self._scale, self._last_frame = 0.0, time.perf_counter()
        self._last_input = self._last_frame
        self.images: dict[int, Bytes] = {}  # The last frame drew these, by their textures' IDs.

        _load_fonts(io.fonts)
        style = imgui.get_style()
        style.hover_flags_for_tooltip_mouse = int(imgui.HoveredFlags.DELAY_NORMAL)
        for names, color in _COLORS.items():
            for name in names.split():
                style.colors[getattr(imgui.Col, name)] = color

    @property
    def has_mouse(self) -> bool:
        return self._io.want_capture_mouse

    @property
    def has_keyboard(self) -> bool:
        return (
            self._io.want_text_input
            or _has_popup()
            or (self.has_mouse and imgui.is_any_item_active())
        )

    @property
    def shows_tooltips(self) -> bool:
        """Whether the pointer rests on the widgets. Dear ImGui's own timer would need frames."""
        return self.has_mouse and time.perf_counter() > self._last_input + _REST_SECONDS

    def texture_id(self, pixels: Bytes) -> int:
        """Return the ID by which to draw an image in this frame."""
        self.images[id(pixels)] = pixels
        return id(pixels)

    def feed(self, event: Event) -> None:
        io, self._last_input = self._io, time.perf_counter()
        if isinstance(event, Move):
            io.add_mouse_pos_event(*event.to)
        elif isinstance(event, Click):
            io.add_mouse_button_event(event.button, event.is_down)
        elif isinstance(event, Wheel):
            io.add_mouse_wheel_event(0, event.notches)
        elif isinstance(event, Text):
            io.add_input_character(ord(event.character))
        elif event == Key("v") and io.key_ctrl:  # slimgui cannot read the system's clipboard.
            # While Ctrl is down, Dear ImGui would take the text for a shortcut.
            io.add_key_event(imgui.Key.MOD_CTRL, False)
            io.add_input_characters_utf8(self._clipboard().strip())
        elif isinstance(event, Key):
            name = _KEYS.get(event.name, f"KEY_{event.name.upper()}")
            if key := getattr(imgui.Key, name, None):
                io.add_key_event(key, event.is_down)

    @contextmanager
    def frame(self, size: Size, scale: float) -> Iterator[None]:
        """Begin a frame, let the block lay out its widgets, and end it."""
        now = time.perf_counter()
        self._io.display_size, self._io.delta_time = size, min(max(now - self._last_frame, 1e-4), 1)
        self._last_frame = now
        if scale != self._scale:
            self._rescale(scale)
        imgui.get_style().hover_delay_normal = 0 if self.shows_tooltips else math.inf
        self.images = {}
        imgui.new_frame()  # type: ignore[no-untyped-call]
        imgui.push_font(None, round(_FONT_SIZE * scale))
        yield
        imgui.pop_font()
        imgui.render()

    def close(self) -> None:
        imgui.destroy_context(self._context)

    def _rescale(self, scale: float) -> None:
        style, self._scale = imgui.get_style(), scale
        style.window_padding = (round(10 * scale), round(8 * scale))
        style.frame_padding = (round(6 * scale), round(3 * scale))
        style.item_spacing = style.item_inner_spacing = (round(5 * scale), round(4 * scale))
        style.frame_rounding = style.grab_rounding = style.popup_rounding = 3 * scale
        style.scrollbar_size, style.grab_min_size = 10 * scale, 6 * scale
        style.indent_spacing = round(10 * scale)
        style.separator_text_padding = (0, round(3 * scale))
        style.separator_text_border_size, style.window_border_size = scale, 0


def _has_popup() -> bool:
    return imgui.is_popup_open("", imgui.PopupFlags.ANY_POPUP)


def _load_fonts(atlas: imgui.FontAtlas) -> None:
    """Load Pillow's built-in font, which reads well, and Dear ImGui's for the letters it lacks."""
    from PIL import ImageFont

    fallback = imgui.FontConfig()
    fallback.size_pixels = _FONT_SIZE
    if outlines := getattr(ImageFont.load_default(), "font_bytes", None):
        atlas.add_font_from_memory_ttf(outlines, _FONT_SIZE)
        fallback.merge_mode = True
    atlas.add_font_default(fallback)
