"""Warnings about a finished picture that is empty or coarse, with the likely cause."""

from gpu_ifs.errors import warn
from gpu_ifs.model.flame import Flame
from gpu_ifs.model.scene import Scene
from gpu_ifs.model.system import System3D
from gpu_ifs.rendering.picture import Picture
from gpu_ifs.rendering.scouting import scout


def warn_if_thin(picture: Picture, scene: Scene) -> None:
    plain = picture.backend == "numpy" or scout(scene.system).hull is None
    if picture.samples == 0 and not plain:
        warn("the frame misses the attractor, so the picture is empty")
    elif picture.plotted <= picture.samples // 1000:
        landed = f"only {picture.plotted:,}" if picture.plotted else "the picture is empty: none"
        cause = "the frame may miss the attractor"
        if plain:
            limit = "a flame" if isinstance(scene.system, Flame) else "an attractor with no bound"
            limit = "a 3D system" if isinstance(scene.system, System3D) else limit
            limit = "numpy" if picture.backend == "numpy" else limit
            cause += f", or be zoomed further than the plain chaos game of {limit} can reach"
        if isinstance(scene.system, Flame) and any(
            each.opacity < 0.2 for each in scene.system.xforms
        ):
            cause = f"maps of opacity under 0.2 hardly show; or {cause}"
        warn(f"{landed} of the samples landed; {cause}")
    elif isinstance(scene.system, Flame) and _float32_step(scene) > 1:
        warn(
            f"a flame's points are float32, which in this frame lie about "
            f"{_float32_step(scene):.0f} pixels apart; move the flame nearer to the origin"
        )


def _float32_step(scene: Scene) -> float:
    """In pixels, at the centre of a settled frame."""
    camera = scene.camera
    assert camera.center and camera.span and scene.size
    return float(max(map(abs, camera.center)) * scene.size[1] * camera.zoom / camera.span / 2**23)
