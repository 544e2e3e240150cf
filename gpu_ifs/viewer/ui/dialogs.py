"""Shows the open dialog: a question, a file browser, or the print's settings with its crop."""

import os

from slimgui import imgui

from gpu_ifs.errors import InputError, printable
from gpu_ifs.viewer.state.file_dialog import FILE, FileDialog
from gpu_ifs.viewer.state.notifications import Dialog
from gpu_ifs.viewer.state.print_dialog import PrintDialog
from gpu_ifs.viewer.state.session import Session
from gpu_ifs.viewer.ui import widgets
from gpu_ifs.viewer.ui.gui import ACCENT_COLOR, ERROR_COLOR
from gpu_ifs.viewer.ui.widgets import em, packed, wrapped_text

_QUESTION_WIDTH, _BROWSER_WIDTH, _PRINT_WIDTH, _PLACES_WIDTH = 32, 44, 19, 12  # In ems.
_MOST_ROWS = 16


class DialogBox:
    """The box of the open Dialog. All are modal but the print's, behind which the view is moved."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._shown: tuple[Dialog, int] | None = None
        self._count = 0

    def lay_out(self) -> None:
        session, dialog = self._session, self._session.notifications.dialog
        width, height = session.state.size
        modal = None if session.print_dialog else dialog
        if modal and not imgui.is_popup_open("dialog"):
            imgui.open_popup("dialog")
        imgui.set_next_window_pos((width / 2, height * 0.45), pivot=(0.5, 0.45))
        flags = imgui.WindowFlags.NO_DECORATION | imgui.WindowFlags.ALWAYS_AUTO_RESIZE
        if imgui.begin_popup_modal("dialog", flags=flags | imgui.WindowFlags.NO_MOVE)[0]:
            if modal:
                ems = _BROWSER_WIDTH if isinstance(modal, FileDialog) else _QUESTION_WIDTH
                self._contents(modal, min(em(ems), width - em(2)))
            else:
                imgui.close_current_popup()
            imgui.end_popup()
        if isinstance(dialog, PrintDialog):
            _draw_crop(dialog, width, height)
            with widgets.fixed_window("print", (em(0.5), em(0.5))):
                self._contents(dialog, em(_PRINT_WIDTH))
                if imgui.button("Fit"):
                    with session.notifications.showing_errors():
                        dialog.fit()
        if dialog is None:
            self._shown = None

    def _contents(self, dialog: Dialog, width: float) -> None:
        wrapped_text(printable(dialog.text), width)
        imgui.dummy((width, em(0.3)))
        if isinstance(dialog, FileDialog):
            self._browser(dialog, width)
        shown = dialog, dialog.revision if isinstance(dialog, FileDialog) else 0
        is_new, self._shown = shown != self._shown, shown
        self._count += is_new
        with widgets.scope(str(self._count)):  # A new ID keeps old text out of the fields.
            _fields(dialog, width, is_new)
        try:
            remark, error = dialog.describe(), dialog.error
        except InputError as bad_field:
            remark, error = "", str(bad_field)
        if error or remark:
            wrapped_text(printable(error or remark), width, ERROR_COLOR if error else ACCENT_COLOR)
        imgui.dummy((width, em(0.3)))
        for choice in (*dialog.choices, None):
            label = f"{choice.label} ({choice.key.title()})" if choice else "Cancel (Escape)"
            if imgui.button(printable(label).replace("##", "# #")):
                self._session.notifications.answer(choice)
            imgui.same_line()

    def _browser(self, dialog: FileDialog, width: float) -> None:
        row = imgui.get_text_line_height_with_spacing()
        height = max(min(row * _MOST_ROWS, self._session.state.size[1] - em(14)), 2 * row)
        folder = printable(os.path.abspath(dialog.shown_folder))  # noqa: PTH100 - Links stay.
        imgui.text_colored(ACCENT_COLOR, widgets.elided(folder, width, keeps_end=True))
        side = min(em(_PLACES_WIDTH), width / 3)
        imgui.begin_child("places", (side, height))
        _places(dialog)
        imgui.end_child()
        imgui.same_line()
        size = width - side - imgui.get_style().item_spacing[0], height
        imgui.begin_child(f"files {hash(folder) % 64}", size, imgui.ChildFlags.FRAME_STYLE)
        if _listing(dialog, row):
            self._session.notifications.answer(dialog.choices[0])
        imgui.end_child()


def _fields(dialog: Dialog, width: float, takes_focus: bool) -> None:
    labels = max((imgui.calc_text_size(label)[0] for label in dialog.fields), default=0) + em(0.6)
    for index, (label, text) in enumerate(list(dialog.fields.items())):
        suggestions = dialog.suggestions.get(label, ())
        arrow = imgui.get_frame_height() + imgui.get_style().item_spacing[0] if suggestions else 0
        widgets.caption(label, labels / em(1))
        if index == 0 and takes_focus:
            imgui.set_keyboard_focus_here()
        imgui.set_next_item_width(width - labels - arrow)
        flags = imgui.InputTextFlags.AUTO_SELECT_ALL
        changed, text = imgui.input_text(f"##{label}", printable(text), flags)
        if changed:
            dialog.edit(label, text)
        if suggestions:
            imgui.same_line()
            only_arrow = imgui.ComboFlags.NO_PREVIEW | imgui.ComboFlags.HEIGHT_LARGE
            if imgui.begin_combo(f"##{label} list", "", only_arrow):
                for each in suggestions:
                    if imgui.selectable(each, each == text)[0]:
                        dialog.edit(label, each)
                imgui.end_combo()
    for label, is_on in dialog.switches.items():
        dialog.switches[label] = imgui.checkbox(label, is_on)[1]


def _places(dialog: FileDialog) -> None:
    for label, path in dialog.places.items():
        if imgui.selectable(label)[0]:
            dialog.go_to(path)
    if dialog.recent:
        imgui.separator_text("Recent")
    for recent in dialog.recent:
        with widgets.scope(printable(str(recent))):
            if imgui.selectable(widgets.safe_label(recent.name))[0]:
                dialog.go_to(str(recent))
            imgui.set_item_tooltip(printable(str(recent)))


def _listing(dialog: FileDialog, row: float) -> bool:
    """Lay out the folder's contents, and return whether a file was double-clicked."""
    names, chosen = dialog.listing(), os.path.split(dialog.fields[FILE])[1]
    if (step := widgets.arrow_step()) and (files := [it for it in names if it[-1] != os.sep]):
        name = files[(files.index(chosen) + step) % len(files) if chosen in files else 0]
        dialog.pick(name)
        widgets.scroll_to(row * dialog.listing().index(name), 1.5 * row)
    is_opened = False
    imgui.push_style_color(imgui.Col.HEADER, imgui.get_color_u32(imgui.Col.HEADER_ACTIVE))
    for index in widgets.visible_rows(len(names), row):
        name, flags = names[index], imgui.SelectableFlags.ALLOW_DOUBLE_CLICK
        color = ACCENT_COLOR if name[-1] == os.sep else imgui.get_style().colors[imgui.Col.TEXT]
        imgui.push_style_color(imgui.Col.TEXT, color)
        with widgets.scope(str(index)):
            is_clicked = imgui.selectable(widgets.safe_label(name), name == chosen, flags)[0]
        imgui.pop_style_color()
        # The second click on a folder lands in its listing, where it must do nothing.
        if is_clicked and imgui.is_mouse_double_clicked(imgui.MouseButton.LEFT):
            is_opened = name == chosen
        elif is_clicked:
            dialog.pick(name)
    imgui.pop_style_color()
    return is_opened


def _draw_crop(dialog: PrintDialog, width: float, height: float) -> None:
    """Dim all that the print leaves out."""
    try:
        across, down = map(float, dialog.crop())
    except InputError:
        return
    left, top = (width - across) / 2, (height - down) / 2
    right, bottom, pen = width - left, height - top, imgui.get_background_draw_list()
    margins = [((0, 0), (left, height)), ((right, 0), (width, height))]
    for low, high in (*margins, ((left, 0), (right, top)), ((left, bottom), (right, height))):
        pen.add_rect_filled(low, high, packed((40, 42, 48), 0.85))
    pen.add_rect((left, top), (right, bottom), imgui.get_color_u32(ACCENT_COLOR))
