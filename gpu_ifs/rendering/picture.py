"""A finished render."""

import io
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.arrays import Floats
from gpu_ifs.errors import InputError
from gpu_ifs.files import StrPath
from gpu_ifs.imaging.image import ImageSpec, Strips, at_depth
from gpu_ifs.imaging.png_file import write_png
from gpu_ifs.imaging.writers import check_output, holds_density, write_picture
from gpu_ifs.model.camera import Size
from gpu_ifs.model.region import Region
from gpu_ifs.rendering.region_render import FinishedRegion


class LazyDensity:
    """The density of a picture that has one region. Few callers need it, so it is made late."""

    def __init__(self, size: Size, region: Region, finished: FinishedRegion) -> None:
        self._size, self._region = size, region
        self._held: FinishedRegion | Floats = finished._replace(pixels=None)

    def __array__(self, dtype: object = None, copy: object = None) -> Floats:
        if isinstance(held := self._held, FinishedRegion):
            whole = np.zeros(self._size[::-1])
            whole[self._region.slices()] = held.density
            self._held = held = whole
        return held


Arrays = tuple[NDArray[np.uint16], Floats | LazyDensity]  # The 16-bit pixels, and the density.


@dataclass(frozen=True, eq=False)
class Picture:
    """A finished picture, as `render` and `escape` return it. In Jupyter, it shows itself.

    Row 0 of each array is the top of the picture.

    Attributes:
        backend: The back end that rendered it: "cuda", "gl", "cpu" or "numpy".
        device: The name of the hardware.
        samples: The steps that walkers took, without their warm-up.
        plotted: How many of those landed in the picture.
        seconds: The time spent on planning, sampling and tone mapping. It leaves out analysing the
            system, compiling and saving.
        walks: The steps really taken, over `samples`. It is 1 unless the picture was too large for
            the memory, and its regions had to repeat work.
    """

    backend: str
    device: str
    samples: int
    plotted: int
    seconds: float
    _spec: ImageSpec = field(repr=False)
    _arrays: Arrays | None = field(repr=False)
    walks: float = 1.0

    @property
    def size(self) -> tuple[int, int]:
        """The width and the height, in pixels."""
        return self._spec.size

    @cached_property
    def pixels(self) -> NDArray[Any]:
        """An array of shape (H, W, 4): sRGB and straight alpha. It is uint8, or uint16."""
        return at_depth(self._held()[0], self._spec.bits)

    @property
    def density(self) -> NDArray[np.float64]:
        """An array of shape (H, W): each pixel's share of the invariant measure, unfiltered."""
        return np.asarray(self._held()[1])

    def save(self, path: StrPath) -> None:
        """Write the picture to `path`: a .png, .tif, .jpg or .exr, or its density to a .npy."""
        check_output(path, self._spec)
        array = self.density if holds_density(path) else self._held()[0]
        write_picture(path, self._strips(array), self._spec)

    def _repr_png_(self) -> bytes | None:
        if self._arrays is None:
            return None
        stream = io.BytesIO()
        write_png(stream, self._strips(self._arrays[0]), self._spec)
        return stream.getvalue()

    def _held(self) -> Arrays:
        if self._arrays is None:
            raise InputError(
                "this picture went straight to a file; render without output= to keep it"
            )
        return self._arrays

    def _strips(self, array: NDArray[Any]) -> Strips:
        rows = self._spec.strip_rows
        return (array[top : top + rows] for top in range(0, len(array), rows))


def levels_of(picture: Picture) -> NDArray[np.uint16]:
    """Return a picture's pixels in 16 bits, whatever its depth."""
    return picture._held()[0]


def dissolved(pictures: Sequence[Picture], shares: Sequence[float]) -> Picture:
    """Return the mix of pictures of one size. All but its pixels are those of the largest share."""
    main = pictures[int(np.argmax(shares))]
    if len(pictures) == 1:
        return main
    parts = (levels_of(it) * np.float32(share) for it, share in zip(pictures, shares, strict=True))
    pixels = np.rint(reduce(np.add, parts)).clip(0, 65535).astype(np.uint16)
    return replace(main, _arrays=(pixels, main._held()[1]))
