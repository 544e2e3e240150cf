"""Strides: cuts of the address tree that take a descent down several levels at once.

Each is a system with the same invariant measure as the one surveyed. They ignore colour, which
plays no part while pieces are far larger than the frame.
"""

import heapq
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.arrays import Floats
from gpu_ifs.integrators.affine.survey import CoverableSurvey
from gpu_ifs.integrators.cover.long_words import (
    Longs,
    as_words,
    compose_long,
    fingerprints,
    long_identity,
    long_words,
)
from gpu_ifs.integrators.words import determinants, norms

_WORDS_PER_STRIDE = (24, 256)
_LARGEST_GROUP = 48
_ROUNDING_BITS = 24  # Long words that differ only in this many low bits are the same.


@dataclass(frozen=True)
class Stride:
    """The words of one cut, both long and as floats, with their probabilities."""

    longs: Longs
    words: Floats
    log_probabilities: Floats
    min_scale: float  # The norm of the smallest word that the cut passes through.


@lru_cache(maxsize=4)
def shortest_stride(survey: CoverableSurvey, bits: int) -> Stride:
    """Return the system's own maps, with any symmetries summed out."""
    longs, probabilities = _without_symmetries(survey, bits)
    return Stride(longs, as_words(longs, bits), np.log(probabilities), 1.0)


@lru_cache(maxsize=4)
def longer_strides(survey: CoverableSurvey, bits: int) -> list[Stride]:
    """Return deeper cuts, with the longest last."""
    first = shortest_stride(survey, bits)
    return [
        _deeper(first, most, bits)
        for most in _WORDS_PER_STRIDE
        if most >= 2 * len(first.log_probabilities)
    ]


def _without_symmetries(survey: CoverableSurvey, bits: int) -> tuple[Longs, Floats]:
    """Return long words and probabilities of an equal system that has no symmetry, if there is one.

    A symmetry never shrinks a piece, so a descent through it would not end. But where the
    symmetries form a small group, every run of them is one of its elements. Each element, followed
    by each other map, then makes a system that has only shrinking maps.
    """
    maps, probabilities = long_words(survey.exact_maps, bits), survey.probabilities
    rigid = abs(abs(determinants(survey.words)) - 1) < 1e-9
    if not rigid.any() or rigid.all() or rigid.sum() > _LARGEST_GROUP:
        return maps, probabilities

    group = long_identity(maps, bits)
    moves: list[NDArray[np.int64]] = []  # For each element, where each symmetry takes it.
    while len(moves) < group.shape[1] <= _LARGEST_GROUP:
        products = compose_long(group.take([len(moves)], axis=1), maps[:, rigid], bits)
        candidates = np.concatenate([group, products], axis=1)
        elements = fingerprints(candidates, _ROUNDING_BITS)
        moves.append(elements[group.shape[1] :])
        group = candidates[:, np.unique(elements, return_index=True)[1]]
    if len(moves) < group.shape[1]:
        return maps, probabilities

    # How often a run of symmetries passes through each element: the sum of a geometric series.
    step = np.array([np.bincount(each, probabilities[rigid], len(moves)) for each in moves])
    visits = np.linalg.inv(np.eye(len(moves)) - step)[0]
    others = maps[:, None, ~rigid]
    words = compose_long(group[:, :, None], others, bits).reshape(len(maps), -1)
    return words, np.maximum(np.outer(visits, probabilities[~rigid]).ravel(), 1e-300)


def _deeper(first: Stride, most: int, bits: int) -> Stride:
    """Return the cut that splitting the largest word gives, until there are about `most`."""
    longs, log_probabilities, min_scale = list(first.longs.T), list(first.log_probabilities), 1.0
    leaves = [(-norm, index) for index, norm in enumerate(norms(first.words).tolist())]
    heapq.heapify(leaves)
    for _ in range(most // max(len(leaves) - 1, 1) - 1):
        size, parent = heapq.heappop(leaves)
        min_scale = min(min_scale, -size)
        children = compose_long(longs[parent][:, None], first.longs, bits)
        for index, norm in enumerate(norms(as_words(children, bits)).tolist(), len(longs)):
            heapq.heappush(leaves, (-norm, index))
        longs += list(children.T)
        log_probabilities += list(log_probabilities[parent] + first.log_probabilities)
    kept = sorted(index for _, index in leaves)
    words = np.array(longs, dtype=object).T[:, kept]
    return Stride(words, as_words(words, bits), np.array(log_probabilities)[kept], min_scale)
