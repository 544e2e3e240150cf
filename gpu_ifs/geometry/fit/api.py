"""The public `fit`, which runs the search and measures the system that it finds."""

import time as clock
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from gpu_ifs.errors import InputError
from gpu_ifs.formats.silhouette import Mask
from gpu_ifs.geometry.distance import collage
from gpu_ifs.geometry.sets import of_mask, read_mask
from gpu_ifs.model.affine import AffineMap
from gpu_ifs.model.camera import Camera
from gpu_ifs.model.numbers import Number, checked_float, checked_int
from gpu_ifs.model.scene import Scene
from gpu_ifs.model.system import System

DEFAULT_SECONDS = 20
MAX_MAPS = 32
# Measuring the result needs time too: these seconds or this fraction, whichever is less.
_RESERVED_SECONDS, _RESERVED_FRACTION = 1.2, 0.3


@dataclass(frozen=True)
class Fit:
    """A system that `fit` found, and how well it matches the image.

    Lengths are in the image's units: it is 1 high, with the origin at its lower left corner.

    Attributes:
        scene: The system, with a camera that frames it as the image does. `render` and `save` take
            it.
        f1: The F1 score of the attractor's pixels against the shape's, from 0 to 1 for a full
            match. A pixel counts as matched if the other set comes within 2 pixels.
        collage_error: The Hausdorff distance between the shape and the union of its copies, one
            under each map.
        contractivity: The most that any map stretches a distance.
        bound: The collage theorem's upper bound on `distance`. It is None unless the contractivity
            is under 1.
        distance: The Hausdorff distance between the shape and the attractor.
        seconds: How long the call took.
    """

    scene: Scene
    f1: float
    collage_error: float
    contractivity: float
    bound: float | None
    distance: float
    seconds: float


def fit(image: object, maps: int, *, time: Number = DEFAULT_SECONDS, seed: int = 0) -> Fit:
    """Search for an affine system whose attractor looks like an image.

    It does best where the shape is made of copies of itself that overlap little.

    Args:
        image: The path of an image, or its array. The shape is whatever is opaque, or differs from
            the colour of the border. In a 2D array, it is whatever is true or nonzero.
        maps: How many maps to find, from 1 to 32.
        time: The most seconds to take, 0.1 or more. The search stops sooner if it finds a match.
        seed: The random seed. Another seed may find other maps. The search runs against the clock,
            so one seed does not always give one result.

    Returns:
        A Fit, with `scene`, `f1`, `collage_error`, `contractivity`, `bound`, `distance` and
        `seconds`.
    """
    started = clock.perf_counter()
    count, seconds = checked_int(maps, "maps", 1, MAX_MAPS), checked_float(time, "time", 0.1, 10**6)
    rng, mask = np.random.default_rng(checked_int(seed, "seed", 0, 2**64 - 1)), read_mask(image)
    if np.count_nonzero(mask) < 3:
        raise InputError("the shape has too few pixels to fit")

    from gpu_ifs.geometry.fit.search import search
    from gpu_ifs.geometry.fit.target import Target, f1_score

    target = Target(mask)
    deadline = started + seconds - min(_RESERVED_SECONDS, _RESERVED_FRACTION * seconds)
    found = target.in_image_units(search(target, count, deadline, rng))
    rounded = (AffineMap(*np.round([*m[0, :2], *m[1, :2], *m[:, 2]], 6).tolist()) for m in found)
    affines = list(rounded)
    system = System(affines, [round(p, 6) for p in System(affines).probabilities])
    scene = _framed(system, mask)
    measured = collage(system, of_mask(mask))
    figures = measured.collage_error, measured.contractivity, measured.bound, measured.distance
    return Fit(scene, f1_score(system, mask), *figures, clock.perf_counter() - started)


def _framed(system: System, mask: Mask) -> Scene:
    """Return a scene that shows what the image does, at 1,024 pixels or more on its longer side."""
    height, width = mask.shape
    camera = Camera((Fraction(width, 2 * height), Fraction(1, 2)), Fraction(1))
    scale = -(-1024 // max(mask.shape))
    return Scene(system, "fit", camera=camera, size=(width * scale, height * scale))
