"""`escape`: filled Julia sets and the Mandelbrot set, by escape time."""

import time
from collections.abc import Iterator, Sequence
from contextlib import closing
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.backends.base import Backend
from gpu_ifs.files import StrPath
from gpu_ifs.formats.settings import size_and_dpi
from gpu_ifs.formats.tone_options import tone_with_options
from gpu_ifs.imaging.escape_colors import NEVER, EscapeColors
from gpu_ifs.imaging.image import ImageSpec, checked_bits
from gpu_ifs.imaging.writers import check_output, holds_density, write_picture
from gpu_ifs.integrators.escape import (
    MAX_COORDINATE,
    MAX_ITERATIONS,
    EscapeTime,
    check_precision,
    set_box,
)
from gpu_ifs.model.camera import (
    DEFAULT_SIZE,
    DEFAULT_SUPERSAMPLE,
    Camera,
    checked_supersample,
    fitted_frame,
)
from gpu_ifs.model.numbers import Number, checked_float, checked_int, exact_pair
from gpu_ifs.model.tone import Tone
from gpu_ifs.rendering.api import ColorLike
from gpu_ifs.rendering.context import ProgressBar, check_picture_fits
from gpu_ifs.rendering.devices import checked_threads
from gpu_ifs.rendering.failover import backends
from gpu_ifs.rendering.picture import Picture

DEFAULT_ITERATIONS = 1000
_METERING_GRID = (64, 36)  # The quickest escape on this grid is where the colours start.


def escape(
    c: complex | Sequence[Number] | str | None = None,
    *,
    iterations: int | None = None,
    size: Sequence[int] | str | None = None,
    center: Sequence[Number] | str | None = None,
    span: Number | None = None,
    zoom: Number | None = None,
    rotate: Number | None = None,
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
    backend: str = "auto",
    device: int | str | None = None,
    threads: int | None = None,
    progress: bool = False,
) -> Picture:
    """Render the filled Julia set of z^2 + c, or the Mandelbrot set, by escape time.

    The Picture's `density` holds the smoothed number of steps that each pixel's centre takes to
    escape, and infinity where it never does.

    Args:
        c: The Julia set's constant: a complex number, a pair, or "re,im". None gives the Mandelbrot
            set.
        iterations: The most steps to follow a point for, up to 60,000. The default is 1,000.
        size: The width and height in pixels, as a pair or as "WxH". The default is 1920x1080.
        center: The point (re, im) at the middle of the picture. By default the set is fitted.
        span: The height of the view.
        zoom: How much to magnify about the centre.
        rotate: Degrees to turn the picture anticlockwise.
        palette: A name such as "ember" or "viridis", a list of colours, or the path of a palette
            file, a flame or an image.
        palette_entry: Which of a file's palettes to use: its name, or its position from 1.
        gamma: A higher value lifts the faint parts. The default is 2.2.
        brightness: A higher value is brighter. The default is 1.
        vibrancy: From 0, which is pale, to 1, which is full colour and the default.
        background: The colour of the set and of the far distance. The default is black.
        transparent: Whether to leave the background clear.
        supersample: Points along a pixel's side, from 1 to 8. The default is 2.
        bits: The depth of each channel of the pixels, 8 or 16.
        dpi: Pixels for each inch, which the file records. With print_size, the default is 300.
        print_size: The size on paper, such as "A2" or "24x36in".
        output: A file to stream the picture to. The Picture then has no pixels or density.
        backend: "auto", "cuda", "gl", "cpu" or "numpy". "auto" takes the first that works.
        device: Which GPU to use: its number in `gpu-ifs devices`, or part of its name.
        threads: The number of threads of the cpu back end. The default is one for each core.
        progress: Whether to show a bar on standard error during long work.
    """
    constant = None if c is None else _constant(c)
    pixels, resolution = size_and_dpi(size, print_size, dpi)
    width, height = pixels = pixels or DEFAULT_SIZE
    shades = {"gamma": gamma, "brightness": brightness, "vibrancy": vibrancy}
    tone = tone_with_options(
        Tone(), palette, palette_entry, background=background, transparent=transparent, **shades
    )
    side = checked_supersample(supersample) or DEFAULT_SUPERSAMPLE
    camera = Camera().adjusted(center, span, zoom, rotate)
    frame = fitted_frame(camera, pixels, set_box(constant, camera.rotate))
    limit = checked_int(
        DEFAULT_ITERATIONS if iterations is None else iterations, "iterations", 1, MAX_ITERATIONS
    )
    spec = ImageSpec(pixels, checked_bits(bits), resolution, tone.transparent)
    if output is None:
        check_picture_fits(*pixels)
    else:
        check_output(output, spec)
    check_precision(frame, height)

    def draw(opened: Backend, bar: ProgressBar) -> Picture:
        started = time.perf_counter()

        steps_in = partial(EscapeTime(constant, frame, limit).steps, opened)
        colors = EscapeColors(tone, float(steps_in(_METERING_GRID, 0, _METERING_GRID[1]).min()))

        def strips(as_steps: bool) -> Iterator[NDArray[Any]]:
            for top in range(0, height, spec.strip_rows):
                bottom = min(top + spec.strip_rows, height)
                if as_steps:
                    steps = steps_in(pixels, top, bottom).astype(np.float64)
                    yield np.where(steps < NEVER / 2, steps, np.inf)
                else:
                    cells = steps_in((width * side, height * side), top * side, bottom * side)
                    yield colors.pixels(cells, side)
                bar.show(bottom / height)

        arrays = None
        if output is None:
            arrays = np.concatenate(list(strips(False))), np.concatenate(list(strips(True)))
        else:
            write_picture(output, strips(holds_density(output)), spec)
        cells = width * height * (1 if output and holds_density(output) else side**2)
        seconds = time.perf_counter() - started
        return Picture(opened.name, opened.device, cells, cells, seconds, spec, arrays)

    with (
        closing(backends(backend, checked_threads(threads), device)) as failover,
        closing(ProgressBar(progress)) as bar,
    ):
        return failover.attempt(partial(draw, bar=bar))


def _constant(c: object) -> complex:
    parts = (c.real, c.imag) if isinstance(c, int | float | complex) else c
    return complex(
        *(
            checked_float(part, "c", -MAX_COORDINATE, MAX_COORDINATE)
            for part in exact_pair(parts, "c")
        )
    )
