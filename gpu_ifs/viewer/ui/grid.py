"""Shows a grid of thumbnails in the place of the picture."""

from fractions import Fraction

from slimgui import imgui

from gpu_ifs.errors import printable
from gpu_ifs.viewer.state.grids import MUTANT_COLUMNS, Cell, EntryGrid, Grid, MutantGrid
from gpu_ifs.viewer.state.session import Session
from gpu_ifs.viewer.ui import widgets
from gpu_ifs.viewer.ui.gui import ACCENT_COLOR, ERROR_COLOR, Gui
from gpu_ifs.viewer.ui.number_fields import SHARE, NumberFields
from gpu_ifs.viewer.ui.widgets import em, packed

_CELL_WIDTH, _GAP = 12, 0.4  # In ems.
_LARGEST_THUMBNAIL = 480  # In pixels. A larger cell stretches its thumbnail, to be quick.


class GridView:
    """The open grid, with a line of controls above it."""

    def __init__(self, session: Session, gui: Gui, numbers: NumberFields) -> None:
        self._session, self._gui, self._numbers = session, gui, numbers
        self._scrolled_to: object = None

    def lay_out(self) -> None:
        session, grid = self._session, self._session.discovery.grid
        if grid is None:
            self._scrolled_to = None
            return
        width, height = session.state.size
        imgui.set_next_window_bg_alpha(1)
        size = width - session.panel_width, height
        with widgets.fixed_window("grid", (session.panel_width, 0), size=size, is_behind=True):
            if isinstance(grid, MutantGrid):
                self._mutant_controls(grid)
            elif isinstance(grid, EntryGrid):
                self._entry_controls(grid)
            imgui.same_line()
            widgets.buttons(session, {"Close": session.discovery.close_grid})
            imgui.begin_child("cells")
            self._cells(grid)
            imgui.end_child()

    def _mutant_controls(self, grid: MutantGrid) -> None:
        def set_amount(amount: Fraction) -> None:
            grid.amount = min(max(float(amount), 0), 1)

        _heading("Click a mutant to take it, or the middle when you are done.", em(24))
        share = min(widgets.room() / em(24), 1)  # A small window has narrower controls.
        tip = "How far the next mutants stray from the middle."
        self._numbers.lay_out(
            "Amount", grid.amount, SHARE, set_amount, tip, em(11 * share), 4 * share
        )
        imgui.same_line()
        if imgui.button("More (M)", (em(7 * share), 0)):
            grid.breed()

    def _entry_controls(self, grid: EntryGrid) -> None:
        _heading(printable(grid.title), em(18))
        imgui.set_next_item_width(min(em(12), 0.65 * widgets.room()))
        changed, text = imgui.input_text_with_hint("##search", "search", grid.search)
        if changed:
            grid.set_search(text)

    def _cells(self, grid: Grid) -> None:
        (across, down), gap = imgui.get_content_region_avail(), round(em(_GAP))
        if isinstance(grid, MutantGrid):
            width, height = (
                int((side + gap) / MUTANT_COLUMNS) - gap for side in (across, down - gap)
            )
            pitch = height + gap
        else:
            grid.columns = max(int(across / em(_CELL_WIDTH)), 1)
            width = int((across + gap) / grid.columns) - gap
            height = width * 3 // 4
            pitch = height + gap + round(em(1.4))
        if min(width, height) < 1:
            return
        shrinkage = max(max(width, height) / _LARGEST_THUMBNAIL, 1)
        grid.cell_size = max(round(width / shrinkage), 1), max(round(height / shrinkage), 1)
        if (cursor := (grid, grid.cursor, grid.columns, len(grid.cells))) != self._scrolled_to:
            widgets.scroll_to(grid.cursor // grid.columns * pitch, pitch)
            self._scrolled_to = cursor
        first, last = (
            int(y / pitch) for y in (imgui.get_scroll_y(), imgui.get_scroll_y() + down + pitch)
        )
        grid.visible, taken = range(first * grid.columns, last * grid.columns), None
        for row in widgets.visible_rows(-(-len(grid.cells) // grid.columns), pitch):
            for index in range(row * grid.columns, min((row + 1) * grid.columns, len(grid.cells))):
                if index % grid.columns:
                    imgui.same_line(spacing=gap)
                if imgui.invisible_button(f"cell {index}", (width, height)):
                    taken = index
                self._draw(grid.cells[index], index == grid.cursor)
        if taken is not None:
            with self._session.notifications.showing_errors():
                grid.take(taken)

    def _draw(self, cell: Cell, is_marked: bool) -> None:
        low, high = imgui.get_item_rect_min(), imgui.get_item_rect_max()
        pen, width = imgui.get_window_draw_list(), high[0] - low[0]
        color = imgui.get_color_u32(
            ERROR_COLOR if cell.error else imgui.get_style().colors[imgui.Col.TEXT]
        )
        if cell.preview:
            pen.add_image(self._gui.texture_id(cell.preview.pixels), low, high)
        else:
            pen.add_rect_filled(low, high, packed((58, 24, 26) if cell.error else (34, 36, 43)))
        if cell.error:
            pen.push_clip_rect(low, high, True)
            at, text = (low[0] + em(0.5), low[1] + em(0.4)), printable(cell.error)
            pen.add_text(imgui.get_font(), em(0.9), at, color, text, width - em(1))
            pen.pop_clip_rect()
            imgui.set_item_tooltip("This cannot be drawn as it is. Click to open it anyway.")
        if cell.label:
            label = widgets.elided(printable(cell.label[:80]), width)
            pen.add_text((low[0], high[1] + em(0.15)), color, label)
        if is_marked or imgui.is_item_hovered():
            rim = imgui.get_color_u32(ACCENT_COLOR if is_marked else (1, 1, 1, 0.6))
            pen.add_rect(low, high, rim, thickness=em(0.14))


def _heading(text: str, controls: float) -> None:
    """Lay out the text in the part of the line that controls of this width leave free."""
    widgets.caption(text, max(widgets.room() - controls, 0) / em(1))
