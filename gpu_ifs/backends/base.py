"""What every back end offers: a Film to plot into, and a profile of the work that suits it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple, Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.arrays import Bytes
from gpu_ifs.backends.records import Ancestry, EscapeView, Tables, WorkItems
from gpu_ifs.errors import MachineError
from gpu_ifs.imaging.tone_map import ToneMap
from gpu_ifs.model.region import Region
from gpu_ifs.model.tone import Palette

Key = tuple[int, int]  # The seed of a set of random streams.
Histogram = NDArray[np.uint64]  # Shape (rows, columns, 4): sums of red, green, blue and hits.
EscapeSteps = NDArray[np.float32]  # Shape (rows, columns).
Report = Callable[[int], None]  # It is told each batch's number of samples, and may raise to stop.
Kernel = TypeVar("Kernel")

LAUNCH_SECONDS = 0.05  # Windows resets a GPU after 2 s in one launch.


class UnavailableError(MachineError):
    """A back end cannot run here. `device_present` marks the cases that deserve a warning."""

    def __init__(self, name: str, reason: str, remedy: str = "", device_present: bool = False):
        super().__init__(
            f"the {name} back end is unavailable: {reason}" + (f"; {remedy}" if remedy else "")
        )
        self.reason, self.remedy, self.device_present = reason, remedy, device_present


@dataclass(frozen=True, kw_only=True)
class DeviceProfile:
    """The sizes of work that suit a back end, and the memory that it needs."""

    lanes: int  # Walkers in a work item of the affine kernel.
    steps_range: tuple[int, int]  # The fewest and the most steps that each of them should take.
    max_pool_size: int  # In walkers.
    flame_lanes: tuple[int, int] = (1, 1)  # The fewest and the most walkers in a flame's work item.
    piece_cells: int = 0  # The area to split a cover's pieces down to. 0 means no cover.
    fine_cells: int = 0  # A smaller area, for pieces with enough samples to repay more splitting.
    tile_cells: int = 0  # The largest window that fits in fast memory.
    max_region_cells: int  # The largest histogram.
    host_cell_bytes: int  # Main memory for each cell of a histogram.
    flame_cell_bytes: int = 0  # The same for a flame.
    fixed_bytes: int = 0  # Main memory that does not depend on the histogram.
    resident_threads: int = 0  # How many threads a GPU holds at once. It is 0 for other devices.

    @property
    def uses_cover(self) -> bool:
        return self.piece_cells > 0

    def pool_size(self, samples: int) -> int:
        """Return how many walkers to keep, so that each takes at least 64 steps."""
        groups = -(-samples // (self.lanes * 64))
        return min(self.max_pool_size, self.lanes * groups)


@dataclass(frozen=True)
class FilmSpec:
    """All that a back end needs to set up a film."""

    tables: Tables  # Their type picks the kernel.
    palette: Palette
    width: int  # The histogram's size, in cells.
    height: int
    spare_bytes: int = 0  # Main memory that may be used for speed, beyond the profile's figures.
    launch_seconds: float = LAUNCH_SECONDS  # How long to work between two reports.


class ToneMapped(NamedTuple):
    """A tone-mapped histogram."""

    pixels: NDArray[np.uint16]  # Shape (rows, columns, 4).
    hits: NDArray[np.uint64] | None  # Shape (rows, columns): each pixel's, before any filter.
    total_hits: int


class Film(Protocol):
    """A histogram on a back end, and the kernel that plots into it.

    Calls take effect in order. A GPU may still be at work when one that returns nothing ends.
    """

    def restart(self, spec: FilmSpec) -> None:
        """Become an empty film of another spec, in the same memory if that is enough."""

    def load(self, tables: Tables) -> None:
        """Go on with other tables of the same type, and a new pool. The samples so far stay."""

    def advance(self, key: Key, steps: int) -> None:
        """Move every walker of the kernel's pool on, without plotting."""

    def plot(self, items: WorkItems, report: Report, ancestry: Ancestry | None = None) -> None:
        """Add the work items' samples. Their walkers are copies, so the pool stays as it is.

        A flame's pool comes from `ancestry`, which only a device with resident threads is given.
        """

    def queued_seconds(self) -> float:
        """Estimate how long the device needs for the work that it has been given."""

    def wait(self) -> None:
        """Wait until the device has done that work."""

    def tone_map(self, tone_map: ToneMap, window: Region, keeps_hits: bool = True) -> ToneMapped:
        """Return a rectangle of the film's pixels, in 16 bits."""

    def display(self, tone_map: ToneMap, out: Bytes) -> None:
        """Write 8-bit pixels for a screen. Only those are copied from the device."""

    def read(self) -> Histogram:
        """Return the histogram as plain sums, which are valid until the next call on this film."""

    def write(self, histogram: Histogram) -> None:
        """Replace the histogram."""

    def close(self) -> None: ...


class Backend(Protocol):
    """An open device, with its compiled kernels."""

    name: str
    device: str  # The hardware's name, for people.
    profile: DeviceProfile

    def compile(self, tables: Tables) -> None:
        """Compile the kernel for these tables now, so that it is not timed as rendering."""

    def film(self, spec: FilmSpec) -> Film: ...

    def escape(self, view: EscapeView, cells: Region) -> EscapeSteps:
        """Return the smoothed number of steps that each cell's centre takes to escape."""

    def close(self) -> None: ...


def kernel_for(tables: Tables, kernels: Mapping[type, Kernel], backend: str) -> Kernel:
    """Return the one of a back end's kernels that reads these tables."""
    if type(tables) not in kernels:
        raise UnavailableError(backend, f"it draws no {tables.draws}", "use cpu, gl or cuda")
    return kernels[type(tables)]
