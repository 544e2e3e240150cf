"""A list that drops down over the panel, and narrows as the user types."""

from collections.abc import Callable, Sequence
from typing import Generic, NamedTuple, TypeVar

from slimgui import imgui

from gpu_ifs.viewer.ui import widgets
from gpu_ifs.viewer.ui.widgets import PANEL_WIDTH, em

Item = TypeVar("Item")

_MOST_ROWS, _FOOTER_LINES = 18, 3


class Pick(NamedTuple, Generic[Item]):
    """An item that was chosen, or if `is_final` is false, only reached with an arrow key."""

    item: Item
    is_final: bool


class SearchList(Generic[Item]):
    """A popup with a search field. The arrow keys move through it, and Enter or a click chooses."""

    def __init__(
        self,
        name: str,
        label_of: Callable[[Item], str] = str,
        decorate: Callable[[Item], None] | None = None,
        describe: Callable[[Item], str] | None = None,
    ) -> None:
        """`decorate` draws on the row just laid out. `describe` gives a line below the list."""
        self._name, self._label_of = name, label_of
        self._decorate, self._describe = decorate, describe
        self.search, self._cursor, self._top = "", 0, 0.0
        self._is_new = self.was_cancelled = False

    @property
    def is_open(self) -> bool:
        return imgui.is_popup_open(self._name)

    def open(self, cursor: int = 0, top: float | None = None) -> None:
        self._top = imgui.get_cursor_screen_pos()[1] if top is None else top
        self.search, self._cursor, self._is_new = "", cursor, True
        imgui.open_popup(self._name)

    def combo(self, shown: str, items: Sequence[Item], chosen: int = 0) -> Item | None:
        """Lay out a labelled button that opens the list, and return the item that is chosen."""
        widgets.caption(self._name)
        imgui.push_style_var(imgui.StyleVar.BUTTON_TEXT_ALIGN, (0, 0.5))
        imgui.push_style_color(imgui.Col.BUTTON, imgui.get_color_u32(imgui.Col.FRAME_BG))
        text = widgets.elided(widgets.safe_label(shown), widgets.room() - em(2))
        if imgui.button(f"{text}###{self._name}", (widgets.room(), 0)):
            self.open(chosen)
        imgui.pop_style_color()
        imgui.pop_style_var()
        x, y = imgui.get_item_rect_max()
        corners = ((x - em(dx), y - em(dy)) for dx, dy in ((1.1, 0.85), (0.4, 0.85), (0.75, 0.45)))
        left, right, tip = corners
        color = imgui.get_color_u32(imgui.Col.TEXT_DISABLED)
        imgui.get_window_draw_list().add_triangle_filled(left, right, tip, color)
        pick = self.lay_out(self.matching(items)) if self.is_open else None
        return pick.item if pick and pick.is_final else None

    def matching(self, items: Sequence[Item]) -> Sequence[Item]:
        wanted = self.search.strip().casefold()
        return [it for it in items if wanted in self._label_of(it).casefold()] if wanted else items

    def lay_out(self, matches: Sequence[Item]) -> Pick[Item] | None:
        """Lay out the list, which must be open."""
        row, screen = imgui.get_frame_height(), imgui.get_io().display_size[1]
        footer = em(_FOOTER_LINES + 0.3) if self._describe else 0
        height = min(row * (min(max(len(matches), 1), _MOST_ROWS) + 2) + footer, screen)
        self._top = min(self._top, screen - height)
        imgui.set_next_window_pos((0, self._top))
        imgui.set_next_window_size((em(PANEL_WIDTH), height))
        if not imgui.begin_popup(self._name, imgui.WindowFlags.NO_SCROLLBAR):
            return None
        if self._is_new:
            imgui.set_keyboard_focus_here()
        imgui.set_next_item_width(widgets.room())
        changed, self.search = imgui.input_text_with_hint("##search", "search", self.search)
        step, pick = widgets.arrow_step(), None
        self._cursor = 0 if changed else max(min(self._cursor + step, len(matches) - 1), 0)
        if matches and (step or widgets.is_pressed("ENTER")):
            pick = Pick(matches[self._cursor], not step)

        imgui.begin_child("rows", (0, -footer))
        if self._is_new:
            imgui.set_scroll_y(row * (self._cursor - _MOST_ROWS // 2))
        elif step or changed:
            widgets.scroll_to(row * self._cursor, row)
        clicked, pointed = self._rows(matches, row)
        imgui.end_child()
        if self._describe and matches:
            imgui.push_style_color(imgui.Col.TEXT, imgui.get_color_u32(imgui.Col.TEXT_DISABLED))
            widgets.wrapped_text(self._describe(matches[pointed]), widgets.room())
            imgui.pop_style_color()
        pick = Pick(matches[pointed], True) if clicked else pick
        self.was_cancelled = widgets.is_pressed("ESCAPE")
        if self.was_cancelled or (pick and pick.is_final):
            imgui.close_current_popup()
        # The rows have no height to scroll in until the popup has been shown once.
        self._is_new = imgui.is_window_appearing()
        imgui.end_popup()
        return pick

    def _rows(self, matches: Sequence[Item], height: float) -> tuple[bool, int]:
        """Return whether a row was clicked, and the row at the pointer or else at the cursor."""
        clicked, pointed = False, self._cursor
        imgui.push_style_color(imgui.Col.HEADER, imgui.get_color_u32(imgui.Col.HEADER_ACTIVE))
        imgui.push_style_var(imgui.StyleVar.SELECTABLE_TEXT_ALIGN, (0, 0.5))
        size = 0, height - imgui.get_style().item_spacing[1]
        for index in widgets.visible_rows(len(matches), height):
            imgui.push_id(index)
            label = widgets.safe_label(self._label_of(matches[index]))
            if self._decorate:
                label = widgets.elided(label, widgets.room() / 2 - em(0.5))
            if imgui.selectable(label, index == self._cursor, size=size)[0]:
                clicked, pointed = True, index
            elif imgui.is_item_hovered() and not clicked:
                pointed = index
            if self._decorate:
                self._decorate(matches[index])
            imgui.pop_id()
        imgui.pop_style_var()
        imgui.pop_style_color()
        return clicked, pointed
