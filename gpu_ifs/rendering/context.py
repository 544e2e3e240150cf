"""RenderContext: where a picture is made and where it goes. None of it changes the picture."""

import sys
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from gpu_ifs.files import StrPath
from gpu_ifs.imaging.writers import holds_density
from gpu_ifs.rendering.memory import MemoryLimit
from gpu_ifs.rendering.region_render import Outputs

Progress = Callable[[float], None]  # It is told the share of the work done, and may raise to stop.


@dataclass(frozen=True, kw_only=True)
class RenderContext:
    """The device, the memory, the files and the progress report of one render."""

    backend: str = "auto"
    threads: int | None = None
    scheduler: str | None = None  # The address of a Dask cluster.
    memory: MemoryLimit = field(default_factory=MemoryLimit)
    output: StrPath | None = None  # With none, the picture is kept in memory.
    checkpoint: StrPath | None = None
    progress: Progress | bool = False  # True shows a ProgressBar.

    @property
    def outputs(self) -> Outputs:
        if self.output is None:
            return Outputs(pixels=True, density=True)
        return Outputs(pixels=not holds_density(self.output), density=holds_density(self.output))

    @property
    def moves_histograms(self) -> bool:
        """Whether unfinished regions are saved to a disk or sent over a network."""
        return self.checkpoint is not None or self.scheduler is not None


class ProgressBar:
    """A bar on standard error, which appears only once the work has proved long."""

    def __init__(self, shown: bool) -> None:
        self._on_terminal = shown and sys.stderr.isatty()
        # A log file gets a later start and fewer updates than a terminal.
        self._started = time.monotonic()
        self._due = self._started + (0.5 if self._on_terminal else 2.0) if shown else None
        self._bar: Any = None

    def show(self, share_done: float) -> None:
        if self._due is None or time.monotonic() < self._due:
            return
        with suppress(OSError):  # A closed pipe must not cost the picture.
            self._draw(min(share_done, 1.0))

    def _draw(self, share_done: float) -> None:
        if self._bar is None:
            if share_done > 0.9:
                return
            from tqdm import tqdm

            self._bar = tqdm(
                total=1.0,
                bar_format="rendering {percentage:3.0f}%|{bar}| {remaining} left",
                mininterval=0.1 if self._on_terminal else 5.0,
                miniters=0,
                leave=not self._on_terminal,
                smoothing=0,
                delay=1e-9,  # The first line waits for the estimate below.
            )
            self._bar.start_t -= time.monotonic() - self._started
            self._bar.last_print_t = 0
        self._bar.update(share_done - self._bar.n)

    def close(self) -> None:
        if self._bar is not None:
            with suppress(OSError):
                self._bar.close()
