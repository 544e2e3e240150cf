"""What floats over the picture: the status line, notices, help, dialogs and the maps' handles."""

from slimgui import imgui

from gpu_ifs.errors import InputError, printable
from gpu_ifs.model.numbers import abbreviated
from gpu_ifs.model.tone import Color
from gpu_ifs.viewer.state.controls import COMMANDS
from gpu_ifs.viewer.state.handles import Handle, HandleKind, Outline
from gpu_ifs.viewer.state.navigation import Pixel
from gpu_ifs.viewer.state.notifications import Dialog
from gpu_ifs.viewer.state.session import Session
from gpu_ifs.viewer.ui.gui import ACCENT_COLOR, ERROR_COLOR, em, fixed_window, packed, wrapped_text

_DIALOG_WIDTH = 32  # In ems.

# A letter with no symmetry, in the box's upper left, shows how a map turns and mirrors.
_LETTER_F = ([(0.07, 0.76), (0.07, 0.93), (0.19, 0.93)], [(0.07, 0.855), (0.16, 0.855)])
# These are easy to tell apart. None is red, which marks a map that does not contract.
_COLORS = ("ffc45c", "6cc8ff", "ff8ad8", "b8f060", "b49cff", "5cf0d0", "fff08c", "d8d8e0")
_RED: Color = (255, 64, 48)


def status_text(session: Session, backend: str, fps: float) -> str:
    live_frame, digits = session.live_frame, session.state.zoom_digits
    if session.refusal or not live_frame:
        stage = "stopped" if session.refusal else "starting"
    elif session.playback.is_playing:
        stage = "playing"
    elif session.is_idle:
        stage = "idle"
    else:
        stage = (
            "draft"
            if live_frame.progress is None or session.is_waiting
            else f"{live_frame.progress:.0%}"
        )
    zoom = (
        f"{10**digits:.3g}" if -3 < digits < 2.99 else f"{10 ** (digits % 1):.1f}e{digits // 1:.0f}"
    )
    parts = [
        backend,
        f"{abbreviated(live_frame.samples_per_second if live_frame else 0)} samples/s",
        f"{fps:.0f} fps",
        f"zoom {zoom}",
        stage,
        "H: help" if session.shows_panel else "Tab: panel",
    ]
    return "   ".join(parts)


def lay_out_status(session: Session, text: str) -> None:
    width, height = session.state.size
    (text_width, text_height), padding = (
        imgui.calc_text_size(text),
        imgui.get_style().window_padding,
    )
    size = text_width + 2 * padding[0], text_height + 2 * padding[1]
    with fixed_window("status", (width, height), (1, 1), size, takes_input=False):
        imgui.text_disabled(text)


def notice_lines(session: Session) -> list[tuple[str, bool]]:
    """Return (text, whether it is an error) for each notice to show."""
    lines = [(printable(each.text), each.is_error) for each in session.notifications.notices()]
    if session.refusal:
        undo = "Ctrl+Z undoes the last edit." if session.state.history.can_undo else ""
        lines.append((f"{session.refusal[0].upper()}{session.refusal[1:]}. {undo}", True))

    elif (
        session.live_frame
        and session.live_frame.is_blank
        and session.live_frame.progress is not None
    ):
        lines.append(("Nothing is in view. Zoom out, or press Z to fit the attractor.", False))
    return lines


def lay_out_notices(session: Session) -> None:
    (width, height), printer, lines = session.state.size, session.printer, notice_lines(session)
    if session.refusal:  # The picture is of an earlier system, so it is dimmed.
        dim = packed(session.state.tone.background, 0.8)
        imgui.get_background_draw_list().add_rect_filled(
            (session.panel_width, 0), (width, height), dim
        )
    if not lines and not printer.path:
        return
    wrap_width = min(max(width - session.panel_width - em(3), em(10)), em(44))
    middle = (width + session.panel_width) / 2
    with fixed_window("notices", (middle, em(0.7)), pivot=(0.5, 0), takes_input=bool(printer.path)):
        for text, is_error in lines:
            wrapped_text(text, wrap_width, ERROR_COLOR if is_error else None)
        if printer.path:
            label = f"{printable(printer.path[-28:])} {printer.progress:.0%}"
            imgui.progress_bar(printer.progress, (em(20), 0), label)
            imgui.same_line()
            if imgui.button("Cancel"):
                printer.cancel()


def lay_out_help(session: Session) -> None:
    width, height = session.state.size
    imgui.set_next_window_size_constraints((0, 0), (width, height))
    imgui.set_next_window_bg_alpha(1)
    with fixed_window("help", (width / 2, height / 2), pivot=(0.5, 0.5)):
        for index, groups in enumerate((("Look", "Files"), ("Edit", "Geometry"))):
            if index and width > em(46):
                imgui.same_line(spacing=em(2))
            imgui.begin_group()
            for group in groups:
                imgui.text_colored(ACCENT_COLOR, group)
                for command in COMMANDS[group]:
                    imgui.text(command.label)
                    imgui.same_line(em(8.5))
                    imgui.text_disabled(command.description)
                imgui.spacing()
            imgui.end_group()


