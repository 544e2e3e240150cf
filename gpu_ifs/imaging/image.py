"""What the writers share: a picture's description, its strips, and its colour profile."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.errors import InputError, quoted
from gpu_ifs.formats.scene.writer import write_ascii
from gpu_ifs.model.camera import Size
from gpu_ifs.model.scene import Scene

# A picture as bands of rows, from the top down. All but the last have the same height. Each is
# uint16 RGBA, or for a .npy file the density.
Strips = Iterable[NDArray[Any]]
Encoded = TypeVar("Encoded")

_STRIP_PIXELS = 2**17
_ENCODING_THREADS = 4


@dataclass(frozen=True)
class ImageSpec:
    """All that a writer must know about a picture, apart from its pixels.

    Args:
        size: Its width and height in pixels.
        bits: The depth of each channel, 8 or 16.
        dpi: Its resolution in print, if it has one.
        transparent: Whether the file has an alpha channel.
        scene: The scene that gives the picture, if any. A PNG or a TIFF stores it.
    """

    size: Size
    bits: int
    dpi: float | None
    transparent: bool
    scene: Scene | None = None

    @property
    def scene_text(self) -> str:
        """The scene as TOML in ASCII. It takes milliseconds to write, so only a file asks."""
        return write_ascii(self.scene) if self.scene else ""

    @property
    def channels(self) -> int:
        return 4 if self.transparent else 3

    @property
    def strip_rows(self) -> int:
        """How many rows each strip but the last must have."""
        return max(1, _STRIP_PIXELS // self.size[0])

    def stored(self, pixels: NDArray[np.uint16]) -> NDArray[Any]:
        """Return 16-bit RGBA pixels with the channels and the depth that the file stores."""
        pixels = at_depth(pixels, self.bits)
        if self.transparent:
            return pixels
        # Channel by channel is several times faster than one copy with a stride of three.
        color = np.empty((*pixels.shape[:2], 3), pixels.dtype)
        for channel in range(3):
            color[..., channel] = pixels[..., channel]
        return color


def encoded_in_order(
    encode: Callable[[NDArray[Any]], Encoded], strips: Strips
) -> Iterator[Encoded]:
    """Yield each strip encoded, in order. Threads do the work, only a few strips ahead."""
    with ThreadPoolExecutor(_ENCODING_THREADS) as pool:
        waiting: deque[Future[Encoded]] = deque()
        for strip in strips:
            waiting.append(pool.submit(encode, strip))
            if len(waiting) > _ENCODING_THREADS:
                yield waiting.popleft().result()
        yield from (future.result() for future in waiting)


def checked_bits(bits: object) -> int:
    if str(bits) not in ("8", "16"):
        raise InputError(f"bits must be 8 or 16, not {quoted(bits)}")
    return int(str(bits))


def at_depth(pixels: NDArray[np.uint16], bits: int) -> NDArray[Any]:
    """Return 16-bit pixels at a depth of 8 or 16 bits."""
    if bits == 16:
        return pixels
    biased = np.minimum(pixels, 65535 - 128)
    biased += 128
    biased -= biased >> 8
    biased >>= 8  # These steps round pixels / 257.
    return np.asarray(biased, np.uint8)


def srgb_profile() -> bytes:
    """Return Little CMS's sRGB profile, which is free to use, with its date set to 2000."""
    return Path(__file__).with_name("srgb.icc").read_bytes()
