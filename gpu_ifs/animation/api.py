"""`animate`: the Python form of `gpu-ifs animate`, and the Animation that it returns."""

import base64
import io
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from time import perf_counter
from typing import Any
from urllib.parse import quote

from gpu_ifs.animation.outputs import NumberedPictures, Output, output_for
from gpu_ifs.animation.run import run_animation
from gpu_ifs.animation.settings import animation_settings
from gpu_ifs.errors import InputError, suggestion
from gpu_ifs.files import StrPath
from gpu_ifs.formats.entry import MAX_ENTRIES
from gpu_ifs.model.numbers import Number
from gpu_ifs.model.scene import Scene, as_scene
from gpu_ifs.model.system import System
from gpu_ifs.rendering.api import render
from gpu_ifs.rendering.context import MemoryLimit, RenderContext
from gpu_ifs.rendering.devices import checked_threads

_LARGEST_EMBEDDED_BYTES = 2**26  # A notebook only points to a larger video.
_PREVIEW_FRAMES, _PREVIEW_SIDE = 150, 480


@dataclass(frozen=True, eq=False)
class Animation:
    """A finished animation, as `animate` returns it. In Jupyter, it plays.

    Attributes:
        frames: How many frames it has.
        fps: Its frames a second.
        size: The width and the height of a frame, in pixels.
        output: The path that it was written to, or None if it is in memory.
        seconds: The time that it took to make.
        backend: The back end that rendered it: "cuda", "gl", "cpu" or "numpy".
    """

    frames: int
    fps: float
    size: tuple[int, int]
    output: str | None
    seconds: float
    backend: str
    _written: Output = field(repr=False)

    def _repr_html_(self) -> str | None:
        try:
            source, media_type = self._source()
        except OSError:  # The files are gone, or are of a kind that Pillow does not read.
            return None
        if media_type.startswith("image"):
            return f'<img src="{source}">'
        return f'<video src="{source}" controls autoplay loop muted playsinline></video>'

    def _source(self) -> tuple[str, str]:
        """Return a URL that a notebook can play, and its media type."""
        written = self._written
        if isinstance(written, NumberedPictures):
            data, media_type = self._preview(written), "image/webp"
        elif self.output is None:
            data, media_type = written.memory.getvalue(), written.kind.media_type
        elif (path := written.resolved).stat().st_size > _LARGEST_EMBEDDED_BYTES:
            return quote(Path(self.output).as_posix()), written.kind.media_type
        else:
            data, media_type = path.read_bytes(), written.kind.media_type
        return f"data:{media_type};base64,{base64.b64encode(data).decode()}", media_type

    def _preview(self, pictures: NumberedPictures) -> bytes:
        """Return a small moving picture of the frames, which needs no video encoder."""
        from PIL import Image

        stride, small = -(-self.frames // _PREVIEW_FRAMES), []
        for frame in range(0, self.frames, stride):
            with Image.open(pictures.path_of(frame)) as image:
                image.thumbnail((_PREVIEW_SIDE, _PREVIEW_SIDE))
                small.append(image.copy())
        stream, pause = io.BytesIO(), round(1000 * stride / self.fps)
        small[0].save(
            stream, "WEBP", save_all=True, append_images=small[1:], duration=pause, loop=0
        )
        return stream.getvalue()


def animate(
    scene: Scene | System | Iterable[Scene | System],
    *others: Scene | System,
    output: StrPath | None = None,
    frames: int | None = None,
    duration: Number | None = None,
    fps: Number | None = None,
    loop: bool = False,
    zoom_to: Number | None = None,
    vary: Mapping[str, Any] | None = None,
    shutter: Number | None = None,
    **options: Any,
) -> Animation:
    """Render a loop, a morph or a dive, and return its Animation.

    Args:
        scene: A Scene, a System or a Flame, or a list of them to morph through. Flames with rising
            times are keyframes. One scene with no other motion loops.
        others: More scenes to morph through.
        output: An .mp4, .webm or .gif file, which needs the extra `video`, or numbered pictures
            such as "frames/%04d.png", counted from 0. With none, a video is kept for Jupyter.
        frames: How many frames to make. Give only one of frames and duration.
        duration: The length in seconds. By default a loop, or a stage of a morph, takes 5.
        fps: Frames a second; by default 30.
        loop: Whether the end leads back to the start. Each map then turns once, or a dive repeats.
        zoom_to: Makes a dive on `center`, from `zoom` to this zoom. With no centre, one is picked.
        vary: Settings that move, by their paths: `{"map.1.variations.julian_dist": (1, 2)}`.
        shutter: Motion blur, as a share of a frame's time; 0 turns it off. By default a flame has
            its file's, or 1, and a dive or an affine system has none.
        options: Any other keywords of `gpu_ifs.render`, such as size, spp, center, checkpoint or
            scheduler. A budget of samples or time is for each frame.

    Raises:
        InputError: A scene, a keyword or the output cannot be used.
        MachineError: The device, the disk or the memory failed, or PyAV is missing.
    """
    known = render.__kwdefaults__ or {}
    for name in options.keys() - known.keys():
        hint = suggestion(name, [*known, *(animate.__kwdefaults__ or {})])
        raise TypeError(f"animate has no keyword {name!r}{hint}")
    is_list = isinstance(scene, Iterable) and not isinstance(scene, str | os.PathLike)
    given = [*(islice(scene, MAX_ENTRIES) if is_list else [scene]), *others]  # type: ignore[arg-type]
    if not given:
        raise InputError("an animation needs at least one scene")
    options = known | options
    memory = MemoryLimit.from_now(options["memory"])
    motion: dict[str, object] = {"frames": frames, "duration": duration, "fps": fps, "loop": loop}
    motion |= {"zoom_to": zoom_to, "vary": vary, "shutter": shutter}
    return make_animation(
        list(map(as_scene, given)), options | motion | {"output": output, "memory": memory}
    )


def make_animation(scenes: list[Scene], options: dict[str, Any]) -> Animation:
    """Sort all of `animate`'s keywords into settings and a context, and run them."""
    started, options = perf_counter(), dict(options)
    options["threads"] = checked_threads(options["threads"])
    names = (
        "backend",
        "device",
        "threads",
        "scheduler",
        "memory",
        "output",
        "checkpoint",
        "progress",
    )
    context = RenderContext(**{name: options.pop(name) for name in names})
    animation = animation_settings(scenes, **options)
    first = animation.still(0)
    output = output_for(context.output, first.image_spec, animation)
    backend = run_animation(animation, context, output)
    path = None if context.output is None else os.fspath(context.output)
    seconds = perf_counter() - started
    return Animation(
        animation.frames, float(animation.fps), first.size, path, seconds, backend, output
    )
