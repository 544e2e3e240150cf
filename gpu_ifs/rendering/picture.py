"""A finished render."""

import io
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.files import StrPath, whole_file
from gpu_ifs.imaging.writers import picture_suffix, write_png


@dataclass(frozen=True, eq=False)
class Picture:
    """What `render` returns. Row 0 of each array is the top of the picture."""

    pixels: NDArray[np.uint8] = field(repr=False)
    """Shape (H, W, 4): sRGB and straight alpha."""
    backend: str
    device: str
    samples: int
    """Walker steps taken, warm-up not counted."""
    plotted: int
    """The steps that landed in the frame."""
    seconds: float
    """Planning, walking and tone mapping; not compiling kernels or saving."""
    _hits: NDArray[np.uint64] = field(repr=False)
    _mass_of_a_hit: float = field(repr=False)
    _transparent: bool = field(repr=False)

    @cached_property
    def density(self) -> NDArray[np.float64]:
        """Shape (H, W): the share of the whole invariant measure in each pixel, unfiltered."""
        return np.multiply(self._hits, self._mass_of_a_hit, dtype=np.float64)

    def save(self, path: StrPath) -> None:
        """Writes the pixels to a `.png`, or the density to a `.npy`."""
        suffix = picture_suffix(path)
        with whole_file(path) as stream:
            if suffix == ".npy":
                np.save(stream, self.density)
            else:
                write_png(stream, self.pixels, self._transparent)

    def _repr_png_(self) -> bytes:
        stream = io.BytesIO()
        write_png(stream, self.pixels, self._transparent)
        return stream.getvalue()
