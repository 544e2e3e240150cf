"""What floats over the picture: the status line, notices and the help."""

import time

from slimgui import imgui

from gpu_ifs.errors import printable
from gpu_ifs.model.numbers import abbreviated
from gpu_ifs.viewer.state.controls import COMMANDS
from gpu_ifs.viewer.state.session import Session
from gpu_ifs.viewer.ui.gui import ACCENT_COLOR, ERROR_COLOR
from gpu_ifs.viewer.ui.widgets import em, fixed_window, packed, wrapped_text

_GAP = "   "
_HELP_COLUMNS = ("Look", "Files"), ("Discover", "Geometry"), ("Edit",)
_HELP_COLUMN_WIDTH = 24  # In ems.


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
    return _GAP.join(parts)


def lay_out_status(session: Session, text: str) -> None:
    """Lay out as much of the end of the status line as fits beside the panel."""
    (width, height), padding = session.state.size, imgui.get_style().window_padding
    while imgui.calc_text_size(text)[0] + 2 * padding[0] > width - session.panel_width:
        if not (text := text.partition(_GAP)[2]):
            return
    text_width, text_height = imgui.calc_text_size(text)
    size = text_width + 2 * padding[0], text_height + 2 * padding[1]
    with fixed_window("status", (width, height), (1, 1), size, takes_input=False):
        imgui.text_disabled(text)


def notice_lines(session: Session) -> list[tuple[str, bool]]:
    """Return (text, whether it is an error) for each notice to show."""
    lines = [(printable(each.text), each.is_error) for each in session.notifications.notices()]
    if session.discovery.awaits_random:
        lines.append(("Making a random flame...", False))
    if session.refusal and session.shows_refusal:
        undo = "Ctrl+Z undoes the last edit." if session.state.history.can_undo else ""
        lines.append((f"{session.refusal[0].upper()}{session.refusal[1:]}. {undo}", True))
    elif (
        not (session.refusal or session.discovery.grid)
        and session.live_frame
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
    has_buttons = bool(printer.path or session.autosave.offer)
    if not (lines or has_buttons):
        return
    wrap_width = min(max(width - session.panel_width - em(3), em(10)), em(44))
    middle, top = (width + session.panel_width) / 2, em(2.6 if session.discovery.grid else 0.7)
    with fixed_window("notices", (middle, top), pivot=(0.5, 0), takes_input=has_buttons):
        for text, is_error in lines:
            wrapped_text(text, wrap_width, ERROR_COLOR if is_error else None)
        if printer.path:
            label = f"{printable(printer.path[-28:])} {printer.progress:.0%}"
            imgui.progress_bar(printer.progress, (em(20), 0), label)
            imgui.same_line()
            if imgui.button("Cancel"):
                printer.cancel()
        _offer_unsaved_edits(session, wrap_width)


def _offer_unsaved_edits(session: Session, width: float) -> None:
    if not (offer := session.autosave.offer):
        return
    when = time.strftime("%d %b at %H:%M", time.localtime(offer.written_at))
    wrapped_text(f"{printable(offer.scene.name[:60])} has unsaved edits from {when}.", width)
    actions = {
        "Restore (Enter)": session.restore,
        "Discard": session.autosave.discard,
        "Later (Escape)": session.autosave.postpone,
    }
    for label, action in actions.items():
        if imgui.button(label):
            action()
        imgui.same_line()


def lay_out_help(session: Session) -> None:
    width, height = session.state.size
    side_by_side = max(int(width / em(_HELP_COLUMN_WIDTH)), 1)
    imgui.set_next_window_size_constraints((0, 0), (width, height))
    imgui.set_next_window_bg_alpha(1)
    with fixed_window("help", (width / 2, height / 2), pivot=(0.5, 0.5)):
        for index, groups in enumerate(_HELP_COLUMNS):
            if index % side_by_side:
                imgui.same_line(spacing=em(1.5))
            imgui.begin_group()
            for group in groups:
                imgui.text_colored(ACCENT_COLOR, group)
                for command in COMMANDS[group]:
                    imgui.text(command.label)
                    imgui.same_line(em(8))
                    imgui.text_disabled(command.description)
                imgui.spacing()
            imgui.end_group()
