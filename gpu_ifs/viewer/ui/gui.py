"""Dear ImGui's context, with its style and input, and the widgets that all panels share."""

import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from itertools import pairwise

from slimgui import imgui

from gpu_ifs.model.camera import Size
from gpu_ifs.model.tone import Color, Palette
from gpu_ifs.viewer.state.events import Click, Event, Key, Move, Text, Wheel
from gpu_ifs.viewer.state.session import Session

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
    "BUTTON FRAME_BG_HOVERED HEADER": (0.22, 0.24, 0.29, 1),
    "BUTTON_HOVERED HEADER_HOVERED FRAME_BG_ACTIVE": (0.26, 0.33, 0.41, 1),
    "BUTTON_ACTIVE HEADER_ACTIVE PLOT_HISTOGRAM": (0.22, 0.47, 0.58, 1),
    "SLIDER_GRAB": (0.22, 0.47, 0.58, 0.7),
    "CHECK_MARK SLIDER_GRAB_ACTIVE": ACCENT_COLOR,
    "MODAL_WINDOW_DIM_BG SCROLLBAR_BG": (0, 0, 0, 0),
}
_KEYS = {name: f"MOD_{name.upper()}" for name in ("ctrl", "shift", "alt")}
_KEYS |= {name: f"KEY_{name.upper()}_ARROW" for name in ("left", "right", "up", "down")}
_FIXED = (
    imgui.WindowFlags.NO_TITLE_BAR
    | imgui.WindowFlags.NO_RESIZE
    | imgui.WindowFlags.NO_MOVE
    | imgui.WindowFlags.NO_FOCUS_ON_APPEARING
)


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

        _load_fonts(io.fonts)
        style = imgui.get_style()
        style.hover_flags_for_tooltip_mouse = int(imgui.HoveredFlags.DELAY_NONE)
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

    def feed(self, event: Event) -> None:
        io = self._io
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
    def frame(self, size: Size, scale: float, has_dialog: bool) -> Iterator[None]:
        """Begin a frame, let the block lay out its widgets, and end it."""
        now = time.perf_counter()
        self._io.display_size, self._io.delta_time = size, min(max(now - self._last_frame, 1e-4), 1)
        self._last_frame = now
        if scale != self._scale:
            self._rescale(scale)
        # Keyboard navigation is on only in an open list, which needs the arrows and Escape.
        # Elsewhere it would make Tab stop at every button.
        flags, has_open_list = imgui.ConfigFlags, _has_popup() and not has_dialog
        self._io.config_flags = flags.NAV_ENABLE_KEYBOARD if has_open_list else flags.NONE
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


def em(count: float) -> float:
    """Return `count` times the font's height, in pixels."""
    return count * imgui.get_font_size()


@contextmanager
def fixed_window(
    name: str,
    at: tuple[float, float],
    pivot: tuple[float, float] = (0, 0),
    size: tuple[float, float] = (0, 0),
    takes_input: bool = True,
) -> Iterator[None]:
    """Lay out the block in a window that cannot be moved. A side of 0 fits the contents."""
    imgui.set_next_window_pos(at, pivot=pivot)
    imgui.set_next_window_size(size)
    passive = imgui.WindowFlags.NO_INPUTS | imgui.WindowFlags.NO_SCROLLBAR
    imgui.begin(name, flags=_FIXED if takes_input else _FIXED | passive)
    yield
    imgui.end()


def wrapped_text(
    text: str, width: float, color: tuple[float, float, float, float] | None = None
) -> None:
    imgui.push_text_wrap_pos(imgui.get_cursor_pos_x() + width)
    if color:
        imgui.text_colored(color, text)
    else:
        imgui.text(text)
    imgui.pop_text_wrap_pos()


def visible_rows(count: int, height: float) -> Iterator[int]:
    """Yield the index of each row that is scrolled into view, with the cursor placed at it."""
    top = imgui.get_cursor_pos_y()
    first = max(int((imgui.get_scroll_y() - top) / height) - 1, 0)
    for index in range(first, min(first + int(imgui.get_window_height() / height) + 3, count)):
        imgui.set_cursor_pos_y(top + index * height)
        yield index
    imgui.set_cursor_pos_y(top + count * height)
    imgui.dummy((0, 0))


def packed(color: Color, alpha: float = 1.0) -> int:
    """Return the colour as Dear ImGui's 32-bit integer."""
    red, green, blue = color
    return red | green << 8 | blue << 16 | round(255 * alpha) << 24


def buttons(session: Session, actions: Mapping[str, Callable[[], None] | None]) -> None:
    """Lay out a row of buttons as wide as the window. One whose action is None is disabled."""
    widths = [imgui.calc_text_size(label)[0] for label in actions]
    gaps = imgui.get_style().item_spacing[0] * (len(actions) - 1)
    padding = (imgui.get_content_region_avail()[0] - gaps - sum(widths)) / len(actions)
    for index, ((label, action), width) in enumerate(zip(actions.items(), widths, strict=True)):
        if index:
            imgui.same_line()
        imgui.begin_disabled(action is None)
        if imgui.button(label, (width + padding, 0)) and action:
            with session.notifications.showing_errors():
                action()
        imgui.end_disabled()


def slider(
    label: str, value: float, low: float, high: float, number_format: str = "%.2f"
) -> float | None:
    """Lay out a slider, and return its value if that has changed. Ctrl+click types a value."""
    flags = imgui.SliderFlags.ALWAYS_CLAMP
    if low > 0:
        flags |= imgui.SliderFlags.LOGARITHMIC
    changed, new = imgui.slider_float(label, value, low, high, number_format, flags)
    return float(f"{new:.5g}") if changed else None  # Float32's last digits are noise.


def gradient(palette: Palette, width: float) -> None:
    """Lay out a thin strip that shows the palette."""
    (x, y), height = imgui.get_cursor_screen_pos(), em(0.35)
    stops = [packed(stop) for stop in palette.stops[:: len(palette.stops) // 32 or 1]]
    pairs = list(pairwise(stops)) or [(stops[0], stops[0])]
    for index, (start, end) in enumerate(pairs):
        left, right = (x + width * (index + side) / len(pairs) for side in (0, 1))
        fill = imgui.get_window_draw_list().add_rect_filled_multi_color
        fill((left, y), (right, y + height), start, end, end, start)
    imgui.dummy((width, height))
