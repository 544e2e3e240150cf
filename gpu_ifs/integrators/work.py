"""Covers and work items: where each sample of a picture goes.

A cover cuts the attractor into pieces, and a work item is a run of samples through one piece. An
item's samples depend only on the seed, the pass and the item. So items may run in any order, on any
thread, and again for each region that they touch, and still make the very same picture.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.arrays import Floats
from gpu_ifs.backends.records import CLIP_FIELDS, WORD_FIELDS, WorkItems
from gpu_ifs.integrators.words import is_solid, with_rows, word_of
from gpu_ifs.model.affine import AffineMap
from gpu_ifs.model.camera import Size, check_zoom
from gpu_ifs.model.region import Region
from gpu_ifs.model.tone import PALETTE_SIZE

# Each use of random numbers has its own streams, seeded by one of these, a count and the seed.
WARM_UP_STREAM, BETWEEN_PASSES_STREAM, ITEM_STREAM = range(3)

_DEEPEST_PLAIN_ZOOM = 1e30


@dataclass(frozen=True)
class Cover:
    """The pieces of the attractor that may meet the frame. Each array has a column for each.

    A walker runs on the whole attractor, and is plotted through a piece's word into its window.
    """

    words: Floats  # From local coordinates to cells.
    windows: NDArray[np.int64]  # The cells that a piece may hit: rows left, top, right, bottom.
    shares: Floats  # Each piece's share of the samples. They sum to 1.
    log_mass: float  # The logarithm of the measure that the pieces hold together.
    enclosed: NDArray[np.bool_]  # Whether a piece lies wholly inside its window.
    moments: NDArray[np.intp] | None = None  # Under motion blur, each piece's moment.

    def shifted(self, cells: int) -> "Cover":
        """Return the cover moved right and down by this many cells."""
        words = self.words.copy()
        words[4:6] += cells
        return replace(self, words=words, windows=self.windows + cells)

    def work_fraction(self, cells: Region) -> float:
        """Return the fraction of all samples that must be walked to fill these cells."""
        return float(self.shares[cells.touches(self.windows)].sum())


def in_cells(words: Floats, cells: Size) -> Floats:
    """Return words onto the unit square as words onto a grid of this size."""
    width, height = cells
    factors = [width, width, height, height, width, height, 1, 1, width, height, 1, 1, 1, 1]
    return np.asarray(words * np.array([factors[: len(words)]]).T)


def view_word(view: AffineMap) -> Floats:
    """Return the view as one word, or as none at a zoom where no plain walker could ever land."""
    check_zoom(view)
    is_hopeless = max(map(abs, view.coefficients)) > _DEEPEST_PLAIN_ZOOM
    return np.empty((8, 0)) if is_hopeless else word_of(view)


def plain_cover(view: AffineMap, cells: Size) -> Cover:
    """Return the cover of the plain chaos game: the whole attractor is its one piece."""
    words = view_word(view)
    return loose_cover(words, np.ones(words.shape[1]), 0.0, cells)


def loose_cover(words: Floats, shares: Floats, log_mass: float, cells: Size) -> Cover:
    """Return a cover whose pieces may each hit any cell. The words map onto the unit square."""
    windows = np.tile([[0], [0], [cells[0]], [cells[1]]], len(shares))
    return Cover(in_cells(words, cells), windows, shares, log_mass, np.zeros(len(shares), bool))


def cover_of_moments(covers: Sequence[Cover]) -> Cover:
    """Return one cover for equally long moments. Each has its samples in proportion to its mass."""
    moments = np.repeat(np.arange(len(covers)), [len(each.shares) for each in covers])
    if not len(moments):
        return covers[0]
    most = max(each.log_mass for each in covers if len(each.shares))
    weights = np.concatenate([it.shares * math.exp(min(it.log_mass - most, 0)) for it in covers])
    rows = max(len(each.words) for each in covers)
    return Cover(
        np.concatenate([with_rows(each.words, rows) for each in covers], axis=1),
        np.concatenate([each.windows for each in covers], axis=1),
        weights / weights.sum(),
        most + math.log(weights.sum() / len(covers)),
        np.concatenate([each.enclosed for each in covers]),
        moments,
    )


def set_keys(items: WorkItems, numbers: NDArray[np.int64], rng: np.random.Generator) -> None:
    """Give each item the key of its random streams, from its number among the pass's items.

    This is SplitMix64, which reaches any item's key without drawing those of the items before it.
    """
    bits = numbers.astype(np.uint64) * 0x9E3779B97F4A7C15 + rng.integers(2**64, dtype=np.uint64)
    bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9
    bits = (bits ^ bits >> 27) * 0x94D049BB133111EB
    items["key0"], items["key1"] = np.asarray(bits ^ bits >> 31).view(np.uint32).reshape(-1, 2).T


def set_windows(items: WorkItems, cover: Cover, pieces: NDArray[np.intp], cells: Region) -> None:
    """Give each item its piece's word, and the part of its window that lies in these cells.

    Coordinates are relative to the window, so their rounding is the same in every region.
    """
    windows, words = cover.windows[:, pieces], cover.words[:, pieces]
    corner = windows[:2]
    words[4:6] -= corner
    words[6:8] *= PALETTE_SIZE
    low = np.maximum(corner, [[cells.left], [cells.top]]) - corner
    high = np.minimum(windows[2:], [[cells.right], [cells.bottom]]) - corner
    for name, row in zip((*WORD_FIELDS, *CLIP_FIELDS), (*words[:8], *low, *high), strict=True):
        items[name] = row
    if is_solid(words):
        items["xz"], items["yz"] = words[8:10]
    if cover.moments is not None:
        items["moment"] = cover.moments[pieces]
    items["stride"] = windows[2] - windows[0]
    items["origin"] = ((corner[1] - cells.top) * cells.width + corner[0] - cells.left) % 2**32
