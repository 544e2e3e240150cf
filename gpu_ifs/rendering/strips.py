"""Turns finished regions into a picture's strips, holding no region longer than it must."""

from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.model.camera import Size
from gpu_ifs.model.region import Region
from gpu_ifs.model.tone import Tone

Array = NDArray[Any]


def blank_pixels(tone: Tone, width: int, height: int) -> NDArray[np.uint16]:
    """Return 16-bit pixels of the background alone."""
    pixel = np.array([*tone.background, 0 if tone.transparent else 255], np.uint16) * 257
    return np.full((height, width, 1), pixel.view(np.uint64)).view(np.uint16)


def strips(
    regions: Sequence[Region], arrays: Iterator[Array], size: Size, blank: Array
) -> Iterator[Array]:
    """Yield the picture's strips. `arrays` has one for each region; `blank` is an empty strip."""
    highest_left = list(accumulate((region.top for region in reversed(regions)), min))
    held: list[tuple[Region, Array]] = []
    upcoming = iter(regions)
    for top in range(0, size[1], len(blank)):
        area = Region(0, top, size[0], min(top + len(blank), size[1]))
        strip = blank[: area.height].copy()
        held = [each for each in held if _paste(*each, strip, area)]
        while highest_left and highest_left[-1] < area.bottom:
            highest_left.pop()
            held.append((next(upcoming), next(arrays)))
            if not _paste(*held[-1], strip, area):
                held.pop()
        yield strip


def _paste(region: Region, array: Array, strip: Array, area: Region) -> bool:
    """Copy the region's part of a strip, and return whether it reaches on into later strips."""
    top, bottom = max(region.top, area.top), min(region.bottom, area.bottom)
    if top < bottom:
        shared = Region(region.left, top, region.right, bottom)
        strip[shared.slices(within=area)] = array[shared.slices(within=region)]
    return region.bottom > area.bottom
