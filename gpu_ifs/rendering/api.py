"""`render` and `Renderer`: the Python forms of `gpu-ifs render`."""

import os
import threading
from collections.abc import Sequence
from typing import Any, Self

from gpu_ifs.errors import InputError, suggestion
from gpu_ifs.files import StrPath
from gpu_ifs.model.numbers import Number
from gpu_ifs.model.scene import Scene, as_scene
from gpu_ifs.model.system import System
from gpu_ifs.rendering.context import MemoryLimit, RenderContext
from gpu_ifs.rendering.devices import checked_threads
from gpu_ifs.rendering.executor import LocalExecutor
from gpu_ifs.rendering.failover import Failover, local_executors
from gpu_ifs.rendering.picture import Picture
from gpu_ifs.rendering.run import run
from gpu_ifs.rendering.settings import render_settings

ColorLike = str | Sequence[float]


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
    yaw: Number | None = None,
    pitch: Number | None = None,
    method: str = "chaos",
    color_by_address: int | None = None,
    palette: StrPath | Sequence[ColorLike] | None = None,
    palette_entry: str | int | None = None,
    gamma: Number | None = None,
    brightness: Number | None = None,
    vibrancy: Number | None = None,
    background: ColorLike | None = None,
    transparent: bool | None = None,
    supersample: int | None = None,
    bits: int = 8,
    dpi: Number | None = None,
    print_size: str | None = None,
    output: StrPath | None = None,
    memory: int | str | None = None,
    checkpoint: StrPath | None = None,
    scheduler: str | None = None,
    backend: str = "auto",
    device: int | str | None = None,
    threads: int | None = None,
    seed: int | None = None,
    progress: bool = False,
) -> Picture:
    """Render a scene, and return its Picture. For many pictures, a Renderer is quicker.

    A keyword that is None takes the scene's own value, or else the default. A number may be an int,
    a float, a Fraction, a Decimal or text such as "1/3".

    Args:
        scene: A Scene, a System or a Flame.
        size: The width and height in pixels, as a pair or as "WxH". The default is 1920x1080.
        spp: Samples for each pixel; by default 200. Give only one of spp, samples and time.
        samples: Samples in all.
        time: Seconds to sample for.
        center: The point (x, y) at the middle of the picture, with y up. By default the picture is
            fitted to the attractor.
        span: The height of the view, in the system's units.
        zoom: How much to magnify about the centre.
        rotate: Degrees to turn the picture anticlockwise.
        yaw: Degrees to walk to the right around a 3D system.
        pitch: Degrees to rise above a 3D system.
        method: "chaos" plays the chaos game. "deterministic" has no noise, needs a bounded 2D
            affine system, and always runs on the CPU.
        color_by_address: Colour each point by this many symbols of its address. 1 gives each map
            its own colour.
        palette: A name such as "ember" or "viridis", a list of colours, or the path of a palette
            file, a flame or an image.
        palette_entry: Which of a file's palettes to use: its name, or its position from 1.
        gamma: A higher value lifts the faint parts. The default is 2.2.
        brightness: A higher value is brighter. The default is 1; flames have about 4.
        vibrancy: From 0, which is pale, to 1, which is full colour and the default.
        background: A colour's name, "#rrggbb", three ints to 255, or three floats to 1. The default
            is black.
        transparent: Whether to leave the background clear.
        supersample: Histogram cells along a pixel's side, from 1 to 8. The default is 2.
        bits: The depth of each channel of the pixels, 8 or 16.
        dpi: Pixels for each inch, which the file records. With print_size, the default is 300.
        print_size: The size on paper, such as "A2", "A2-landscape", "24x36in" or "50x70cm".
        output: A .png, .tif, .jpg, .exr or .npy file to stream the picture to. The Picture then has
            no pixels or density.
        memory: The most memory that the render may add to the process: bytes, or text such as "4G".
            A picture that is kept does not count.
        checkpoint: A file to save progress in. The same call resumes from it.
        scheduler: The address of a Dask cluster to render on.
        backend: "auto", "cuda", "gl", "cpu" or "numpy". "auto" takes the first that works.
        device: Which GPU to use: its number in `gpu-ifs devices`, or part of its name.
        threads: The number of threads of the cpu back end. The default is one for each core.
        seed: A whole number; by default 0. One seed on one back end always gives one picture.
        progress: Whether to show a bar on standard error during long work.

    Raises:
        InputError: The scene, a keyword or the output cannot be used.
        MachineError: The device, the disk or the memory failed.
    """
    return _render(None, **locals())


