"""A finished render."""

import io
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.errors import InputError
from gpu_ifs.files import StrPath
from gpu_ifs.imaging.image import ImageSpec, Strips, at_depth
from gpu_ifs.imaging.png_file import write_png
from gpu_ifs.imaging.writers import check_output, holds_density, write_picture


@dataclass(frozen=True, eq=False)
class Picture:
    """What `render` returns. Row 0 of each array is the top of the picture."""

    backend: str
    device: str
    samples: int
    """Walker steps taken, warm-up not counted."""
    plotted: int
    """The steps that landed in the frame."""
    seconds: float
    """Planning, walking and tone mapping; not surveying the system, compiling or saving."""
    _details: ImageSpec = field(repr=False)
    _arrays: tuple[NDArray[np.uint16], NDArray[np.float64]] | None = field(repr=False)

    @property
    def size(self) -> tuple[int, int]:
        return self._details.size

    @cached_property
    def pixels(self) -> NDArray[Any]:
        """Shape (H, W, 4): sRGB and straight alpha, as uint8, or uint16 for `bits=16`."""
        return at_depth(self._held()[0], self._details.bits)

    @property
    def density(self) -> NDArray[np.float64]:
        """Shape (H, W): the share of the whole invariant measure in each pixel, unfiltered."""
        return self._held()[1]

    def save(self, path: StrPath) -> None:
        """Writes a .png, .tif, .jpg or .exr, or the density to a .npy."""
        check_output(path, self._details)
        write_picture(path, self._strips(self._held()[holds_density(path)]), self._details)

    def _repr_png_(self) -> bytes | None:
        if self._arrays is None:
            return None
        stream = io.BytesIO()
        write_png(stream, self._strips(self._arrays[0]), self._details)
        return stream.getvalue()

    def _held(self) -> tuple[NDArray[np.uint16], NDArray[np.float64]]:
        if self._arrays is None:
            raise InputError(
                "this picture went straight to a file; render without output= to keep it"
            )
        return self._arrays

    def _strips(self, array: NDArray[Any]) -> Strips:
        rows = self._details.strip_rows
        return (array[top : top + rows] for top in range(0, len(array), rows))
