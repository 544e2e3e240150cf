"""How hard a plan works: in full for a picture to keep, or roughly for one that is moving."""

from collections.abc import Callable
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Effort:
    chains: int  # Random products that the survey follows.
    longest_fresh: int  # Longer products than this are made by pairing off shorter ones.
    longest_warm_up: int
    directions: int  # Of the hull.
    hull_tolerance: float  # The growth in a round, over the radius, at which a hull is done.
    survivors: int  # Of thinning.
    long_strides_from: float  # The size, in frames, of a piece that repays working them out.
    cover_rounds: int  # What is still large after these is walked without a tile.
    # Called between the rounds of long work, which it may end by raising.
    heartbeat: Callable[[], None] = field(default=lambda: None, compare=False)


# Walkers start from points of the invariant measure, so a cut-short warm-up leaves no ghost.
FULL = Effort(2048, 256, 2**14, 1024, 1e-10, 2**12, 0, 2**12)
DRAFT = Effort(256, 8, 16, 128, 3e-3, 2**10, 2**10, 6)
