"""Labelled numbers. A drag changes one smoothly, and a click types it exactly."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

from slimgui import imgui

from gpu_ifs.errors import InputError
from gpu_ifs.model.numbers import exact, exact_text
from gpu_ifs.viewer.state.session import Session
from gpu_ifs.viewer.ui.widgets import LABEL_WIDTH, caption, em, room

GESTURE = "widget"  # All that one widget changes while it is held is one step of undo.

_DRAG_EMS = 14  # A drag this long crosses a scale's whole range.
_THRESHOLD_EMS = 0.2  # A press that moves less than this is a click.
_FINE = 0.1  # Shift slows a drag by this factor.

Apply = Callable[[Fraction], None]


@dataclass(frozen=True)
class Scale:
    """How a drag moves a number. A typed number may lie outside the range.

    An open scale has no ends, and its range only sets the speed.
    """

    low: float
    high: float
    is_open: bool = False
    is_logarithmic: bool = False
    is_whole: bool = False
    skips_zero: bool = False  # A variation of weight 0 drops out, which would need a new kernel.

    def share(self, value: float) -> float:
        """Return how far along the range a value lies."""
        if self.is_logarithmic:
            return math.log(max(value, self.low / 100) / self.low, self.high / self.low)
        return (value - self.low) / (self.high - self.low)

    def value(self, share: float) -> Fraction:
        if self.is_logarithmic:
            return exact(f"{self.low * (self.high / self.low) ** min(max(share, -9), 9):.4g}")
        places = 0 if self.is_whole else 3 - math.floor(math.log10(self.high - self.low))
        value = round(exact(self.low + share * (self.high - self.low)), places)
        return Fraction(1, 10**places) if self.skips_zero and not value else value


SHARE, FREE = Scale(0, 1), Scale(-0.5, 0.5, is_open=True)
DEGREES = Scale(-90, 90, is_open=True)


@dataclass
class _Edit:
    """A number that is being changed: how it began, how far a drag has taken it, and any error."""

    label: str
    value: Fraction
    text: str = ""
    share: float = 0.0
    pointer_x: float = 0.0
    has_moved: bool = False
    error: str = ""


class NumberFields:
    """Lays out numbers, and follows the one that is being dragged or typed."""

    def __init__(self, session: Session) -> None:
        self._notifications, self._state = session.notifications, session.state
        self._typed: dict[int, _Edit] = {}  # For one frame after Tab, there are two.
        self._dragged = _Edit("", Fraction(0))
        # This is the system as it was before the edit, for numbers that change others with them.
        self.system_before = self._state.system

    def lay_out(
        self,
        label: str,
        value: float | Fraction,
        scale: Scale,
        apply: Apply,
        tip: str = "",
        width: float = 0,
        label_width: float = LABEL_WIDTH,
    ) -> None:
        """Lay out one number. `apply` gets each new value, and may refuse it with InputError.

        `width` includes the label, and is the rest of the line by default.
        """
        width = (width or room()) - round(em(label_width))
        caption(label, label_width)
        corner, size = imgui.get_cursor_screen_pos(), (max(width, 1), imgui.get_frame_height())
        is_hovered = False
        if all(label != edit.label for edit in self._typed.values()):
            # The button comes first, so it takes the pointer. Tab still reaches the text under it.
            is_clicked = imgui.invisible_button(f"drag {label}", size)
            is_hovered = imgui.is_item_hovered() or imgui.is_item_active()
            self._drag(label, value, scale, apply)
            if tip and not imgui.is_item_active():
                imgui.set_item_tooltip(tip)
            imgui.same_line()
            imgui.set_cursor_screen_pos(corner)
            if is_clicked and not self._dragged.has_moved:
                imgui.set_keyboard_focus_here()
        _draw_bar(corner, size, None if scale.is_open else scale.share(float(value)), is_hovered)
        imgui.set_next_item_width(size[0])
        imgui.push_style_color(imgui.Col.FRAME_BG, 0)
        self._type(label, value, _text_of(value, min(int(size[0] / em(0.55)) - 1, 9)), apply)
        imgui.pop_style_color()

    def end_frame(self) -> None:
        """Forget a field that went away while it was being typed in."""
        if not imgui.is_any_item_active():
            self._typed.clear()
            self._state.history.end_gesture(GESTURE)

    def _drag(self, label: str, value: float | Fraction, scale: Scale, apply: Apply) -> None:
        x = imgui.get_mouse_pos()[0]
        if imgui.is_item_activated():
            self._dragged = self._begin(
                _Edit(label, exact(value), "", scale.share(float(value)), x)
            )
        edit = self._dragged
        if imgui.is_item_active() and x != edit.pointer_x:
            edit.has_moved |= abs(x - edit.pointer_x) > em(_THRESHOLD_EMS)
            if edit.has_moved:
                rate = (_FINE if imgui.get_io().key_shift else 1) / em(_DRAG_EMS)
                share = edit.share + rate * (x - edit.pointer_x)
                if not scale.is_open:  # A value that starts outside the range does not jump.
                    share = min(max(share, min(edit.share, 0)), max(edit.share, 1))
                edit.share, edit.pointer_x = share, x
                self._try(edit, apply, lambda: scale.value(share))
        if imgui.is_item_deactivated():
            self._end(edit)

    def _type(self, label: str, value: float | Fraction, shown: str, apply: Apply) -> None:
        """Apply the text after each keystroke, so that no edit waits for Enter."""
        changed, text = imgui.input_text(f"##{label}", shown, imgui.InputTextFlags.AUTO_SELECT_ALL)
        key = imgui.get_item_id()
        if imgui.is_item_activated():
            self._typed[key] = self._begin(_Edit(label, exact(value), shown))
        if edit := self._typed.get(key):
            if changed:  # What is shown may be rounded, which a mere visit must not store.
                typed = edit.value if text == edit.text else text.replace(",", ".")
                self._try(edit, apply, lambda: exact(typed))
            if imgui.is_item_deactivated():
                self._end(self._typed.pop(key))

    def _begin(self, edit: _Edit) -> _Edit:
        self.system_before = self._state.system
        self._notifications.clear_errors()
        return edit

    def _try(self, edit: _Edit, apply: Apply, number: Callable[[], Fraction]) -> None:
        """Apply a number, or if it is refused, the one from before the edit."""
        try:
            apply(number())
            edit.error = ""
        except (InputError, OverflowError) as error:
            edit.error = str(error) if isinstance(error, InputError) else "the number is too large"
            apply(edit.value)

    def _end(self, edit: _Edit) -> None:
        self._state.history.end_gesture(GESTURE)
        if edit.error:
            self._notifications.show_error(f"{edit.label}: {edit.error}")


@lru_cache(maxsize=256)
def _text_of(value: float | Fraction, longest: int) -> str:
    """Return the number exactly if that takes at most so many characters, and otherwise rounded."""
    text = exact_text(exact(value))
    return text if len(text) <= longest else f"{float(value):.{max(longest - 4, 3)}g}"


def _draw_bar(
    corner: tuple[float, float], size: tuple[float, float], share: float | None, is_hovered: bool
) -> None:
    (x, y), rounding = corner, imgui.get_style().frame_rounding
    fill = imgui.get_window_draw_list().add_rect_filled
    back = imgui.Col.FRAME_BG_HOVERED if is_hovered else imgui.Col.FRAME_BG
    fill(corner, (x + size[0], y + size[1]), imgui.get_color_u32(back), rounding)
    if share is not None and share > 0:
        color = imgui.get_color_u32(imgui.Col.SLIDER_GRAB, 0.7)
        fill(corner, (x + size[0] * min(share, 1), y + size[1]), color, rounding)
