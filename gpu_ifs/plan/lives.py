"""A flame's work items: whole lives of walkers, which start afresh as flam3's do.

Many flames never settle, or settle slowly, so their look depends on how long a walker lives. A pool
that was warmed up once would give another picture.
"""

import numpy as np

from gpu_ifs.backends.base import DeviceProfile
from gpu_ifs.backends.records import WORK_ITEM, WorkItems
from gpu_ifs.model.region import Region
from gpu_ifs.plan.cover import Cover
from gpu_ifs.plan.work import aim, item_keys

WHOLE_HIT = 255  # What an opaque sample adds to a cell's hits.

_LIFE, _UNSEEN = 10_000, 15  # Steps: flam3's sub-batch and fuse.
_FEWEST_LIVES = 256  # A smaller pass makes them shorter instead.
_MOST_UNSEEN = 100
_ITEMS_WANTED = 32


def lives(samples: int, shape: DeviceProfile, seed: list[int]) -> WorkItems:
    """Each item's walkers all take the same number of steps."""
    count = max(-(-samples // _LIFE), min(_FEWEST_LIVES, samples))
    steps, longer = divmod(samples, count)
    group = int(np.clip(count // _ITEMS_WANTED, *shape.flame_lanes))
    walkers, lengths = [], []
    for length, total in ((steps + 1, longer), (steps, count - longer)):
        parts = -(-total // group)
        walkers += [(total + part) // parts for part in range(parts)]
        lengths += [length] * parts
    items = np.zeros(len(walkers), WORK_ITEM)
    items["walkers"], items["samples"] = walkers, np.multiply(walkers, lengths)
    # A short life would spend more of itself on the way to the attractor.
    items["warmup_steps"] = min(_UNSEEN * max(_LIFE // steps, 1), _MOST_UNSEEN)
    items["key0"], items["key1"] = item_keys(np.arange(len(items)), np.random.default_rng(seed))
    return items


def flame_items(
    cover: Cover, region: Region, samples: int, shape: DeviceProfile, seed: list[int]
) -> WorkItems:
    items = lives(samples, shape, seed)
    aim(items, cover, np.zeros(len(items), np.intp), region)
    return items
