"""The small widgets and the measures that all panels share."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from itertools import pairwise

from slimgui import imgui

from gpu_ifs.errors import printable
from gpu_ifs.model.tone import Color, Palette
from gpu_ifs.viewer.state.navigation import Pixel
from gpu_ifs.viewer.state.session import Session

PANEL_WIDTH, LABEL_WIDTH = 19.5, 6.4  # In ems.
_STRIP_STEPS = 48
_HEX = re.compile(r"#?([0-9a-fA-F]{6})")

_FIXED = (
    imgui.WindowFlags.NO_TITLE_BAR
    | imgui.WindowFlags.NO_RESIZE
    | imgui.WindowFlags.NO_MOVE
    | imgui.WindowFlags.NO_FOCUS_ON_APPEARING
)
# These are easy to tell apart. None is red, which marks a map that does not contract.
_MAP_COLORS = ("ffc45c", "6cc8ff", "ff8ad8", "b8f060", "b49cff", "5cf0d0", "fff08c", "d8d8e0")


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
    is_behind: bool = False,
) -> Iterator[None]:
    """Lay out the block in a window that cannot be moved. A side of 0 fits the contents."""
    imgui.set_next_window_pos(at, pivot=pivot)
    imgui.set_next_window_size(size)
    passive = imgui.WindowFlags.NO_INPUTS | imgui.WindowFlags.NO_SCROLLBAR
    flags = _FIXED if takes_input else _FIXED | passive
    imgui.begin(
        name, flags=flags | imgui.WindowFlags.NO_BRING_TO_FRONT_ON_FOCUS if is_behind else flags
    )
    yield
    imgui.end()


@contextmanager
def scope(name: str) -> Iterator[None]:
    """Keep the block's widgets apart from others with the same labels."""
    imgui.push_id(name)
    yield
    imgui.pop_id()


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


def map_color(index: int, has_light_background: bool = False) -> Color:
    """Return the colour that marks a map. It is darker on a light background."""
    light = bytes.fromhex(_MAP_COLORS[index % len(_MAP_COLORS)])
    red, green, blue = (
        (round(170 * (level / 255) ** 2.5) for level in light) if has_light_background else light
    )
    return red, green, blue


def safe_label(name: str) -> str:
    """Return a name as a label. Dear ImGui would hide all that follows a double hash."""
    return printable(name[:60]).replace("#", "# ").strip()


def elided(text: str, width: float, keeps_end: bool = False) -> str:
    """Return the text, cut short with dots if it is wider than `width`."""
    shown, kept = text, min(len(text), 200)
    while kept and imgui.calc_text_size(shown)[0] > width:
        kept -= 1
        shown = "..." + text[len(text) - kept :] if keeps_end else text[:kept] + "..."
    return shown


def room() -> float:
    """Return the width that is left on the line."""
    return imgui.get_content_region_avail()[0]


def column_width(count: int) -> float:
    """Return the width of each of `count` widgets that share the rest of the line."""
    return (room() - (count - 1) * imgui.get_style().item_spacing[0]) / count


def caption(text: str, width: float = LABEL_WIDTH) -> None:
    """Lay out the label of the widget that follows. `width` is in ems."""
    x, y = imgui.get_cursor_screen_pos()
    at, color = (x, y + imgui.get_style().frame_padding[1]), imgui.Col.TEXT_DISABLED
    imgui.get_window_draw_list().add_text(at, imgui.get_color_u32(color), elided(text, em(width)))
    imgui.set_cursor_screen_pos((round(x + em(width)), y))


def buttons(
    session: Session,
    actions: Mapping[str, Callable[[], None] | None],
    tips: Mapping[str, str] | None = None,
    lit: Collection[str] = (),
) -> None:
    """Lay out a row of buttons as wide as the window. One whose action is None is disabled.

    Those named in `lit` are switches that are on.
    """
    widths = [imgui.calc_text_size(label)[0] for label in actions]
    padding = column_width(len(actions)) - sum(widths) / len(actions)
    for index, ((label, action), width) in enumerate(zip(actions.items(), widths, strict=True)):
        if index:
            imgui.same_line()
        imgui.begin_disabled(action is None)
        for part in (imgui.Col.BUTTON, imgui.Col.BUTTON_HOVERED):
            color = imgui.get_color_u32(imgui.Col.BUTTON_ACTIVE if label in lit else part)
            imgui.push_style_color(part, color)
        if imgui.button(label, (width + padding, 0)) and action:
            with session.notifications.showing_errors():
                action()
        imgui.pop_style_color(2)
        if tips and label in tips:
            imgui.set_item_tooltip(tips[label])
        imgui.end_disabled()


