"""Ways to come by a scene: a random flame, a plain one, mutants, and a pack's entries."""

import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from fractions import Fraction
from functools import partial
from typing import Any

from gpu_ifs.errors import InputError, MachineError
from gpu_ifs.model.affine import AffineMap
from gpu_ifs.model.camera import Camera
from gpu_ifs.model.flame import Flame
from gpu_ifs.model.scene import Scene
from gpu_ifs.model.tone import PALETTES, Flam3Look, Tone
from gpu_ifs.model.xform import Xform
from gpu_ifs.viewer.state.document import Document
from gpu_ifs.viewer.state.grids import Cell, EntryGrid, Grid, MutantGrid
from gpu_ifs.viewer.state.notifications import Notifications
from gpu_ifs.viewer.state.previews import Preview, PreviewProcess, new_random_flame
from gpu_ifs.viewer.state.source import fault_of
from gpu_ifs.viewer.state.view_state import ViewState

_MAX_THUMBNAILS = 600  # Beyond this, the oldest are forgotten, to be drawn again if need be.
_PATIENCE_SECONDS = 3.0  # A thumbnail that is out of sight is given up once it has taken this long.


def plain_flame() -> Scene:
    """Return a flame to build on: three linear maps, which is the least that shows a shape."""
    offsets = ("-0.5", "-0.4"), ("0.5", "-0.4"), (0, "0.45")
    flame = Flame(Xform(AffineMap("0.5", 0, 0, "0.5", *offset)) for offset in offsets)
    look = Flam3Look(highlight_power=1, estimator_radius=5)
    tone = Tone(PALETTES["aurora"], gamma=3, brightness=4, flam3=look)
    return Scene(flame, camera=Camera((Fraction(0), Fraction(0)), Fraction(3)), tone=tone)


class Discovery:
    """Shows the grids, and shares the preview process between them and the random flames."""

    def __init__(self, state: ViewState, document: Document, notifications: Notifications) -> None:
        self._state, self._document, self._notifications = state, document, notifications
        self.grid: Grid | None = None
        self.previews_drawn = 0
        self._drawn: deque[Cell] = deque()
        self._entries: EntryGrid | None = None
        self._mutants = MutantGrid(state)
        self._history = state.history  # Opening a scene starts another, and closes the grid.
        self._process = PreviewProcess()
        self._job: tuple[Future[Any], Callable[[Future[Any]], None]] | None = None
        self._cell: Cell | None = None  # This is the cell that the job draws.
        self._started_at = 0.0
        self.awaits_random = False
        self._spare_random: Scene | None = None
        self._wants_spare = False  # After the first random flame, the next is made beforehand.

    @property
    def is_busy(self) -> bool:
        return self._job is not None or self._next_cell() is not None or self.awaits_random

    def new_flame(self) -> None:
        self.close_grid()
        self._document.adopt(plain_flame())

    def randomize(self) -> None:
        self.close_grid()
        self.awaits_random = self._wants_spare = True
        self.poll()

    def show_entries(self) -> None:
        self._entries = self._entries or EntryGrid(self._document)
        self._entries.reopen()
        self._show(self._entries)

    def toggle_entries(self) -> None:
        if isinstance(self.grid, EntryGrid):
            self.close_grid()
        else:
            self.show_entries()

    def show_mutants(self) -> None:
        """Show a grid of mutants, or if it is shown already, breed new ones."""
        self._mutants.breed()
        self._mutants.is_finished, self._mutants.cursor = False, MutantGrid.MIDDLE
        self._show(self._mutants)

    def toggle_mutants(self) -> None:
        if isinstance(self.grid, MutantGrid):
            self.close_grid()
        else:
            self.show_mutants()

    def close_grid(self) -> None:
        self.grid = None

    def poll(self) -> None:
        if self.grid and (self.grid.is_finished or self._history is not self._state.history):
            self.close_grid()
        if self._job and self._job[0].done():
            (future, finish), self._job, self._cell = self._job, None, None
            finish(future)
        if self.awaits_random and (scene := self._spare_random):
            self.awaits_random, self._spare_random = False, None
            self._document.adopt(scene)
        if self.grid:
            self.grid.catch_up()
        is_unwanted = self._cell and not (self.grid and self._cell in self.grid.waiting())
        if is_unwanted and time.monotonic() > self._started_at + _PATIENCE_SECONDS:
            self._process.close()
            self._job = self._cell = None
        if self._job is None:
            self._start_job()

    def close(self) -> None:
        self._process.close()

    def _show(self, grid: Grid) -> None:
        self.grid, self._history = grid, self._state.history

    def _next_cell(self) -> Cell | None:
        return next(self.grid.waiting(), None) if self.grid and self.grid.cell_size else None

    def _start_job(self) -> None:
        cell, self._started_at = self._next_cell(), time.monotonic()
        if self.awaits_random or (self._wants_spare and not (self._spare_random or cell)):
            self._job = self._process.submit(new_random_flame), self._keep_random
        elif cell and self.grid and self.grid.cell_size:
            future = self._process.submit(partial(cell.job, self.grid.cell_size))
            self._job, self._cell = (future, partial(self._fill, cell)), cell

    def _keep_random(self, future: Future[Scene]) -> None:
        try:
            self._spare_random = future.result()
        except (InputError, MachineError) as error:
            self.awaits_random = self._wants_spare = False
            self._notifications.show_error(f"no random flame could be made: {error}")

    def _fill(self, cell: Cell, future: Future[Preview]) -> None:
        self.previews_drawn += 1
        try:
            cell.preview = future.result()
        except (InputError, MachineError) as error:
            cell.error = fault_of(error)
        if cell.preview and not cell.preview.scene:
            self._drawn.append(cell)
        if len(self._drawn) > _MAX_THUMBNAILS:
            self._drawn.popleft().preview = None
