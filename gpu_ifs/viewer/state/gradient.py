"""Edits a palette by its stops, and rotates or reverses it."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.model.tone import PALETTE_SIZE, Color, Palette
from gpu_ifs.viewer.state.view_state import ViewState

LAST_ROW = PALETTE_SIZE - 1
_MOST_FOUND_STOPS = 14
_CLOSE_ENOUGH = 6  # In levels. A row this near to the line between two stops needs no stop.

Table = NDArray[np.uint8]


class GradientEditor:
    """The palette in use as a table of 256 rows, some of which are stops.

    Most palettes are tables with no stops of their own, so stops are put where the colour turns
    most. An edit redraws only the rows between a stop's neighbours, and the rest keep their detail.
    """

    def __init__(self, state: ViewState) -> None:
        self._state = state
        self._palette: Palette | None = None
        self._table: Table
        self._stops: list[int]
        self._rotation = 0

    @property
    def stops(self) -> list[int]:
        """The rows that are stops, in order. The first and the last row always are."""
        self._catch_up()
        return self._stops

    @property
    def rotation(self) -> int:
        """How many rows the palette has been rotated by since it was chosen."""
        self._catch_up()
        return self._rotation

    def color(self, row: int) -> Color:
        self._catch_up()
        red, green, blue = self._table[row].tolist()
        return red, green, blue

    def rotate_to(self, rotation: int, gesture: object = None) -> None:
        by, self._rotation = rotation - self.rotation, rotation
        self._table = np.roll(self._table, by, axis=0)
        self._stops = turning_rows(self._table)
        self._apply(gesture)

    def reverse(self) -> None:
        self._stops = [LAST_ROW - row for row in reversed(self.stops)]
        self._table = self._table[::-1].copy()
        self._apply()

    def add(self, row: int) -> int:
        """Make a row a stop, which changes no colour yet, and return its index."""
        self._stops = sorted({*self.stops, row})
        return self._stops.index(row)

    def remove(self, index: int) -> None:
        if 0 < index < len(self.stops) - 1:
            del self._stops[index]
            self._blend(index - 1, index)
            self._apply()

    def recolor(self, index: int, color: Color, gesture: object = None) -> None:
        row = self.stops[index]
        self._table[row] = color
        self._blend(index - 1, index + 1)
        self._apply(gesture)

    def move(self, index: int, row: int, gesture: object = None) -> None:
        """Move a stop as near to `row` as its neighbours allow. The two ends stay."""
        stops = self.stops
        if 0 < index < len(stops) - 1:
            color, row = self.color(stops[index]), max(row, stops[index - 1] + 1)
            if (row := min(row, stops[index + 1] - 1)) != stops[index]:
                stops[index] = row
                self.recolor(index, color, gesture)

    def _blend(self, first: int, last: int) -> None:
        """Draw straight gradients through the stops from index `first` to `last`."""
        stops = self._stops[max(first, 0) : last + 1]
        self._table[stops[0] : stops[-1] + 1] = _through(self._table, stops).round()

    def _apply(self, gesture: object = None) -> None:
        palette = Palette(tuple(map(tuple, self._table.tolist())))
        self._state.set_tone(replace(self._state.tone, palette=palette), gesture)
        self._palette = self._state.tone.plot_palette()

    def _catch_up(self) -> None:
        """Start again if something else, such as undo, has changed the palette."""
        if (palette := self._state.tone.plot_palette()) == self._palette:
            return
        self._palette, self._table, self._rotation = palette, palette.table(), 0
        if 2 <= len(palette.stops) <= _MOST_FOUND_STOPS:
            self._stops = np.linspace(0, LAST_ROW, len(palette.stops)).round().astype(int).tolist()
        else:
            self._stops = turning_rows(self._table)


def turning_rows(
    table: Table, most: int = _MOST_FOUND_STOPS, within: float = _CLOSE_ENOUGH
) -> list[int]:
    """Return a few rows, straight gradients through which come close to the whole table."""
    rows = [0, LAST_ROW]
    while len(rows) < most:
        errors = abs(_through(table, rows) - table).max(axis=1)
        if errors.max() <= within:
            break
        rows = sorted([*rows, int(errors.argmax())])
    return rows


def _through(table: Table, rows: list[int]) -> NDArray[np.float64]:
    span = np.arange(rows[0], rows[-1] + 1)
    return np.stack([np.interp(span, rows, levels) for levels in table[rows].T], axis=1)
