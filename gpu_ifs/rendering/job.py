"""One picture's plan: all that is needed to render any region of it, on any machine."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction

from gpu_ifs.backends.base import DeviceProfile
from gpu_ifs.errors import located
from gpu_ifs.imaging.tone_map import ToneMap, tone_map_for
from gpu_ifs.model.affine import AffineMap
from gpu_ifs.model.camera import DEFAULT_SUPERSAMPLE, MAX_SUPERSAMPLE, Size
from gpu_ifs.model.numbers import whole
from gpu_ifs.model.region import Region
from gpu_ifs.model.scene import Scene
from gpu_ifs.plan.cover import Cover, Grain, cover, plain_cover
from gpu_ifs.plan.descent import descend, whole_attractor
from gpu_ifs.plan.effort import FULL, Effort
from gpu_ifs.plan.frame import frame
from gpu_ifs.plan.lives import WHOLE_HIT
from gpu_ifs.plan.metering import log_typical_density, rough_log_typical_density
from gpu_ifs.plan.pieces import Pieces
from gpu_ifs.plan.survey import Survey
from gpu_ifs.plan.trail import Trail
from gpu_ifs.rendering.budget import Budget, counted_passes
from gpu_ifs.rendering.scouting import scout

_FEWEST_STEPS_IN_A_PIECE = 8
_FEWEST_SAMPLES_IN_A_FINE_PIECE = 2**15
_SAMPLES_FOR_A_DRAW, _MOST_DRAWS = 2**28, 32
_FRAME_OVER_PIECE = 2**15  # In area, at most: a large picture gets larger pieces, not only more.


@dataclass(frozen=True)
class Request:
    scene: Scene
    size: Size
    budget: Budget
    supersample: int = DEFAULT_SUPERSAMPLE
    seed: int = 0

    def settled_scene(self) -> Scene:
        """With the frame and the size spelled out, so that it always gives this same picture."""
        with located(self.scene.origin):
            framed = frame(self.scene.camera, self.size, scout(self.scene.system))
            self.inset()
        scene = replace(self.scene, camera=framed.camera(), size=self.size)
        if not scene.tone.flam3:
            return scene
        # flam3's look blurs by the count of hits in a cell.
        spp = Fraction(self.budget.samples, self.size[0] * self.size[1])
        spp_to_keep = scene.spp if self.budget.seconds else spp
        return replace(scene, spp=spp_to_keep, supersample=self.supersample)

    def inset(self) -> int:
        """The pixels beyond the frame that are walked too. It checks the filters' widths."""
        return tone_map_for(self.scene.tone, self.supersample).border


def checked_supersample(value: object) -> int | None:
    return None if value is None else whole(value, "supersample", 1, MAX_SUPERSAMPLE)


def supersample_for(scene: Scene, asked: int | None) -> int:
    return asked or scene.supersample or DEFAULT_SUPERSAMPLE


def checked_seed(value: object) -> int:
    return 0 if value is None else whole(value, "seed", 0, 2**64 - 1)


@dataclass(frozen=True)
class Job:
    request: Request
    profile: DeviceProfile
    pool_size: int
    survey: Survey
    cover: Cover
    log_typical_density: float
    passes: tuple[int, ...]  # The samples of each. A timed job finds them by the clock.
    log_area: float  # Of the frame, in the system's units.
    inset: int

    @property
    def rim(self) -> int:
        """The pixels around a region that its filters reach into."""
        return self.inset if self.request.scene.tone.flam3 else 1

    @property
    def hit_weight(self) -> int:
        return WHOLE_HIT if self.survey.flame else 1

    def developed_of(self, region: Region) -> Region:
        """The pixels that come from the region's histogram."""
        return region.grown(self.rim - self.inset, self.request.size)

    def cells_of(self, region: Region) -> Region:
        return self.developed_of(region).padded(self.inset).scaled(self.request.supersample)

    def share_of(self, region: Region) -> float:
        """Of the samples: those of every piece that touches the region."""
        return float(self.cover.shares[self.cells_of(region).touches(self.cover.windows)].sum())

    def samples_for_a_hit(self) -> float:
        """One in each cell of typical density."""
        return self._samples_for(self.log_typical_density)

    def tone_map(self) -> ToneMap:
        tone = self.request.scene.tone
        samples = self._samples_for(self.log_area) if tone.flam3 else self.samples_for_a_hit()
        hit = samples / sum(self.passes)
        return replace(
            tone_map_for(tone, self.request.supersample),
            hit_density=hit,
            hit_weight=self.hit_weight,
        )

    def _samples_for(self, log_density: float) -> float:
        """One in each cell, where the density is this much mass to a frame."""
        (width, height), supersample = self.request.size, self.request.supersample
        mass_over_density = math.exp(min(self.cover.log_mass - log_density, 100))
        return mass_over_density * width * height * supersample**2