class DialogBox:
    """The modal popup that shows the open Dialog."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._shown: Dialog | None = None
        self._count = 0

    def lay_out(self) -> None:
        dialog, (width, height) = self._session.notifications.dialog, self._session.state.size
        if dialog and not imgui.is_popup_open("dialog"):
            imgui.open_popup("dialog")
        imgui.set_next_window_pos((width / 2, height * 0.4), pivot=(0.5, 0.5))
        flags = imgui.WindowFlags.NO_DECORATION | imgui.WindowFlags.ALWAYS_AUTO_RESIZE
        if not imgui.begin_popup_modal("dialog", flags=flags | imgui.WindowFlags.NO_MOVE)[0]:
            return
        if dialog:
            self._count += dialog is not self._shown
            imgui.push_id(self._count)  # A new ID keeps the last dialog's text out of the fields.
            self._contents(dialog, min(em(_DIALOG_WIDTH), width - em(2)))
            imgui.pop_id()
        else:
            imgui.close_current_popup()
        self._shown = dialog
        imgui.end_popup()

    def _contents(self, dialog: Dialog, width: float) -> None:
        wrapped_text(printable(dialog.text), width)
        imgui.dummy((width, em(0.3)))
        labels = max((imgui.calc_text_size(label)[0] for label in dialog.fields), default=0)
        for index, (label, text) in enumerate(dialog.fields.items()):
            if index == 0 and dialog is not self._shown:
                imgui.set_keyboard_focus_here()
            imgui.set_next_item_width(width - labels - em(0.5))
            changed, text = imgui.input_text(
                label, printable(text), imgui.InputTextFlags.AUTO_SELECT_ALL
            )
            if changed:
                dialog.fields[label], dialog.error = text, ""
        try:
            remark, error = dialog.describe(), dialog.error
        except InputError as bad_field:
            remark, error = "", str(bad_field)
        if error or remark:
            wrapped_text(printable(error or remark), width, ERROR_COLOR if error else ACCENT_COLOR)
        imgui.dummy((width, em(0.3)))
        for choice in (*dialog.choices, None):
            label = f"{choice.label} ({choice.key.title()})" if choice else "Cancel (Escape)"
            if imgui.button(label):
                self._session.notifications.answer(choice)
            imgui.same_line()


def map_color(index: int, has_light_background: bool = False) -> Color:
    """Return the colour that marks a map. It is darker on a light background."""
    light = bytes.fromhex(_COLORS[index % len(_COLORS)])
    red, green, blue = (
        (round(170 * (level / 255) ** 2.5) for level in light) if has_light_background else light
    )
    return red, green, blue


def draw_editor(session: Session, is_hovering: bool) -> None:
    """Draw the box and the maps. `is_hovering` says that the pointer is over the picture."""
    state, scale = session.state, session.pointer.scale
    (box, outlines), has_light_background = state.outlines(), state.tone.has_light_background
    pen = _Pen(scale, state.tone.background, has_halo=not session.pointer.drag)
    imgui.get_background_draw_list().push_clip_rect((session.panel_width, 0), state.size)
    if box:
        pen.outline(box, (128, 128, 128), 0.6, 1)
    hovered = session.pointer.handle() if is_hovering else None
    for index in sorted(outlines, key=lambda index: index == state.selected):
        outline, color = outlines[index], map_color(index, has_light_background)
        if session.refusal and state.system.maps[index].contractivity >= 1:
            color = _RED
        is_highlighted = index == state.selected or (hovered is not None and hovered[0] == index)
        pen.outline(outline, color, 1.0 if is_highlighted else 0.85, 2 if is_highlighted else 1)
        pen.number(outline.at(0.2, 0.8), index + 1, color)
        if index == state.selected:
            pen.handles(outline, color, hovered[1] if hovered and hovered[0] == index else None)
    imgui.get_background_draw_list().pop_clip_rect()


class _Pen:
    """Draws parallelograms, their numbers and their handles.

    A halo in the background's colour sets lines off from the attractor. It is left out during a
    drag, to save time.
    """

    def __init__(self, scale: float, background: Color, has_halo: bool) -> None:
        self._has_halo = has_halo
        self._draw_list = imgui.get_background_draw_list()
        self._scale, self._background = scale, background

    def outline(self, outline: Outline, color: Color, alpha: float, width: float) -> None:
        corners = outline.corners()
        # Each side is its own line, as a joined line has spikes where a flat map doubles back.
        sides = [[corner, corners[index - 1]] for index, corner in enumerate(corners)]
        strokes = [*sides, *([outline.at(*point) for point in stroke] for stroke in _LETTER_F)]
        halo = [(packed(self._background, 0.5), 2)] if self._has_halo else []
        for stroke_color, extra in (*halo, (packed(color, alpha), 0)):
            for points in strokes:
                self._draw_list.add_polyline(
                    points, stroke_color, imgui.DrawFlags.NONE, (width + extra) * self._scale
                )

    def number(self, at: Pixel, number: int, color: Color) -> None:
        width, height = imgui.calc_text_size(str(number))
        self._draw_list.add_circle_filled(
            at, 0.55 * max(width, height), packed(self._background, 0.7)
        )
        self._draw_list.add_text(
            (round(at[0] - width / 2), round(at[1] - height / 2)), packed(color), str(number)
        )

    def handles(self, outline: Outline, color: Color, hovered: Handle | None) -> None:
        stroke_color, fill_color = packed(color), packed(self._background)
        for handle, (x, y) in outline.handles(self._scale):
            radius = self._scale * (6 if handle == hovered else 4)
            if handle.kind == HandleKind.ROTATE:
                self._draw_list.add_line(outline.at(0.5, 1), (x, y), stroke_color, self._scale)
                self._draw_list.add_circle_filled((x, y), radius + 2 * self._scale, stroke_color)
                self._draw_list.add_circle_filled((x, y), radius, fill_color)
                continue
            rounding = radius if handle.kind == HandleKind.SHEAR else 0
            for fill, reach in ((fill_color, radius + self._scale), (stroke_color, radius)):
                self._draw_list.add_rect_filled(
                    (x - reach, y - reach), (x + reach, y + reach), fill, rounding
                )
