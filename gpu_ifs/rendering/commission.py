"""From a scene and options, as text or as values, to a checked account of the picture wanted."""

from dataclasses import dataclass, replace
from functools import cached_property

from gpu_ifs.errors import InputError, located, quoted
from gpu_ifs.formats.looks import adjusted_tone
from gpu_ifs.formats.print_size import size_and_dpi
from gpu_ifs.formats.scene.writer import write_ascii
from gpu_ifs.imaging.image import ImageSpec, checked_bits
from gpu_ifs.model.camera import DEFAULT_SIZE
from gpu_ifs.model.scene import Scene
from gpu_ifs.model.system import colored_by_address, seen_from
from gpu_ifs.rendering.budget import budget
from gpu_ifs.rendering.job import Request, checked_seed, checked_supersample, supersample_for

METHODS = ("chaos", "deterministic")


@dataclass(frozen=True)
class Commission:
    request: Request
    is_deterministic: bool
    bits: int
    dpi: float | None

    @cached_property
    def settled_scene(self) -> Scene:
        return self.request.settled_scene()

    @cached_property
    def details(self) -> ImageSpec:
        scene, size = self.settled_scene, self.request.size
        return ImageSpec(size, self.bits, self.dpi, scene.tone.transparent, write_ascii(scene))


def commission(
    scene: Scene,
    *,
    size: object = None,
    spp: object = None,
    samples: object = None,
    time: object = None,
    method: str = "chaos",
    color_by_address: object = None,
    supersample: object = None,
    seed: object = None,
    bits: object = 8,
    dpi: object = None,
    print_size: str | None = None,
    **look: object,
) -> Commission:
    """The options are `render`'s, and `look` holds those of `adjusted_scene`."""
    if method not in METHODS:
        raise InputError(f"the method must be {' or '.join(METHODS)}, not {quoted(method)}")
    scene = adjusted_scene(scene, **look)
    if color_by_address is not None:
        scene = replace(scene, system=colored_by_address(scene.system, color_by_address))
    if is_deterministic := method == "deterministic":
        from gpu_ifs.rendering.deterministic import checked_system

        with located(scene.origin):
            scene = replace(scene, system=checked_system(scene.system))
    pixels, resolution = size_and_dpi(size, print_size, dpi)
    pixels = pixels or scene.size or DEFAULT_SIZE
    request = Request(
        scene,
        pixels,
        budget(pixels, spp, samples, time, scene.spp),
        supersample_for(scene, checked_supersample(supersample)),
        checked_seed(seed),
    )
    return Commission(request, is_deterministic, checked_bits(bits), resolution)


def adjusted_scene(
    scene: Scene,
    *,
    center: object = None,
    span: object = None,
    zoom: object = None,
    rotate: object = None,
    yaw: object = None,
    pitch: object = None,
    **tone: object,
) -> Scene:
    """With each setting that is not None read, checked and put in."""
    return replace(
        scene,
        tone=adjusted_tone(scene.tone, **tone),
        system=seen_from(scene.system, yaw, pitch),
        camera=scene.camera.adjusted(center, span, zoom, rotate),
    )
