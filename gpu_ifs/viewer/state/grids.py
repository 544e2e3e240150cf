"""Grids of thumbnails: a pack's entries, the presets, and mutants of the present scene."""

import random
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

from gpu_ifs.formats.sources import presets
from gpu_ifs.model.camera import Size
from gpu_ifs.viewer.state import previews as jobs
from gpu_ifs.viewer.state.document import Document
from gpu_ifs.viewer.state.previews import Preview
from gpu_ifs.viewer.state.source import Origin, box_of
from gpu_ifs.viewer.state.view_state import Content, ViewState

MUTANT_COLUMNS = 3
_LOOK_AHEAD = 60  # So many cells past the visible ones are drawn too.
_BROODS_KEPT = 8


@dataclass(eq=False)
class Cell:
    """One place in a grid. Once its `job` has run, it has a preview or an error."""

    label: str
    number: int
    job: Callable[[Size], Preview]
    preview: Preview | None = None
    error: str = ""


class Grid(ABC):
    """Cells to choose from, with a cursor for the keyboard.

    The widgets set `columns`, `cell_size` and `visible`, so only what is looked at gets drawn.
    """

    def __init__(self) -> None:
        self.cells: Sequence[Cell] = ()
        self.cursor, self.columns = 0, 1
        self.cell_size: Size | None = None
        self.visible = range(0)
        self.is_finished = False

    @abstractmethod
    def catch_up(self) -> None:
        """Follow any change to what the cells stand for."""

    @abstractmethod
    def take(self, index: int) -> None:
        """Act on a click."""

    def move_cursor(self, right: int, down: int) -> None:
        if 0 <= (to := self.cursor + right + down * self.columns) < len(self.cells):
            self.cursor = to

    def waiting(self) -> Iterator[Cell]:
        """Yield the cells that are still to be drawn, the most urgent first."""
        nearby = self.cells[self.visible.start : self.visible.stop + _LOOK_AHEAD]
        return (cell for cell in nearby if not (cell.preview or cell.error))


class EntryGrid(Grid):
    """The entries of the pack, or the presets if no pack is open."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, self._search = document, ""
        self._listed: object = ()
        self._all: list[Cell] = []
        self.catch_up()

    @property
    def shows_presets(self) -> bool:
        return len(self._document.pack.entries) == 1

    @property
    def title(self) -> str:
        pack = self._document.pack
        name = pack.path.name if pack.path else pack.location
        return "Presets" if self.shows_presets else f"{name}: {len(pack.entries):,} entries"

    @property
    def search(self) -> str:
        return self._search

    def set_search(self, text: str) -> None:
        self._search, self.cursor = text, 0
        self.cells = [
            cell for cell in self._all if text.strip().casefold() in cell.label.casefold()
        ]

    def reopen(self) -> None:
        """Show every cell again, with the cursor on the open scene."""
        self.catch_up()
        self.set_search("")
        name = self._document.source.location.lower()
        preset = presets().index(name) if name in presets() else 0
        self.cursor = preset if self.shows_presets else self._document.pack.index
        self.is_finished = False

    def catch_up(self) -> None:
        pack = self._document.pack
        if (listed := None if self.shows_presets else pack.entries) is self._listed:
            return
        self._listed = listed
        if listed is None:
            self._all = [
                Cell(name, number, partial(jobs.preview_of_entry, Origin(name), None, 0))
                for number, name in enumerate(presets())
            ]
        else:
            job = partial(jobs.preview_of_entry, pack.origin, pack.stamp)
            self._all = [
                Cell(f"{number + 1}  {entry.name}", number, partial(job, number))
                for number, entry in enumerate(listed)
            ]
        self.reopen()

    def take(self, index: int) -> None:
        cell, self.cursor = self.cells[index], index
        if self.shows_presets:
            self._document.open(cell.label)
        else:
            self._document.open_entry(cell.number)
        self.is_finished = not cell.error  # Otherwise it closes if the entry is opened anyway.


class MutantGrid(Grid):
    """The present scene, with mutants around it. One that is taken moves to the middle."""

    MIDDLE = MUTANT_COLUMNS**2 // 2

    def __init__(self, state: ViewState) -> None:
        super().__init__()
        self._state, self.amount = state, 0.45
        self.columns, self.cursor = MUTANT_COLUMNS, self.MIDDLE
        # Undo finds the mutants that it left.
        self._broods: deque[tuple[Content, Sequence[Cell]]] = deque(maxlen=_BROODS_KEPT)

    def catch_up(self) -> None:
        content = self._state.content
        if found := next((cells for parent, cells in self._broods if parent is content), None):
            self.cells = found
        else:
            self.breed()

    def breed(self) -> None:
        """Make new mutants."""
        parent = replace(self._state.scene(), size=self._state.size)
        cells = [
            Cell(
                "", at, partial(jobs.preview_of_mutant, parent, random.getrandbits(32), self.amount)
            )
            for at in range(MUTANT_COLUMNS**2)
        ]
        cells[self.MIDDLE] = Cell("", self.MIDDLE, partial(jobs.preview_of_scene, parent))
        self.cells = cells
        self._broods.appendleft((self._state.content, cells))

    def take(self, index: int) -> None:
        preview, state = self.cells[index].preview, self._state
        if index == self.MIDDLE:
            self.is_finished = True
        elif preview and preview.scene:
            state.adopt(replace(preview.scene, size=state.vantage.home.size), box_of(preview.scene))
            self.catch_up()
            self.cells[self.MIDDLE].preview, self.cursor = preview, self.MIDDLE

    def waiting(self) -> Iterator[Cell]:
        return iter(sorted(super().waiting(), key=lambda cell: cell.number != self.MIDDLE))
