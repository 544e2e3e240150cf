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
from gpu_ifs.model.camera import Size

# From the top down, all of one height but the last. Levels are uint16 with four channels.
Strips = Iterable[NDArray[Any]]
Encoded = TypeVar("Encoded")

_STRIP_PIXELS = 2**17
_ENCODING_THREADS = 4


@dataclass(frozen=True)
class ImageSpec:
    size: Size
    bits: int
    dpi: float | None
    transparent: bool
    scene_text: str

    @property
    def channels(self) -> int:
        return 4 if self.transparent else 3

    @property
    def strip_rows(self) -> int:
        return max(1, _STRIP_PIXELS // self.size[0])

    def stored(self, levels: NDArray[np.uint16]) -> NDArray[Any]:
        """The channels and the depth that a file gets."""
        levels = at_depth(levels, self.bits)
        if self.transparent:
            return levels
        # Channel by channel is several times faster than one copy with a stride of three.
        color = np.empty((*levels.shape[:2], 3), levels.dtype)
        for channel in range(3):
            color[..., channel] = levels[..., channel]
        return color


def encoded_in_order(
    encode: Callable[[NDArray[Any]], Encoded], strips: Strips
) -> Iterator[Encoded]:
    """On several threads, and only a few strips ahead."""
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


def at_depth(levels: NDArray[np.uint16], bits: int) -> NDArray[Any]:
    if bits == 16:
        return levels
    raised = np.minimum(levels, 65535 - 128) + 128
    return np.asarray((raised - (raised >> 8)) >> 8, np.uint8)  # Rounds levels / 257.


def srgb_profile() -> bytes:
    """Little CMS's own, which is free to use, with its date set to 2000."""
    return Path(__file__).with_name("srgb.icc").read_bytes()
