"""`render`: options in, a picture out."""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace

from gpu_ifs.errors import warn
from gpu_ifs.formats.looks import adjusted_tone
from gpu_ifs.imaging.curve import MAX_SUPERSAMPLE
from gpu_ifs.model.camera import DEFAULT_SIZE, picture_size
from gpu_ifs.model.numbers import Number, whole
from gpu_ifs.model.scene import Scene, as_scene
from gpu_ifs.model.system import System
from gpu_ifs.rendering.budget import budget
from gpu_ifs.rendering.devices import open_backend
from gpu_ifs.rendering.picture import Picture
from gpu_ifs.rendering.progress import Progress
from gpu_ifs.rendering.still import render_still

ColorLike = str | Sequence[int]


def render(
    scene: Scene | System,
    *,
    size: Sequence[int] | str | None = None,
    spp: Number | None = None,
    samples: Number | None = None,
    time: Number | None = None,
    center: Sequence[Number] | str | None = None,
    span: Number | None = None,
    zoom: Number | None = None,
    rotate: Number | None = None,
    palette: str | Sequence[ColorLike] | None = None,
    gamma: Number | None = None,
    brightness: Number | None = None,
    vibrancy: Number | None = None,
    background: ColorLike | None = None,
    transparent: bool | None = None,
    supersample: int = 2,
    backend: str = "auto",
    threads: int | None = None,
    seed: int | None = None,
    progress: bool = False,
) -> Picture:
    """Renders a scene. The arguments are the options of `gpu-ifs render`.

    One that is None takes the scene's own value, or else the default. `progress` shows a bar on
    standard error during long work.
    """
    scene = as_scene(scene)
    tone = adjusted_tone(
        scene.tone,
        palette=palette,
        gamma=gamma,
        brightness=brightness,
        vibrancy=vibrancy,
        background=background,
        transparent=transparent,
    )
    scene = replace(scene, camera=scene.camera.adjusted(center, span, zoom, rotate), tone=tone)
    pixels = picture_size((scene.size or DEFAULT_SIZE) if size is None else size)
    allowance = budget(pixels, spp, samples, time)
    supersample = whole(supersample, "supersample", 1, MAX_SUPERSAMPLE)
    seed = 0 if seed is None else whole(seed, "seed", 0, 2**64 - 1)
    threads = None if threads is None else whole(threads, "threads", 1, 1024)

    with closing(open_backend(backend, threads)) as device, closing(Progress(progress)) as bar:
        picture = render_still(
            scene, pixels, allowance, device, supersample=supersample, seed=seed, show=bar.show
        )
    if picture.plotted == 0:
        warn("the picture is empty: no sample landed in the frame, which may miss the attractor")
    return picture
