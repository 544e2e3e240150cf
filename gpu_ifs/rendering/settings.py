"""RenderSettings: all that fixes a picture, checked. Options come as text or as Python values."""

import re
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

from gpu_ifs.errors import InputError, located
from gpu_ifs.formats.settings import size_and_dpi
from gpu_ifs.formats.tone_options import tone_with_options
from gpu_ifs.imaging.image import ImageSpec, checked_bits
from gpu_ifs.imaging.tone_map import ToneMap, tone_map_for
from gpu_ifs.integrators.base import Integrator
from gpu_ifs.integrators.registry import checked_method, integrator_for
from gpu_ifs.model.camera import (
    DEFAULT_SIZE,
    DEFAULT_SUPERSAMPLE,
    Size,
    checked_supersample,
)
from gpu_ifs.model.numbers import checked_float, checked_fraction, checked_int
from gpu_ifs.model.scene import Scene
from gpu_ifs.model.system import colored_by_address, seen_from

DEFAULT_SPP = 200
LIVE_SPP = 1000  # A window stops sampling at this many samples a pixel.
MAX_SAMPLES = 10**16  # 255 times as many still fit the histogram's signed 64-bit sums.

_SAMPLES_PER_SECOND = 2**29  # A guess, by which a render under a time budget is planned.


@dataclass(frozen=True)
class Budget:
    """How much to sample: a number of samples, or a time."""

    samples: int  # Under a time budget, this is only a guess to plan by.
    seconds: float | None = None


@dataclass(frozen=True)
class RenderSettings:
    """What fixes a picture. The same settings on the same back end give the same pixels."""

    scene: Scene
    size: Size
    budget: Budget
    supersample: int = DEFAULT_SUPERSAMPLE
    seed: int = 0
    method: str = "chaos"
    bits: int = 8
    dpi: float | None = None
    jitter: float = 0.0  # In cells. It keeps a dive's thin lines from flickering.
    # An animation's frame brings its own, which has the motion blur. So may a small picture.
    given_integrator: Integrator | None = field(default=None, compare=False)

    @cached_property
    def integrator(self) -> Integrator:
        """The scene's integrator. Getting it surveys the system, and may raise InputError."""
        with located(self.scene.origin):
            return self.given_integrator or integrator_for(self.scene.system, self.method)

    @cached_property
    def tone_map(self) -> ToneMap:
        """The scene's tone map, with its filters checked and its exposure still to be set."""
        tone_map = tone_map_for(self.scene.tone, self.supersample)
        with located(self.scene.origin):
            _ = tone_map.border  # A filter that is too wide raises here.
        return tone_map

    @cached_property
    def framed_scene(self) -> Scene:
        """The scene with its frame and size spelled out, so that it gives this picture again."""
        system, survey = self.integrator.system, self.integrator.survey
        camera = survey.frame(self.scene.camera, self.size).camera()
        scene = replace(self.scene, system=system, camera=camera, size=self.size)
        if not self.tone_map.may_estimate_density:
            return scene
        # The blur depends on the hits in a cell, so the quality is part of the picture.
        spp = Fraction(self.budget.samples, self.size[0] * self.size[1])
        spp_to_keep = scene.spp if self.budget.seconds else spp
        return replace(scene, spp=spp_to_keep, supersample=self.supersample)

    @cached_property
    def image_spec(self) -> ImageSpec:
        scene = self.framed_scene
        return ImageSpec(self.size, self.bits, self.dpi, scene.tone.transparent, scene)


def render_settings(
    scene: Scene,
    *,
    size: object = None,
    spp: object = None,
    samples: object = None,
    time: object = None,
    method: object = "chaos",
    color_by_address: object = None,
    supersample: object = None,
    seed: object = None,
    bits: object = 8,
    dpi: object = None,
    print_size: str | None = None,
    **view_and_tone: object,
) -> RenderSettings:
    """Check `render`'s options, and fill in defaults. The rest go to `adjusted_scene`."""
    method = checked_method(method)
    scene = adjusted_scene(scene, **view_and_tone)
    if color_by_address is not None:
        scene = replace(scene, system=colored_by_address(scene.system, color_by_address))
    pixels, resolution = size_and_dpi(size, print_size, dpi)
    pixels = pixels or scene.size or DEFAULT_SIZE
    return RenderSettings(
        scene,
        pixels,
        checked_budget(pixels, spp, samples, time, scene.spp),
        supersample_for(scene, checked_supersample(supersample)),
        checked_seed(seed),
        method,
        checked_bits(bits),
        resolution,
    )


def adjusted_scene(
    scene: Scene,
    *,
    center: object = None,
    span: object = None,
    zoom: object = None,
    rotate: object = None,
    yaw: object = None,
    pitch: object = None,
    **tone: Any,
) -> Scene:
    """Return the scene with each option of the view or the tone that is not None put in."""
    return replace(
        scene,
        tone=tone_with_options(scene.tone, **tone),
        system=seen_from(scene.system, yaw, pitch),
        camera=scene.camera.adjusted(center, span, zoom, rotate),
    )


def checked_budget(
    size: Size,
    spp: object = None,
    samples: object = None,
    seconds: object = None,
    default_spp: object = None,
) -> Budget:
    if sum(each is not None for each in (spp, samples, seconds)) > 1:
        raise InputError("give only one of spp, samples and time")
    if seconds is not None:
        limit = checked_float(seconds, "time", 0.001, 10**7)
        return Budget(round(limit * _SAMPLES_PER_SECOND), limit)
    if samples is not None:
        return Budget(checked_int(_without_prefix(samples), "samples", 1, MAX_SAMPLES))
    per_pixel = checked_fraction((default_spp or DEFAULT_SPP) if spp is None else spp, "spp")
    if not 0 < per_pixel * size[0] * size[1] <= MAX_SAMPLES:
        raise InputError(f"spp must be more than 0, and make at most {MAX_SAMPLES:.0e} samples")
    return Budget(max(1, round(per_pixel * size[0] * size[1])))


def supersample_for(scene: Scene, asked: int | None) -> int:
    return asked or scene.supersample or DEFAULT_SUPERSAMPLE


def checked_seed(value: object) -> int:
    return 0 if value is None else checked_int(value, "seed", 0, 2**64 - 1)


def _without_prefix(count: object) -> object:
    """Turn an SI prefix into an exponent. Counts are printed as 1.66G, so they can be typed so."""
    found = re.fullmatch(r"\s*([\d.]{1,30})([kKMGT])\s*", count) if isinstance(count, str) else None
    return f"{found[1]}e{3 * 'KMGT'.index(found[2].upper()) + 3}" if found else count
