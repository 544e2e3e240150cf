"""What every back end offers."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.arrays import Bytes
from gpu_ifs.errors import MachineError
from gpu_ifs.model.region import Region
from gpu_ifs.model.system import System
from gpu_ifs.model.tone import Palette
from gpu_ifs.plan.curve import Curve
from gpu_ifs.plan.escape import Escape
from gpu_ifs.plan.survey import Survey
from gpu_ifs.plan.work import Items, Shape

Key = tuple[int, int]
Sums = NDArray[np.uint64]  # A histogram: (rows, columns, 4) of red, green, blue and hits.
Steps = NDArray[np.float32]  # Of escape: (rows, columns).
Report = Callable[[int], None]  # Told of each further batch of samples; may raise to end the work.


class UnavailableError(MachineError):
    """A back end cannot run here. `device_present` marks the cases that deserve a warning."""

    def __init__(self, name: str, reason: str, remedy: str = "", device_present: bool = False):
        super().__init__(
            f"the {name} back end is unavailable: {reason}" + (f"; {remedy}" if remedy else "")
        )
        self.reason, self.remedy, self.device_present = reason, remedy, device_present


@dataclass(frozen=True)
class Setup:
    survey: Survey
    palette: Palette
    pool_size: int
    width: int  # Of the histogram, in cells.
    height: int
    spare_bytes: int  # What the host can spare for speed, beside `Shape.host_bytes` for each cell.
    launch_seconds: float = 0.05  # Windows resets a GPU after 2 s in one launch.


class Developed(NamedTuple):
    pixels: NDArray[np.uint16]  # (rows, columns, 4)
    hits: NDArray[np.uint64]  # (rows, columns), before any filter


class Canvas(Protocol):
    """A pool of walkers and a histogram, which stay on the device. Every call waits for it."""

    def advance(self, key: Key, steps: int) -> None:
        """Moves every walker of the pool on, without plotting."""

    def plot(self, items: Items, report: Report) -> None:
        """Adds the items' samples. Their lanes branch off from the pool, and leave it as it is.

        A flame has no pool, and its items bring walkers of their own.
        """

    def develop(self, curve: Curve) -> Developed: ...

    def display(self, curve: Curve, out: Bytes) -> None:
        """Develops to 8 bits. Nothing but those crosses from a device."""

    def restart(self, setup: Setup) -> None:
        """Becomes a new canvas, in the memory that it has if that is enough."""

    def read(self) -> Sums:
        """Valid until the next call on this canvas."""

    def write(self, sums: Sums) -> None: ...

    def close(self) -> None: ...


class Backend(Protocol):
    name: str
    device: str
    shape: Shape

    def prepare(self, system: System) -> None:
        """Compiles what a flame needs, ahead of the clock. A canvas would do so too."""

    def canvas(self, setup: Setup) -> Canvas: ...

    def escape(self, view: Escape, cells: Region) -> Steps: ...

    def close(self) -> None: ...
