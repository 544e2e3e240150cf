"""`escape`: filled Julia sets and the Mandelbrot set, by escape time."""

import math
import time
from collections.abc import Iterator, Sequence
from contextlib import closing
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.backends.base import Backend
from gpu_ifs.backends.records import EscapeView
from gpu_ifs.errors import InputError, warn
from gpu_ifs.files import StrPath
from gpu_ifs.formats.looks import adjusted_tone
from gpu_ifs.formats.print_size import size_and_dpi
from gpu_ifs.imaging.escape_colors import NEVER, EscapeColors
from gpu_ifs.imaging.image import ImageSpec, checked_bits
from gpu_ifs.imaging.writers import check_output, holds_density, write_picture
from gpu_ifs.model.affine import AffineMap
from gpu_ifs.model.camera import (
    DEFAULT_SIZE,
    DEFAULT_SUPERSAMPLE,
    Box,
    Camera,
    Frame,
    Size,
    fitted_frame,
)
from gpu_ifs.model.numbers import Number, bounded, exact_pair, whole
from gpu_ifs.model.region import Region
from gpu_ifs.model.tone import Tone
from gpu_ifs.rendering.api import ColorLike
from gpu_ifs.rendering.devices import checked_threads, open_backend
from gpu_ifs.rendering.job import checked_supersample
from gpu_ifs.rendering.memory import check_picture_fits
from gpu_ifs.rendering.picture import Picture
from gpu_ifs.rendering.progress import Progress

DEFAULT_ITERATIONS = 1000
MOST_ITERATIONS = 60_000  # llvmpipe silently ends a loop after 65,535.
_STEPS_IN_A_LAUNCH = 2**31  # At most; well inside a watchdog's time on a weak GPU.
_LARGEST = 10**6  # Of c, and of the frame's reach.
_FLOAT32_STEP = Fraction(1, 2**23)
_GLANCE = (64, 36)


def escape(
    c: complex | Sequence[Number] | str | None = None,
    *,
    iterations: int | None = None,
    size: Sequence[int] | str | None = None,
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
    supersample: int | None = None,
    bits: int = 8,
    dpi: Number | None = None,
    print_size: str | None = None,
    output: StrPath | None = None,
    backend: str = "auto",
    threads: int | None = None,
    progress: bool = False,
) -> Picture:
    """The filled Julia set of z^2 + c, or with no `c` the Mandelbrot set. Options are `render`'s.

    The picture's `density` holds the smoothed steps that each pixel's centre takes to escape, and
    infinity where it stays.
    """
    constant = None if c is None else _constant(c)
    pixels, resolution = size_and_dpi(size, print_size, dpi)
    width, height = pixels = pixels or DEFAULT_SIZE
    shades = {"gamma": gamma, "brightness": brightness, "vibrancy": vibrancy}
    tone = adjusted_tone(
        Tone(), palette=palette, background=background, transparent=transparent, **shades
    )
    side = checked_supersample(supersample) or DEFAULT_SUPERSAMPLE
    camera = Camera().adjusted(center, span, zoom, rotate)
    frame = fitted_frame(camera, pixels, _box(constant, camera.rotate))
    limit = whole(
        DEFAULT_ITERATIONS if iterations is None else iterations, "iterations", 1, MOST_ITERATIONS
    )
    details = ImageSpec(pixels, checked_bits(bits), resolution, tone.transparent, "")
    if output is None:
        check_picture_fits(*pixels)
    else:
        check_output(output, details)
    _check_precision(frame, height)

    with (
        closing(open_backend(backend, checked_threads(threads))) as device,
        closing(Progress(progress)) as bar,
    ):
        started = time.perf_counter()

        def steps_in(grid: Size, top: int, bottom: int) -> NDArray[np.float32]:
            return _steps(device, _view(frame, grid, constant, limit), grid[0], top, bottom)

        colors = EscapeColors(tone, float(steps_in(_GLANCE, 0, _GLANCE[1]).min()))

        def strips(as_steps: bool) -> Iterator[NDArray[Any]]:
            for top in range(0, height, details.strip_rows):
                bottom = min(top + details.strip_rows, height)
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
            write_picture(output, strips(holds_density(output)), details)
        cells = width * height * (1 if output and holds_density(output) else side**2)
        seconds = time.perf_counter() - started
        return Picture(device.name, device.device, cells, cells, seconds, details, arrays)


def _constant(c: object) -> complex:
    parts = (c.real, c.imag) if isinstance(c, int | float | complex) else c
    return complex(*(bounded(part, "c", -_LARGEST, _LARGEST) for part in exact_pair(parts, "c")))


def _box(c: complex | None, rotate: Fraction) -> Box:
    """Around the set, as the turned picture shows it. A Julia set is found by inverse iteration."""
    points = np.array([-2, 0.47 + 0.36j, 0.47 - 0.36j, -0.2 + 1.12j, -0.2 - 1.12j])
    if c is not None:
        points = np.array([0.5 + np.sqrt(0.25 - c)])
        for _ in range(14):
            points = np.concatenate([root := np.sqrt(points - c), -root])
    points = points * np.exp(1j * math.radians(rotate % 360))
    sides = points.real.min(), points.imag.min(), points.real.max(), points.imag.max()
    left, bottom, right, top = (round(Fraction(side), 3) for side in sides)
    return left, bottom, right, top


def _check_precision(frame: Frame, height: int) -> None:
    reach: Fraction = max(abs(frame.center[0]), abs(frame.center[1]))
    if reach + frame.span * max(frame.aspect, Fraction(1)) > _LARGEST:
        raise InputError(f"the frame must lie within {_LARGEST:,} of the origin")
    # Orbits that take long to escape pass through numbers near 1, wherever they start.
    finest = height * max(reach, Fraction(1)) * _FLOAT32_STEP
    if frame.span < finest:
        warn(
            "this zoom is past the precision of float32, so the picture is coarse or wrong; "
            f"at this size, a span of {float(finest):.2g} is the least that it resolves"
        )


def _view(frame: Frame, grid: Size, c: complex | None, iterations: int) -> EscapeView:
    width, height = grid
    to_frames = AffineMap(Fraction(1, width), 0, 0, Fraction(1, height), "1/2", "1/2")
    middle = (width - 1) / 2, (height - 1) / 2
    return EscapeView(frame.to_frames().inverse() @ to_frames, middle, c, iterations)


def _steps(
    device: Backend, view: EscapeView, width: int, top: int, bottom: int
) -> NDArray[np.float32]:
    most = _STEPS_IN_A_LAUNCH // view.iterations
    columns, rows = min(width, most, 2**19), min(max(most // width, 1), 2**19)
    return np.block(
        [
            [
                device.escape(view, Region(x, y, min(x + columns, width), min(y + rows, bottom)))
                for x in range(0, width, columns)
            ]
            for y in range(top, bottom, rows)
        ]
    )
