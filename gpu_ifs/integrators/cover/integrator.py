"""The chaos game of a bounded affine system, through a cover.

The invariant measure is the sum, over the words w of any prefix-free cut of the address tree, of
p_w times its own image under f_w. So walkers run on the whole attractor, and each piece plots them
through its own matrix, with a share p_w of the samples. Pieces that miss the frame are dropped, so
nearly every sample lands, at any zoom. In 3D, a piece's matrix also projects it onto the picture.

descent.py finds the pieces that are about as large as the frame, and tiling.py splits them further.
"""

import math
from copy import copy
from dataclasses import replace
from typing import TYPE_CHECKING, Self

from gpu_ifs.backends.base import DeviceProfile
from gpu_ifs.integrators import metering
from gpu_ifs.integrators.affine.hull import radius
from gpu_ifs.integrators.affine.integrator import AffineIntegrator, survey_any
from gpu_ifs.integrators.affine.survey import BoundedSurvey, CoverableSurvey
from gpu_ifs.integrators.base import Target, few_landed
from gpu_ifs.integrators.cover.descent import descend
from gpu_ifs.integrators.cover.pieces import Pieces
from gpu_ifs.integrators.cover.tiling import SplitRule, tiled_cover
from gpu_ifs.integrators.cover.trail import Trail
from gpu_ifs.integrators.survey import FULL, Effort
from gpu_ifs.integrators.work import Cover, loose_cover, plain_cover
from gpu_ifs.model.affine import AffineMap
from gpu_ifs.model.scene import Scene
from gpu_ifs.model.system import System
from gpu_ifs.model.tone import Tone

if TYPE_CHECKING:
    from gpu_ifs.integrators.cover.ladder import Ladder

_MIN_STEPS_PER_PIECE = 8
_MIN_SAMPLES_PER_FINE_PIECE = 2**15
# A descent that must thin its pieces makes one independent draw for each so many samples.
_SAMPLES_PER_DRAW, _MAX_DRAWS = 2**28, 32
# Pieces are not cut smaller than this share of the frame: a large picture gets larger ones.
_SMALLEST_PIECE = 2**-15

# The next picture of the same view reuses this. On a GPU, planning takes longer than sampling.
_last_plan: dict[object, tuple[Cover, float]] = {}


class CoverIntegrator(AffineIntegrator):
    """Samples only the pieces of the attractor that meet the frame, each into a small tile."""

    survey: CoverableSurvey

    def __init__(self, system: System, survey: CoverableSurvey, effort: Effort = FULL) -> None:
        super().__init__(system, survey)
        # A system with only a draft's survey is being edited, and will not last.
        self._trail = Trail(survey, is_lasting=effort == FULL)
        self._ladder: Ladder | None = None

    @classmethod
    def create(cls, system: System, effort: Effort) -> Self | None:
        survey = survey_any(system, effort)
        return cls(system, survey, effort) if isinstance(survey, CoverableSurvey) else None

    def predecessor(self) -> AffineIntegrator | None:
        is_3d = not isinstance(self.survey, BoundedSurvey)
        return AffineIntegrator(self.system, self.survey) if is_3d else None

    def adjusted_profile(self, profile: DeviceProfile) -> DeviceProfile:
        return profile

    def plan(self, target: Target, effort: Effort) -> tuple[Cover, float]:
        draws = min(max(target.samples // _SAMPLES_PER_DRAW, 1), _MAX_DRAWS)
        pieces = self._descend(target.view, draws, target.seed, effort)
        # The seed shapes only the pieces, and only if they were thinned.
        roots = pieces.words.tobytes(), pieces.log_weights.tobytes()
        key = self.survey, roots, replace(target, seed=0, palette=Tone.palette), effort
        if (plan := _last_plan.get(key)) is None:
            _last_plan.clear()
            plan = self._cover(pieces, target, effort), self._meter(pieces, target.aspect, effort)
            _last_plan[key] = plan
        return plan

    def cover(self, target: Target, effort: Effort) -> Cover:
        return self._cover(self._descend(target.view, 1, target.seed, effort), target, effort)

    def diving(self, widest: AffineMap, deepest: AffineMap, frames: int) -> Self:
        from gpu_ifs.integrators.cover.ladder import Ladder

        diver, to_world = copy(self), self.survey.to_world
        # A single point looks the same at any zoom. In 3D, each frame descends from the root.
        if isinstance(self.survey, BoundedSurvey) and radius(self.survey.hull.corners):
            diver._ladder = Ladder.of_dive(
                self.survey, widest @ to_world, deepest @ to_world, frames
            )
        return diver

    def plan_draft(self, target: Target, effort: Effort) -> tuple[Cover, float]:
        pieces = self._trail.descend(target.view, effort)
        cover = metered = self._cover(pieces, target, effort)
        if not target.profile.uses_cover:
            metered = loose_cover(pieces.words, *pieces.shares(), target.cells)
        return cover, metering.rough_log_typical_density(self.survey, metered, target.cells)

    def meter(self, view: AffineMap, aspect: float) -> float:
        return self._meter(self._descend(view, 1, 0, FULL), aspect, FULL)

    def advice(
        self, scene: Scene, samples: int, plotted: int, without_cover: str | None
    ) -> str | None:
        if without_cover:
            return super().advice(scene, samples, plotted, without_cover)
        if samples == 0:
            return "the frame misses the attractor, so the picture is empty"
        return few_landed(samples, plotted, "the frame may miss the attractor")

    def _descend(self, view: AffineMap, draws: int, seed: int, effort: Effort) -> Pieces:
        pieces = self._ladder.descend(view) if self._ladder else None
        return descend(self.survey, view, draws, seed, effort) if pieces is None else pieces

    def _cover(self, pieces: Pieces, target: Target, effort: Effort) -> Cover:
        profile, samples, cells = target.profile, target.samples, target.cells
        if not profile.uses_cover:
            return plain_cover(target.view, cells)
        roomy = min(cells[0] * cells[1] * _SMALLEST_PIECE, profile.tile_cells)
        least_share = _MIN_STEPS_PER_PIECE * profile.lanes / max(samples, 2**22)
        coarse = SplitRule(max(profile.piece_cells, roomy), least_share)
        fine = SplitRule(profile.fine_cells, _MIN_SAMPLES_PER_FINE_PIECE / samples)
        return tiled_cover(self.survey, pieces, cells, coarse, fine, effort, target.jitter / 2)

    def _meter(self, pieces: Pieces, aspect: float, effort: Effort) -> float:
        # Only pieces over the frame's edge are split, so that most of the cloud's points land.
        rule = SplitRule(math.inf, 16 / self.survey.cloud.shape[1])
        cover = tiled_cover(self.survey, pieces, metering.GRID, rule, rule, effort)
        return metering.log_typical_density(self.survey, cover, aspect)
