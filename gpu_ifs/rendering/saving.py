"""`save`. It needs the integrators, as a .flame file has no way to say "fit the frame"."""

import math
from dataclasses import replace
from fractions import Fraction

from gpu_ifs.errors import located
from gpu_ifs.files import StrPath
from gpu_ifs.formats.sources import needs_flam3_look, write_scene
from gpu_ifs.model.camera import DEFAULT_SIZE, DEFAULT_SUPERSAMPLE, Size
from gpu_ifs.model.scene import Scene, as_scene
from gpu_ifs.model.system import System
from gpu_ifs.model.tone import Tone


def save(scene: Scene | System, path: StrPath) -> None:
    """Write a scene to a file, which `load` opens again.

    Args:
        scene: A Scene, a System or a Flame.
        path: Its extension picks the format. A .toml keeps everything. A .flame keeps the colours
            and the camera too. An .ifs, .csv, .tsv or .txt keeps only affine maps.
    """
    scene = as_scene(scene)
    with located(scene.origin):
        scene = for_flam3(scene) if needs_flam3_look(path) else scene
    write_scene(scene, path)


def in_flam3s_look(scene: Scene, size: Size) -> Tone:
    """Return the scene's tone, or the one in flam3's look that is as bright at typical density."""
    if scene.tone.flam3:
        return scene.tone
    from gpu_ifs.imaging.tone_map import as_flam3
    from gpu_ifs.integrators.registry import integrator_for

    integrator = integrator_for(scene.system)
    frame = integrator.survey.frame(scene.camera, size)
    view = frame.to_frames() @ integrator.survey.to_world
    typical = integrator.meter(view, float(frame.aspect)) - frame.log_area
    return as_flam3(scene.tone, math.exp(min(max(typical, -50), 700)))


def for_flam3(scene: Scene) -> Scene:
    """Return the scene with what a .flame file must state: a frame, a size and flam3's look."""
    from gpu_ifs.integrators.registry import survey_of
    from gpu_ifs.rendering.settings import DEFAULT_SPP

    size = scene.size or DEFAULT_SIZE
    return replace(
        scene,
        camera=survey_of(scene.system).frame(scene.camera, size).camera(),
        tone=in_flam3s_look(scene, size),
        size=size,
        spp=scene.spp or Fraction(DEFAULT_SPP),
        supersample=scene.supersample or DEFAULT_SUPERSAMPLE,
    )