def plan_job(
    request: Request, shape: DeviceProfile, effort: Effort = FULL, trail: Trail | None = None
) -> Job:
    """A draft passes its `trail`, which brings a survey and a quicker way down."""
    scene, samples, side = request.scene, request.budget.samples, request.supersample
    with located(scene.origin):
        inset = request.inset()
        walked = request.size[0] + 2 * inset, request.size[1] + 2 * inset
        surveyed = trail.survey if trail else scout(scene.system, effort)
        framed = frame(scene.camera, request.size, surveyed)
        view = _widened(framed.to_frames(), request.size, walked) @ surveyed.to_world
        draws = min(max(samples // _SAMPLES_FOR_A_DRAW, 1), _MOST_DRAWS)
        top = (
            trail.descend(view, effort)
            if trail
            else descend(surveyed, view, draws, request.seed, effort)
        )
    cells, shape = (walked[0] * side, walked[1] * side), _suited(shape, scene, surveyed)
    if shape.piece_cells:
        pieces = _cover(surveyed, top, cells, samples, shape, effort)
    else:
        pieces = plain_cover(whole_attractor(view), cells)
    if trail:
        framing = pieces if shape.piece_cells else plain_cover(top, cells)
        typical = rough_log_typical_density(surveyed, framing, cells)
    else:
        typical = log_typical_density(surveyed, top, float(framed.aspect), effort)
    return Job(
        request,
        shape,
        shape.pool_size(samples),
        surveyed,
        pieces.moved(-inset * side) if inset else pieces,
        typical + math.log(surveyed.shown),
        () if request.budget.seconds else tuple(counted_passes(samples)),
        framed.log_area,
        inset,
    )


def _widened(to_frames: AffineMap, size: Size, walked: Size) -> AffineMap:
    if walked == size:
        return to_frames
    across, down = map(Fraction, size, walked)
    return AffineMap(across, 0, 0, down, (1 - across) / 2, (1 - down) / 2) @ to_frames


def _suited(shape: DeviceProfile, scene: Scene, surveyed: Survey) -> DeviceProfile:
    if surveyed.hull is None:
        shape = replace(shape, tile_cells=0)  # Only untiled items keep their walkers finite.
    if surveyed.flame or scene.tone.flam3:  # A GPU keeps as much again beside the histogram.
        host_bytes = shape.host_bytes + shape.flame_bytes
        shape = replace(shape, host_bytes=host_bytes, region_cells=shape.region_cells // 2)
    return shape


def _cover(
    surveyed: Survey, top: Pieces, cells: Size, samples: int, shape: DeviceProfile, effort: Effort
) -> Cover:
    roomy = min(cells[0] * cells[1] / _FRAME_OVER_PIECE, shape.tile_cells)
    least_share = _FEWEST_STEPS_IN_A_PIECE * shape.lanes / max(samples, 2**22)
    coarse = Grain(max(shape.piece_cells, roomy), least_share)
    fine = Grain(shape.fine_cells, _FEWEST_SAMPLES_IN_A_FINE_PIECE / samples)
    return cover(surveyed, top, cells, coarse, fine, effort)
