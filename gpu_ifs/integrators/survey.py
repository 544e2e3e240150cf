"""A survey: what must be known of a system before it is sampled, above all where it lies."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import lru_cache

import numpy as np

from gpu_ifs.arrays import Floats
from gpu_ifs.integrators.words import apply, word_of
from gpu_ifs.model.affine import IDENTITY, AffineMap
from gpu_ifs.model.camera import Box, Camera, Frame, Size, fitted_frame

# The share of the mass that lies past each side of an unbounded attractor's box, and of its core.
_TAIL, _CORE_TAIL = 0.002, 0.03


@dataclass(frozen=True, kw_only=True)
class Effort:
    """How hard a survey and a plan work: in full for a picture to keep, or roughly for a draft."""

    chains: int  # The number of random products of maps that the survey follows.
    max_independent_length: int  # Longer products are made by pairing off shorter ones.
    max_warm_up: int  # In steps.
    directions: int  # The number of the hull's corners.
    hull_tolerance: float  # A hull is done when a round grows it by this share of its radius.
    survivors: int  # The number of pieces that Russian roulette keeps.
    min_size_for_long_strides: float  # A piece of this many frames repays working out long strides.
    tiling_rounds: int  # A piece that is still large after this many splits gets no tile.
    # A long stride ends this many times above the size at which pieces take colour. Its sizes are
    # estimates, so at 1 it may pass over a little colour, which only a moving picture would show.
    stride_margin: float = 1
    # This is called between the rounds of long work, and may end it by raising.
    heartbeat: Callable[[], None] = field(default=lambda: None, compare=False)


FULL = Effort(
    chains=2048,
    max_independent_length=256,
    max_warm_up=2**14,
    directions=1024,
    hull_tolerance=1e-10,
    survivors=2**12,
    min_size_for_long_strides=0,
    tiling_rounds=2**12,
)
SMOOTH = replace(FULL, stride_margin=2)
DRAFT = Effort(
    chains=256,
    max_independent_length=8,
    max_warm_up=16,  # Walkers start on the attractor, so a short warm-up leaves no stray dots.
    directions=128,
    hull_tolerance=3e-3,
    survivors=2**10,
    min_size_for_long_strides=2**10,
    tiling_rounds=6,
)


@dataclass(frozen=True, eq=False, kw_only=True)
class Survey:
    """Sample points of an attractor, in the local coordinates that its walkers move in.

    Subclasses add what is known of their own kind of system.
    """

    to_world: AffineMap  # From local coordinates to the system's own.
    cloud: Floats  # Points of the invariant measure, in rows x, y and colour.
    warm_up: int = 0  # The steps that a walker of the pool takes to forget where it started.
    visible_share: float = 1.0  # The share of the steps that plot a point. Others are hidden.

    @property
    def is_bounded(self) -> bool:
        """Whether `bounds` holds the whole attractor."""
        return False

    def bounds(self) -> Box:
        """Return the box around the attractor, or if it is unbounded around most of its mass."""
        return self.visible_box()

    def visible_box(self, view: AffineMap = IDENTITY) -> Box:
        """Return the box to frame, in the world as `view` maps it. Faint tails are left out."""
        return _visible_box(self, view)

    def box_to_fit(self, camera: Camera) -> Box:
        """Return the box to frame, as the camera's turn shows it."""
        return self.visible_box(AffineMap.from_scale_rotation(rotate=camera.rotate))

    def frame(self, camera: Camera, size: Size) -> Frame:
        """Return the camera's frame, fitted to the attractor where the camera leaves that open."""
        if camera.center is not None and camera.span is not None:
            return Frame(camera.center, camera.span / camera.zoom, Fraction(*size), camera.rotate)
        return fitted_frame(camera, size, self.box_to_fit(camera))

    def _visible_sides(self, word: Floats) -> Floats:
        """Return xmin, ymin, xmax and ymax of the part to frame, under a linear map."""
        tails = [_TAIL, 1 - _TAIL, _CORE_TAIL, 1 - _CORE_TAIL]
        low, high, core_low, core_high = np.quantile(apply(word, self.cloud)[:2], tails, axis=1)
        reach = (core_high - core_low).max() or np.inf
        return np.array([*np.fmax(low, core_low - reach), *np.fmin(high, core_high + reach)])


@lru_cache(maxsize=2)
def _visible_box(survey: Survey, view: AffineMap) -> Box:
    """This is cached, as a picture's plan and its stored scene both ask for it."""
    return exact_box(view @ survey.to_world, survey._visible_sides)


def extremes(points: Floats) -> Floats:
    """Return the points' xmin, ymin, xmax and ymax."""
    return np.concatenate([points[:2].min(axis=1), points[:2].max(axis=1)])


def exact_box(placed: AffineMap, sides_of: Callable[[Floats], Floats]) -> Box:
    """Return a box under a map. Floats measure only its shape, so any size and place stay exact."""
    scale = max(map(abs, placed.coefficients[:4]))
    word = word_of(AffineMap(*(each / scale for each in placed.coefficients[:4])))
    left, bottom, right, top = (scale * Fraction(side) for side in sides_of(word))
    return placed.e + left, placed.f + bottom, placed.e + right, placed.f + top
