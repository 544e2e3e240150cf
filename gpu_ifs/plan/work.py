"""Work items: a pass's samples, shared out among the pieces of the cover.

An item's samples depend only on the seed, the pass and the item. So items may run in any order, on
any thread, and again for each region that they touch, and still make the very same picture.
"""

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.backends.base import DeviceProfile
from gpu_ifs.backends.records import CLIP_FIELDS, RECORDS, WORD_FIELDS, WORK_ITEM, WorkItems
from gpu_ifs.model.region import Region
from gpu_ifs.model.tone import PALETTE_SIZE
from gpu_ifs.plan.cover import Cover

MOST_SAMPLES_IN_A_PASS = 2**32
_ENCLOSED = RECORDS.constant("ENCLOSED")


def work_items(
    cover: Cover,
    region: Region,
    samples: int,
    pool_size: int,
    shape: DeviceProfile,
    seed: list[int],
) -> WorkItems:
    """Those of one pass's items that touch the region."""
    rng = np.random.default_rng(seed)
    # One random offset for all pieces rounds each without bias, and keeps the total exact.
    ends = np.minimum(np.floor(np.cumsum(cover.shares) * samples + rng.random()), samples)
    ends[-1] = samples
    counts = np.diff(ends, prepend=0).astype(np.int64)

    steps = int(np.clip(samples // pool_size, *shape.steps))
    parts = -(-counts // (steps * shape.lanes))
    before = np.cumsum(parts) - parts
    parts[~region.touches(cover.windows)] = 0
    piece = np.repeat(np.arange(len(counts)), parts)
    part = np.arange(len(piece)) - (np.cumsum(parts) - parts)[piece]
    number = before[piece] + part  # Among the whole picture's items.

    items = np.zeros(len(piece), WORK_ITEM)
    items["samples"] = (counts[piece] + part) // parts[piece]
    items["first_walker"] = number % (pool_size // shape.lanes) * shape.lanes
    items["walkers"] = shape.lanes
    items["key0"], items["key1"] = item_keys(number, rng)
    aim(items, cover, piece, region)
    sides = cover.windows[2:, piece] - cover.windows[:2, piece]
    area = sides.prod(axis=0)
    # A tile must be cleared and read back, which a thin scatter of samples does not repay.
    tiled = (area <= shape.tile_cells) & (items["samples"] >= area // 32)
    is_uncut = (items["right"] - items["left"] == sides[0]) & (
        items["bottom"] - items["top"] == sides[1]
    )
    items["tiled"] = np.where(tiled & is_uncut & cover.enclosed[piece], _ENCLOSED, tiled)
    return items[np.argsort(tiled, kind="stable")]


def item_keys(numbers: NDArray[np.int64], rng: np.random.Generator) -> NDArray[np.uint32]:
    """SplitMix64, which reaches an item's key without drawing those of all the items before it."""
    bits = numbers.astype(np.uint64) * 0x9E3779B97F4A7C15 + rng.integers(2**64, dtype=np.uint64)
    bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9
    bits = (bits ^ bits >> 27) * 0x94D049BB133111EB
    return np.asarray(bits ^ bits >> 31).view(np.uint32).reshape(-1, 2).T


def aim(items: WorkItems, cover: Cover, piece: NDArray[np.intp], region: Region) -> None:
    """Coordinates are relative to the piece's window, so their rounding ignores the region."""
    windows, words = cover.windows[:, piece], cover.words[:, piece]
    corner = windows[:2]
    words[4:6] -= corner
    words[6:8] *= PALETTE_SIZE
    low = np.maximum(corner, [[region.left], [region.top]]) - corner
    high = np.minimum(windows[2:], [[region.right], [region.bottom]]) - corner
    for name, row in zip((*WORD_FIELDS, *CLIP_FIELDS), (*words, *low, *high), strict=True):
        items[name] = row
    items["stride"] = windows[2] - windows[0]
    items["origin"] = ((corner[1] - region.top) * region.width + corner[0] - region.left) % 2**32
