"""One picture's plan: all that is needed to render any region of it, on any machine."""

import math
from dataclasses import dataclass, replace

from gpu_ifs.errors import located
from gpu_ifs.imaging.curve import MAX_SUPERSAMPLE, Curve
from gpu_ifs.model.camera import Size
from gpu_ifs.model.numbers import whole
from gpu_ifs.model.scene import Scene
from gpu_ifs.plan.cover import Cover, Grain, cover, plain_cover
from gpu_ifs.plan.descent import descend, whole_attractor
from gpu_ifs.plan.effort import FULL, Effort
from gpu_ifs.plan.frame import frame
from gpu_ifs.plan.metering import log_typical_density, rough_log_typical_density
from gpu_ifs.plan.regions import Region
from gpu_ifs.plan.survey import Survey, survey
from gpu_ifs.plan.trail import Trail
from gpu_ifs.plan.work import Shape
from gpu_ifs.rendering.budget import Budget, counted_passes

_FEWEST_STEPS_IN_A_PIECE = 8
_FEWEST_SAMPLES_IN_A_FINE_PIECE = 2**15
_SAMPLES_FOR_A_DRAW, _MOST_DRAWS = 2**28, 32
_FRAME_OVER_PIECE = 2**15  # In area, at most: a large picture gets larger pieces, not only more.


@dataclass(frozen=True)
class Request:
    scene: Scene
    size: Size
    budget: Budget
    supersample: int = 2
    seed: int = 0

    def settled_scene(self) -> Scene:
        """With the frame and the size spelled out, so that it always gives this same picture."""
        with located(self.scene.origin):
            framed = frame(self.scene.camera, self.size, survey(self.scene.system))
        return replace(self.scene, camera=framed.camera(), size=self.size)


def checked_supersample(value: object) -> int:
    return whole(value, "supersample", 1, MAX_SUPERSAMPLE)


def checked_seed(value: object) -> int:
    return 0 if value is None else whole(value, "seed", 0, 2**64 - 1)


@dataclass(frozen=True)
class Job:
    request: Request
    shape: Shape
    pool_size: int
    survey: Survey
    cover: Cover
    log_typical_density: float
    passes: tuple[int, ...]  # The samples of each. A timed job finds them by the clock.

    def cells_of(self, region: Region) -> Region:
        """With the rim of one pixel that the filter reaches into."""
        return region.grown(1, self.request.size).scaled(self.request.supersample)

    def share_of(self, region: Region) -> float:
        """Of the samples: those of every piece that touches the region."""
        return float(self.cover.shares[self.cells_of(region).touches(self.cover.windows)].sum())

    def samples_for_a_hit(self) -> float:
        """One in each cell of typical density."""
        (width, height), supersample = self.request.size, self.request.supersample
        mass_over_typical = math.exp(min(self.cover.log_mass - self.log_typical_density, 100))
        return mass_over_typical * width * height * supersample**2

    def curve(self) -> Curve:
        hit = self.samples_for_a_hit() / sum(self.passes)
        return Curve(self.request.scene.tone, self.request.supersample, hit)


def plan_job(
    request: Request, shape: Shape, effort: Effort = FULL, trail: Trail | None = None
) -> Job:
    """A draft passes its `trail`, which brings a survey and a quicker way down."""
    scene, samples = request.scene, request.budget.samples
    cells = request.size[0] * request.supersample, request.size[1] * request.supersample
    with located(scene.origin):
        surveyed = trail.survey if trail else survey(scene.system, effort)
        framed = frame(scene.camera, request.size, surveyed)
        view = framed.to_frames() @ surveyed.to_world
        draws = min(max(samples // _SAMPLES_FOR_A_DRAW, 1), _MOST_DRAWS)
        top = (
            trail.descend(view, effort)
            if trail
            else descend(surveyed, view, draws, request.seed, effort)
        )
    if surveyed.hull is None:
        shape = replace(shape, tile_cells=0)  # Only untiled items keep their walkers finite.
    if shape.piece_cells:
        roomy = min(cells[0] * cells[1] / _FRAME_OVER_PIECE, shape.tile_cells)
        least_share = _FEWEST_STEPS_IN_A_PIECE * shape.lanes / max(samples, 2**22)
        coarse = Grain(max(shape.piece_cells, roomy), least_share)
        fine = Grain(shape.fine_cells, _FEWEST_SAMPLES_IN_A_FINE_PIECE / samples)
        pieces = cover(surveyed, top, cells, coarse, fine, effort)
    else:
        pieces = plain_cover(whole_attractor(view), cells)
    if trail:
        framing = pieces if shape.piece_cells else plain_cover(top, cells)
        typical = rough_log_typical_density(surveyed, framing, cells)
    else:
        typical = log_typical_density(surveyed, top, float(framed.aspect), effort)
    passes = () if request.budget.seconds else tuple(counted_passes(samples))
    return Job(request, shape, shape.pool_size(samples), surveyed, pieces, typical, passes)
