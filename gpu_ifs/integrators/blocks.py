"""Works through large batches a block at a time, so that a plan's temporaries stay small.

The blocks never depend on the memory at hand, so neither does the picture.
"""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

BLOCK = 2**14  # In columns. Twenty rows of float64 temporaries then take under 3 MiB.


def blocks(count: int, columns_each: int = 1) -> Iterator[slice]:
    """Yield slices over `count` things that each make so many columns. There is at least one."""
    step = max(BLOCK // columns_each, 1)
    return (slice(start, start + step) for start in range(0, max(count, 1), step))


def in_blocks(
    work: Callable[[slice], NDArray[Any]], count: int, columns_each: int = 1
) -> NDArray[Any]:
    """Return the results of `work` for each block, joined along their last axis."""
    parts = [work(block) for block in blocks(count, columns_each)]
    return parts[0] if len(parts) == 1 else np.concatenate(parts, axis=-1)