class Renderer:
    """An open device that renders many pictures. It keeps its kernels and buffers between them.

    Use it in a `with` block, or call `close`:

        with gpu_ifs.Renderer() as renderer:
            pictures = [renderer.render(scene, size=(256, 256), spp=20) for scene in scenes]

    Its pictures are the same as `render`'s. If threads share it, they take turns. If its
    device fails under "auto", it warns, and uses the next back end from then on.

    Args:
        backend: "auto", "cuda", "gl", "cpu" or "numpy". "auto" takes the first that works.
        device: Which GPU to use: its number in `gpu-ifs devices`, or part of its name.
        threads: The number of threads of the cpu back end. The default is one for each core.

    Raises:
        InputError: No GPU matches `device`.
        MachineError: The back end does not work on this machine.
    """

    def __init__(
        self, backend: str = "auto", *, device: int | str | None = None, threads: int | None = None
    ) -> None:
        self._device_options: dict[str, Any] = {
            "backend": backend,
            "device": device,
            "threads": threads,
        }
        self._executors = local_executors(
            backend, checked_threads(threads), device, keeps_film=True
        )
        self._locks: dict[int, threading.Lock] = {}
        self._is_open = True

    @property
    def backend(self) -> str:
        """The back end in use: "cuda", "gl", "cpu" or "numpy"."""
        return self._executors.opened.name

    @property
    def device(self) -> str:
        """The name of the hardware in use."""
        return self._executors.opened.device

    def render(self, scene: Scene | System, **options: Any) -> Picture:
        """Render a scene, and return its Picture.

        Args:
            scene: A Scene, a System or a Flame.
            options: Any keywords of `gpu_ifs.render`, such as size, spp, seed or output, except for
                backend, device and threads.
        """
        known = render.__kwdefaults__ or {}
        for name in options:
            if name in self._device_options:
                raise TypeError(f"give {name} to Renderer(), not to its render method")
            if name not in known:
                raise TypeError(f"render has no keyword {name!r}{suggestion(name, known)}")
        with self._lock:
            if not self._is_open:
                raise InputError("this Renderer is closed; make a new one")
            return _render(self._executors, scene, **known | options | self._device_options)

    def close(self) -> None:
        """Free the device's memory and threads. Pictures that were rendered stay valid."""
        with self._lock:
            was_open, self._is_open = self._is_open, False
            if was_open:
                self._executors.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    @property
    def _lock(self) -> threading.Lock:
        """Each process has its own, as a fork may copy one that another thread holds."""
        return self._locks.setdefault(os.getpid(), threading.Lock())


def _render(
    local: Failover[LocalExecutor] | None,
    scene: Scene | System,
    *,
    backend: str,
    device: int | str | None,
    threads: object,
    scheduler: str | None,
    memory: object,
    output: StrPath | None,
    checkpoint: StrPath | None,
    progress: object,
    **options: Any,
) -> Picture:
    """Sort `render`'s keywords into settings and a context, and run them."""
    # The memory that the caller holds already does not count.
    limit = MemoryLimit.from_now(memory)
    settings = render_settings(as_scene(scene), **options)
    context = RenderContext(
        backend=backend,
        device=device,
        threads=checked_threads(threads),
        scheduler=scheduler,
        memory=limit,
        output=output,
        checkpoint=checkpoint,
        progress=bool(progress),
    )
    return run(settings, context, local)
