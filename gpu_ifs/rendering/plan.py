"""RenderPlan: all that is needed to render any region of a picture, on any machine."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction

from gpu_ifs.backends.base import DeviceProfile
from gpu_ifs.errors import located
from gpu_ifs.imaging.tone_map import ToneMap
from gpu_ifs.integrators.base import Integrator, Target
from gpu_ifs.integrators.survey import FULL, Effort
from gpu_ifs.integrators.work import Cover
from gpu_ifs.model.affine import AffineMap
from gpu_ifs.model.camera import Size
from gpu_ifs.model.region import Region
from gpu_ifs.rendering.settings import RenderSettings


@dataclass(frozen=True)
class RenderPlan:
    """What an integrator has made of a picture's settings, for one back end."""

    settings: RenderSettings
    integrator: Integrator
    target: Target
    cover: Cover  # In cells, counted from the picture's top left corner.
    # This is empty under a time budget, where passes are added until the deadline.
    samples_per_pass: tuple[int, ...]
    log_typical_density: float  # In mass per frame. It sets the native look's exposure.
    log_frame_area: float  # In the system's units. It sets the exposure of flam3's look.
    border: int  # The pixels beyond the frame that are sampled too.
    # These two depend on the memory at hand, and never change the picture. regions.py sets them.
    regions: tuple[Region, ...] = ()  # The rectangles of pixels to render, one film each.
    spare_bytes: int = 0  # The main memory that a film may use for speed.

    def pixels_of(self, region: Region) -> Region:
        """Return the pixels that the region's film gives. They overlap its neighbours'."""
        return region.grown(self.settings.tone_map.overlap - self.border, self.settings.size)

    def cells_of(self, region: Region) -> Region:
        """Return the cells that the region's film holds."""
        return self.pixels_of(region).padded(self.border).scaled(self.settings.supersample)

    def work_fraction(self, region: Region) -> float:
        """Return the fraction of all samples that must be walked to fill this region."""
        return self.cover.work_fraction(self.cells_of(region))

    def samples_for_a_hit(self, log_density: float) -> float:
        """Return how many samples put one hit, on average, in a cell of this density."""
        (width, height), supersample = self.settings.size, self.settings.supersample
        mass_over_density = math.exp(min(self.cover.log_mass - log_density, 100))
        return mass_over_density * width * height * supersample**2

    def tone_map(self, region: Region | None = None) -> ToneMap:
        """Return the tone map of a region's film, exposed for the samples of all passes."""
        tone_map, size = self.settings.tone_map, self.settings.size
        cells = size[0] * size[1] * self.settings.supersample**2
        log_unit = tone_map.log_unit_density(self.log_typical_density, self.log_frame_area)
        hit_density = self.samples_for_a_hit(log_unit) / sum(self.samples_per_pass)
        return replace(
            tone_map,
            hit_density=hit_density,
            hit_weight=self.integrator.hit_weight,
            samples_per_cell=sum(self.samples_per_pass) / cells,
            film=region and self.pixels_of(region),
            picture_size=size,
        )


def plan_render(
    settings: RenderSettings,
    profile: DeviceProfile,
    effort: Effort = FULL,
    drafting: Integrator | None = None,
) -> RenderPlan:
    """Plan a picture. For a rough draft, pass the integrator that made the drafts before it."""
    integrator, scene, budget = drafting or settings.integrator, settings.scene, settings.budget
    survey, border, supersample = integrator.survey, settings.tone_map.border, settings.supersample
    profile = integrator.adjusted_profile(profile)

    frame = survey.frame(scene.camera, settings.size)
    width, height = (length + 2 * border for length in settings.size)
    target = Target(
        view=_widened(frame.to_frames(), settings.size, (width, height)) @ survey.to_world,
        cells=(width * supersample, height * supersample),
        aspect=float(frame.aspect),
        samples=budget.samples,
        seed=settings.seed,
        palette=scene.tone.plot_palette(),
        profile=profile,
        jitter=settings.jitter,
    )
    with located(scene.origin):
        cover, log_typical = (integrator.plan_draft if drafting else integrator.plan)(
            target, effort
        )
    return RenderPlan(
        settings,
        integrator,
        target,
        cover.shifted(-border * supersample) if border else cover,
        () if budget.seconds else integrator.passes(budget.samples),
        log_typical + math.log(survey.visible_share),
        frame.log_area,
        border,
    )


def _widened(to_frames: AffineMap, size: Size, wider: Size) -> AffineMap:
    """Return the map onto a unit square that holds the picture with a border around it."""
    if wider == size:
        return to_frames
    across, down = map(Fraction, size, wider)
    return AffineMap(across, 0, 0, down, (1 - across) / 2, (1 - down) / 2) @ to_frames