def section(label: str) -> bool:
    """Lay out the heading of a part of the panel, and return whether it is unfolded."""
    return imgui.collapsing_header(label)[0]


def fold(label: str, starts_open: bool = False) -> bool:
    """Do the same for a smaller part, within a section."""
    flags = imgui.TreeNodeFlags.NO_TREE_PUSH_ON_OPEN | imgui.TreeNodeFlags.SPAN_AVAIL_WIDTH
    return imgui.tree_node(
        label, flags | imgui.TreeNodeFlags.DEFAULT_OPEN if starts_open else flags
    )


def draw_strip(palette: Palette, low: Pixel, high: Pixel, steps: int = _STRIP_STEPS) -> None:
    """Draw the palette from left to right, between two corners."""
    last = len(palette.stops) - 1
    steps = max(min(last, steps), 1)
    colors = [packed(palette.stops[round(last * step / steps)]) for step in range(steps + 1)]
    fill, width = imgui.get_window_draw_list().add_rect_filled_multi_color, high[0] - low[0]
    for step, (start, end) in enumerate(pairwise(colors)):
        left, right = (low[0] + width * (step + side) / steps for side in (0, 1))
        fill((left, low[1]), (right, high[1]), start, end, end, start)


def color_field(label: str, color: Color) -> Color | None:
    """Lay out a colour's swatch and its hex code. Return the colour if it has been changed."""
    red, green, blue = color
    channels = red / 255, green / 255, blue / 255
    caption(label)
    if imgui.color_button(f"##{label} swatch", (*channels, 1), size=(em(3), 0)):
        imgui.open_popup(label)
    imgui.same_line()
    imgui.set_next_item_width(room())
    shown = f"#{bytes(color).hex()}"
    is_typed, text = imgui.input_text(f"##{label}", shown, imgui.InputTextFlags.AUTO_SELECT_ALL)
    if is_typed and (digits := _HEX.fullmatch(text.strip())):
        red, green, blue = bytes.fromhex(digits[1])
        return red, green, blue
    changed, flags = False, imgui.ColorEditFlags
    imgui.set_next_window_pos((0, imgui.get_cursor_screen_pos()[1]), imgui.Cond.APPEARING)
    if imgui.begin_popup(label):
        _keep_on_screen()
        imgui.set_next_item_width(em(PANEL_WIDTH - 1.5))
        changed, channels = imgui.color_picker3(
            "##picker",
            channels,
            flags.NO_OPTIONS | flags.NO_SMALL_PREVIEW | flags.NO_SIDE_PREVIEW | flags.NO_INPUTS,
        )
        if is_pressed("ESCAPE") or is_pressed("ENTER"):
            imgui.close_current_popup()
        imgui.end_popup()
    red, green, blue = (round(255 * min(max(channel, 0), 1)) for channel in channels)
    return (red, green, blue) if changed else None


def is_pressed(key: str) -> bool:
    return imgui.is_key_pressed(getattr(imgui.Key, f"KEY_{key}"))


def arrow_step() -> int:
    """Return 1 if the down arrow has been pressed, -1 for the up arrow, and otherwise 0."""
    return is_pressed("DOWN_ARROW") - is_pressed("UP_ARROW")


def scroll_to(top: float, height: float) -> None:
    """Scroll the window as little as will show a row."""
    lowest = top + height - imgui.get_window_height()
    imgui.set_scroll_y(min(max(imgui.get_scroll_y(), lowest), top))


def _keep_on_screen() -> None:
    lowest = imgui.get_io().display_size[1] - imgui.get_window_height()
    imgui.set_window_pos((0, max(min(imgui.get_window_pos()[1], lowest), 0)))
