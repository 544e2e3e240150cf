"""Finds how many steps a walker takes to forget where it started, or that it never does.

Random products of the maps are followed until they have all shrunk. The maps' own norms would not
do: a shear or a symmetry has norm 1 or more, and yet the system may contract on average.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gpu_ifs.arrays import Floats
from gpu_ifs.errors import InputError
from gpu_ifs.integrators.survey import Effort
from gpu_ifs.integrators.words import apply, choose, compose, norms

_SETTLED_NORM = 2.0**-24  # This is float32's resolution, so it is finer than any cell.
_SETTLED_COLOR = 2.0**-10
_MIN_STEPS_TO_REFUSE = 256
_MAX_STEPS_FOR_COLOR = 2**12
_MAX_STEPS = 2**26
_DIVERGED_SIZE = 1e40


class Algebra(NamedTuple):
    """How to compose and measure words of some dimension. Their last two rows are the colour's."""

    compose: Callable[[Floats, Floats], Floats]
    norms: Callable[[Floats], Floats]


def find_warm_up(
    maps: Floats, probabilities: Floats, effort: Effort, rng: np.random.Generator
) -> tuple[int, Floats]:
    """Return the steps that a walker needs, and independent points of the invariant measure."""
    length, words = settled_words(maps, probabilities, effort, rng, Algebra(compose, norms))
    return length, apply(words, np.array([[0.0], [0.0], [0.5]]))


def settled_words(
    maps: Floats, probabilities: Floats, effort: Effort, rng: np.random.Generator, algebra: Algebra
) -> tuple[int, Floats]:
    """Return a length at which random products have all shrunk to points, and those products."""
    chains = effort.chains
    words, length = _fresh_words(maps, probabilities, chains, 1, rng, algebra), 1
    with np.errstate(over="ignore", invalid="ignore"):
        while not _have_settled(words, length, algebra):
            reach = np.median(abs(words[:-2]).max(axis=0)) if length >= _MIN_STEPS_TO_REFUSE else 0
            if length >= _MAX_STEPS or not reach < _DIVERGED_SIZE:
                raise _no_attractor(reach, float(np.median(algebra.norms(words))))
            # Long words are paired off among themselves, which keeps slow systems quick to judge.
            if length < effort.max_independent_length:
                inner = _fresh_words(maps, probabilities, chains, length, rng, algebra)
            else:
                inner = words[:, rng.permutation(chains)]
            words, length = algebra.compose(words, inner), 2 * length
    return length, words


def _fresh_words(
    maps: Floats,
    probabilities: Floats,
    chains: int,
    length: int,
    rng: np.random.Generator,
    algebra: Algebra,
) -> Floats:
    """Return `chains` independent random products of `length` maps, which is a power of two."""
    # Where there are few maps, a table of all their pairs saves half the draws and products.
    while length > 1 and len(probabilities) <= 16:
        maps = algebra.compose(maps[:, :, None], maps[:, None, :]).reshape(len(maps), -1)
        probabilities, length = np.outer(probabilities, probabilities).ravel(), length // 2
    words = maps.take(choose(probabilities, chains * length, rng), axis=1)
    while (half := words.shape[1] // 2) >= chains:
        words = algebra.compose(words[:, :half], words[:, half:])
    return words


def _have_settled(words: Floats, length: int, algebra: Algebra) -> bool:
    color_has = words[-2].max() < _SETTLED_COLOR or length >= _MAX_STEPS_FOR_COLOR
    return bool(
        algebra.norms(words).max() < _SETTLED_NORM and np.isfinite(words).all() and color_has
    )


def _no_attractor(reach: float, shrunk_to: float) -> InputError:
    if shrunk_to < 0.5:
        return InputError(
            f"the system contracts too slowly: walkers need over {_MAX_STEPS:,} steps to settle"
        )
    if reach < 100:
        return InputError(
            "the system has no attractor: its maps do not contract on average, "
            "so a walker never forgets where it started"
        )
    return InputError(
        "the system diverges: its maps do not contract on average, so walkers run off to infinity"
    )
