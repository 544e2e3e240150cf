"""What floats over the picture: the status line, notices, the help, and a question."""

from slimgui import imgui

from gpu_ifs.errors import InputError, printable
from gpu_ifs.model.numbers import abbreviated
from gpu_ifs.viewer.state.controls import COMMANDS
from gpu_ifs.viewer.state.notifications import Dialog
from gpu_ifs.viewer.state.session import Session
from gpu_ifs.viewer.ui.gui import ACCENT, FAULT, em, fixed_window, packed, wrapped

_QUESTION_WIDTH = 32  # In ems.


def status_text(session: Session, backend: str, fps: float) -> str:
    shot, digits = session.shot, session.state.zoom_digits
    if session.refusal or not shot:
        stage = "stopped" if session.refusal else "starting"
    elif session.is_idle:
        stage = "idle"
    else:
        stage = "draft" if shot.progress is None or session.is_waiting else f"{shot.progress:.0%}"
    zoom = (
        f"{10**digits:.3g}" if -3 < digits < 2.99 else f"{10 ** (digits % 1):.1f}e{digits // 1:.0f}"
    )
    parts = [
        backend,
        f"{abbreviated(shot.samples_per_second if shot else 0)} samples/s",
        f"{fps:.0f} fps",
        f"zoom {zoom}",
        stage,
        "H: help" if session.shows_panel else "Tab: panel",
    ]
    return "   ".join(parts)


def lay_out_status(session: Session, text: str) -> None:
    width, height = session.state.size
    (across, down), padding = imgui.calc_text_size(text), imgui.get_style().window_padding
    size = across + 2 * padding[0], down + 2 * padding[1]
    with fixed_window("status", (width, height), (1, 1), size, takes_input=False):
        imgui.text_disabled(text)


def notice_lines(session: Session) -> list[tuple[str, bool]]:
    """Each with whether it tells of a fault."""
    lines = [(printable(each.text), each.is_fault) for each in session.notifications.notices()]
    if session.refusal:
        undo = "Ctrl+Z undoes the last edit." if session.state.history.can_undo else ""
        lines.append((f"{session.refusal[0].upper()}{session.refusal[1:]}. {undo}", True))

    elif session.shot and session.shot.is_blank and session.shot.progress is not None:
        lines.append(
            ("Nothing shows in this frame. Zoom out, or press Z to fit the attractor.", False)
        )
    return lines


def lay_out_notices(session: Session) -> None:
    (width, height), printer, lines = session.state.size, session.printer, notice_lines(session)
    if session.refusal:  # The picture is that of the last system that had one.
        dim = packed(session.state.tone.background, 0.8)
        imgui.get_background_draw_list().add_rect_filled(
            (session.panel_width, 0), (width, height), dim
        )
    if not lines and not printer.path:
        return
    room = min(max(width - session.panel_width - em(3), em(10)), em(44))
    middle = (width + session.panel_width) / 2
    with fixed_window("notices", (middle, em(0.7)), pivot=(0.5, 0), takes_input=bool(printer.path)):
        for text, is_fault in lines:
            wrapped(text, room, FAULT if is_fault else None)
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
        for place, groups in enumerate((("Look", "Files"), ("Edit", "Geometry"))):
            if place and width > em(46):
                imgui.same_line(spacing=em(2))
            imgui.begin_group()
            for group in groups:
                imgui.text_colored(ACCENT, group)
                for command in COMMANDS[group]:
                    imgui.text(command.label)
                    imgui.same_line(em(8.5))
                    imgui.text_disabled(command.meaning)
                imgui.spacing()
            imgui.end_group()


class DialogBox:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._shown: Dialog | None = None
        self._count = 0

    def lay_out(self) -> None:
        dialog, (width, height) = self._session.notifications.dialog, self._session.state.size
        if dialog and not imgui.is_popup_open("question"):
            imgui.open_popup("question")
        imgui.set_next_window_pos((width / 2, height * 0.4), pivot=(0.5, 0.5))
        flags = imgui.WindowFlags.NO_DECORATION | imgui.WindowFlags.ALWAYS_AUTO_RESIZE
        if not imgui.begin_popup_modal("question", flags=flags | imgui.WindowFlags.NO_MOVE)[0]:
            return
        if dialog:
            self._count += dialog is not self._shown
            imgui.push_id(self._count)  # A field must not keep the text of another question's.
            self._contents(dialog, min(em(_QUESTION_WIDTH), width - em(2)))
            imgui.pop_id()
        else:
            imgui.close_current_popup()
        self._shown = dialog
        imgui.end_popup()

    def _contents(self, dialog: Dialog, width: float) -> None:
        wrapped(printable(dialog.text), width)
        imgui.dummy((width, em(0.3)))
        labels = max((imgui.calc_text_size(label)[0] for label in dialog.fields), default=0)
        for place, (label, text) in enumerate(dialog.fields.items()):
            if place == 0 and dialog is not self._shown:
                imgui.set_keyboard_focus_here()
            imgui.set_next_item_width(width - labels - em(0.5))
            changed, text = imgui.input_text(
                label, printable(text), imgui.InputTextFlags.AUTO_SELECT_ALL
            )
            if changed:
                dialog.fields[label], dialog.fault = text, ""
        try:
            remark, fault = dialog.describe(), dialog.fault
        except InputError as error:
            remark, fault = "", str(error)
        if fault or remark:
            wrapped(printable(fault or remark), width, FAULT if fault else ACCENT)
        imgui.dummy((width, em(0.3)))
        for choice in (*dialog.choices, None):
            label = f"{choice.label} ({choice.key.title()})" if choice else "Cancel (Escape)"
            if imgui.button(label):
                self._session.notifications.answer(choice)
            imgui.same_line()
