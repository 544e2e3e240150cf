"""The Renyi entropies of an affine system, at scales far finer than a cloud of points could reach.

Let M(x) be the mass in a ball about x. The mean of M^(q-1) over the measure scales as the usual sum
over a grid's cells does (Hentschel and Procaccia, 1983). A few thousand pieces, the *probes*, stand
for all x. Each probe carries the pieces near it down the address tree. At each scale the probes are
resampled by how much they add to those means, with weights that keep the means unbiased.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.arrays import Floats
from gpu_ifs.geometry.attractor import Attractor, children, stretches
from gpu_ifs.integrators.words import systematic_sample

# The count of probes stays in this range, and aims at this many pieces near them in all.
_PROBE_RANGE, _PIECES_WANTED = (400, 6000), 2**15
# Each scale multiplies the radius by this. A half would fall in step with the maps of many sets.
_RADIUS_RATIO = 0.55
_MIN_RADIUS = 2.0**-28  # The attractor's own radius is 1.
# Both are in radii of the ball: the largest piece, and the farthest that a piece is kept.
_MAX_PIECE_SIZE, _MAX_PIECE_DISTANCE = 0.5, 1.6
_MAX_PIECES, _MAX_ROUNDS = 2**20, 300


class _Neighbours(NamedTuple):
    """The pieces that lie near the probes. There is a row for each pair, sorted by probe."""

    words: Floats
    log_masses: Floats
    probes: NDArray[np.intp]
    is_own: NDArray[np.bool_]  # Whether the piece is part of the probe itself.

    def subset(self, rows: NDArray[np.intp] | NDArray[np.bool_]) -> "_Neighbours":
        return _Neighbours(
            self.words[rows], self.log_masses[rows], self.probes[rows], self.is_own[rows]
        )


def ball_entropies(attractor: Attractor, orders: Sequence[float]) -> Iterator[tuple[float, Floats]]:
    """Yield (radius, the entropy of each order) for smaller and smaller balls.

    It stops early if the pieces near the probes become too many, as they do where pieces overlap or
    grow thin.
    """
    unit, rng, powers = attractor.in_its_span(), np.random.default_rng(0), np.subtract(orders, 1)
    near = _Neighbours(unit.root, np.zeros(1), np.zeros(1, np.intp), np.ones(1, bool))
    log_weights, log_balls, log_own = np.zeros((3, 1))
    radius, entropies = 1.0, np.zeros(len(powers))
    while (radius := radius * _RADIUS_RATIO) > _MIN_RADIUS:
        if (finer := _split(near, unit, _MAX_PIECE_SIZE * radius)) is None:
            return
        own = np.flatnonzero(finer.is_own)
        parents, masses = finer.probes[own], finer.log_masses[own]
        # There are two forecasts of the mass in a piece's ball: it is as crowded as its parent's
        # was, or it comes to hold little but the piece itself.
        forecasts = np.array([(log_balls - log_own)[parents] + masses, masses])
        shares = log_weights[parents] + masses + powers[:, None, None] * forecasts
        wanted = np.clip(_PIECES_WANTED * len(log_own) / len(near.words), *_PROBE_RANGE)
        kept, chances = _resample(shares.reshape(-1, len(own)), wanted, np.argsort(masses), rng)
        before = log_balls[parents[kept]]
        log_weights, log_own = log_weights[parents[kept]] - np.log(chances), masses[kept]
        near, log_balls = _neighbours_of(finer, own[kept], radius)
        # Near order 1, summing each scale's own growth keeps out the noise of earlier resampling.
        current, previous = (
            mean_entropies(log_weights + log_own, each, powers) for each in (log_balls, before)
        )
        entropies = np.where(abs(powers) < 0.6, entropies + current - previous, current)
        yield radius * attractor.radius, entropies


def _split(near: _Neighbours, unit: Attractor, largest: float) -> _Neighbours | None:
    """Split the pieces until none is over `largest`. Return None if they become too many."""
    count, done, total = len(unit.maps), [], len(near.words)
    for _ in range(_MAX_ROUNDS):
        is_large = stretches(near.words) > largest
        done.append(near.subset(~is_large))
        if not is_large.any():
            whole = _Neighbours(*map(np.concatenate, zip(*done, strict=True)))
            return whole.subset(np.argsort(whole.probes, kind="stable"))
        near = near.subset(is_large)
        if (total := total + len(near.words) * (count - 1)) > _MAX_PIECES:
            break
        log_masses = np.add.outer(near.log_masses, np.log(unit.probabilities)).ravel()
        marks = near.probes.repeat(count), near.is_own.repeat(count)
        near = _Neighbours(children(near.words, unit.maps), log_masses, *marks)
    return None


def _resample(
    logs: Floats, count: float, order: NDArray[np.intp], rng: np.random.Generator
) -> tuple[NDArray[np.intp], Floats]:
    """Sample about `count` columns, and return their indices and their chances of being chosen.

    `logs` holds logarithms. A column's chance follows its mean share of the rows' sums, and the
    choices are spread evenly through `order`.
    """
    shares = np.exp(logs - logs.max(axis=1, keepdims=True))
    chances = np.minimum(count * (shares / shares.sum(axis=1, keepdims=True)).mean(axis=0), 1)
    kept = systematic_sample(chances, order, rng)
    return kept, chances[kept]


def _neighbours_of(
    near: _Neighbours, probes: NDArray[np.intp], radius: float
) -> tuple[_Neighbours, Floats]:
    """Return the pieces near each new probe, and the logarithm of the mass in each probe's ball."""
    first, end = (np.searchsorted(near.probes, near.probes[probes] + step) for step in (0, 1))
    owners = np.arange(len(probes)).repeat(end - first)
    rows = np.arange(len(owners)) + (end - np.cumsum(end - first))[owners]
    centers = near.words[..., -1].T / radius
    squares = sum((axis[rows] - axis[probes][owners]) ** 2 for axis in centers) + 0.0 * rows
    rows, owners, squares = (
        each[squares < _MAX_PIECE_DISTANCE**2] for each in (rows, owners, squares)
    )
    own = near.log_masses[probes]
    # A soft edge keeps the mass from jumping as a piece crosses it.
    masses = np.exp(np.minimum(near.log_masses[rows] - own[owners], 600)) * (1 - squares).clip(0)
    found = _Neighbours(near.words[rows], near.log_masses[rows], owners, rows == probes[owners])
    return found, own + np.log(np.bincount(owners, masses))


def mean_entropies(log_shares: Floats, log_balls: Floats, powers: Floats) -> Floats:
    """Return the Renyi entropies of the orders 1 + `powers`.

    `log_shares` has the logarithm of each probe's weight, and `log_balls` that of the mass around
    it. `log_balls` may have a row for each order.
    """
    log_shares = log_shares - np.logaddexp.reduce(log_shares)
    terms = log_shares + powers[:, None] * log_balls
    sums = terms.max(axis=1) + np.log(np.exp(terms - terms.max(axis=1, keepdims=True)).sum(axis=1))
    information = log_balls @ np.exp(log_shares)
    return -np.where(powers == 0, information, sums / np.where(powers == 0, 1, powers))
