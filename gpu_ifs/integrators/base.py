"""What every integrator offers. Drivers use only this, and never ask what kind of system it is."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import ClassVar, NamedTuple, Self

from gpu_ifs.backends.base import Backend, DeviceProfile, Film, Report
from gpu_ifs.backends.records import Tables, WorkItems
from gpu_ifs.integrators import metering
from gpu_ifs.integrators.survey import Effort, Survey
from gpu_ifs.integrators.work import Cover, plain_cover
from gpu_ifs.model.affine import IDENTITY, AffineMap
from gpu_ifs.model.camera import Size
from gpu_ifs.model.region import Region
from gpu_ifs.model.scene import Scene
from gpu_ifs.model.system import System
from gpu_ifs.model.tone import Palette

MAX_SAMPLES_PER_PASS = 2**32


class Moment(NamedTuple):
    """One of the equally long moments that make up a frame with motion blur."""

    system: System
    shift: AffineMap  # It moves the world so that the frame's own camera sees what this one's does.


@dataclass(frozen=True)
class Target:
    """The histogram that an integrator is asked to fill, and the device that will fill it."""

    view: AffineMap  # From the survey's local coordinates to a unit square over the histogram.
    cells: Size
    aspect: float  # The picture's width over its height.
    samples: int
    seed: int
    palette: Palette
    profile: DeviceProfile
    jitter: float = 0.0  # The side, in cells, of a box that blurs an affine system's samples.

    @property
    def pool_size(self) -> int:
        return self.profile.pool_size(self.samples)

    def at(self, moment: Moment, to_world: AffineMap, its_to_world: AffineMap) -> "Target":
        """Return the target of a moment, whose survey may have other local coordinates."""
        if moment.shift == IDENTITY and to_world == its_to_world:
            return self
        return replace(self, view=self.view @ to_world.inverse() @ moment.shift @ its_to_world)


class Integrator(ABC):
    """One way of sampling one system. registry.py chooses it.

    The defaults are those of the plain chaos game, where any sample may land anywhere.
    """

    # What it samples, as a warning names it: "the plain chaos game of a flame".
    subject: ClassVar[str]
    unit: ClassVar[str] = "samples"  # What a picture's `samples` counts.
    hit_weight: ClassVar[int] = 1  # What an opaque sample adds to its cell's hits.
    required_backend: ClassVar[str | None] = None  # It is used whichever back end was asked for.
    # Whether its work can be cut off by a clock, saved half done, or shared among machines.
    is_divisible: ClassVar[bool] = True
    # Whether one work item takes so long that a short slice of them would leave threads idle.
    has_long_items: ClassVar[bool] = False

    def __init__(self, system: System, survey: Survey) -> None:
        self.system, self.survey = system, survey

    @classmethod
    @abstractmethod
    def create(cls, system: System, effort: Effort) -> Self | None:
        """Survey the system and return its integrator, or None if it is not of this kind."""

    @abstractmethod
    def sampler(self, target: Target, cover: Cover, cells: Region) -> "Sampler":
        """Return a new sampler for the part of the histogram that one film holds."""

    def adjusted_profile(self, profile: DeviceProfile) -> DeviceProfile:
        """Return the back end's profile as this integrator uses it."""
        return replace(profile, tile_cells=0)  # The tiled loop does not clamp stray walkers.

    def plan(self, target: Target, effort: Effort) -> tuple[Cover, float]:
        """Return the cover to sample through, and the logarithm of the frame's typical density."""
        return self.cover(target, effort), self.meter(target.view, target.aspect)

    def cover(self, target: Target, effort: Effort) -> Cover:
        """Return only the cover, for one moment of many."""
        return plain_cover(target.view, target.cells)

    def plan_draft(self, target: Target, effort: Effort) -> tuple[Cover, float]:
        """Do as `plan` does, roughly, for a view that is moving."""
        cover = plain_cover(target.view, target.cells)
        return cover, metering.rough_log_typical_density(self.survey, cover, target.cells)

    def meter(self, view: AffineMap, aspect: float) -> float:
        """Return the logarithm of the typical density in a frame, with no picture to plan."""
        return metering.plain_log_typical_density(self.survey, view, aspect)

    def passes(self, samples: int) -> tuple[int, ...]:
        """Return the number of samples in each pass."""
        count = math.ceil(Fraction(samples, MAX_SAMPLES_PER_PASS))
        return tuple((samples + index) // count for index in range(count))

    def samples_to_fill(self, profile: DeviceProfile) -> int:
        """Return the fewest samples of a pass to plot at a time, if a GPU is to be kept full."""
        return 0

    def samples_taken(self, samples_per_pass: tuple[int, ...], plotted: int) -> int:
        """Return what a finished picture reports as its samples."""
        return sum(samples_per_pass)

    def moment_count(self, samples: int) -> int:
        """Return how many moments of motion blur these samples can afford: a power of two."""
        return 1

    def blurred(self, moments: Sequence[Moment]) -> "Integrator":
        """Return the integrator that spreads its samples over these moments, and not this one."""
        return self

    def diving(self, widest: AffineMap, deepest: AffineMap, frames: int) -> Self:
        """Return one that is quick to plan a dive. The views take the world to frames."""
        return self

    def compile(self, backend: Backend) -> None:  # noqa: B027 - Most have nothing to compile.
        """Have the back end compile any kernel that depends on the system."""

    def predecessor(self) -> "Integrator | None":
        """Return the integrator that earlier releases chose, so that their checkpoints resume."""
        return None

    def fingerprint(self) -> bytes:
        """Return whatever shapes the samples and may differ between machines, bar the cover."""
        return b""

    def advice(
        self, scene: Scene, samples: int, plotted: int, without_cover: str | None
    ) -> str | None:
        """Return a warning about a finished picture that is empty or coarse, with its cause.

        `without_cover` is the back end's name, if it is one that cannot use a cover.
        """
        return few_landed(samples, plotted, self._why_few_land(without_cover))

    def _why_few_land(self, without_cover: str | None) -> str:
        subject = without_cover or self.subject
        return (
            "the frame may miss the attractor, or be zoomed further than the plain chaos game of "
            f"{subject} can reach"
        )


class Sampler(ABC):
    """Puts the samples of one region on its film, pass by pass."""

    tables: Tables  # The film must be made for these.

    def __init__(self, target: Target, cover: Cover, cells: Region) -> None:
        self.target, self.cover, self.cells = target, cover, cells

    @abstractmethod
    def begin_pass(self, film: Film, number: int, samples: int, report: Report) -> WorkItems:
        """Return the work items of a pass. Passes come in order, but some may be skipped."""

    def plot(self, film: Film, items: WorkItems, report: Report) -> None:
        """Add the samples of some of the current pass's work items."""
        film.plot(items, report)

    def plotted(self, samples_on_film: int) -> int:
        """Return what the region reports as plotted."""
        return samples_on_film


def few_landed(samples: int, plotted: int, cause: str) -> str | None:
    """Return a warning if no more than a thousandth of the samples landed in the frame."""
    if plotted > samples // 1000:
        return None
    landed = f"only {plotted:,}" if plotted else "the picture is empty: none"
    return f"{landed} of the samples landed; {cause}"
