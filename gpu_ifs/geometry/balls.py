"""A system's Renyi entropies at scales far finer than any cloud of points could reach.

With M(x) the mass in a ball about x, the mean of M^(q-1) over the measure scales as the sum over
cells does (Hentschel and Procaccia, 1983). A few thousand pieces stand for all x. Each carries the
pieces near it down the address tree, and they are drawn afresh at each scale by what they add to
those means, with weights that keep the means unbiased.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.arrays import Floats
from gpu_ifs.geometry.attractor import Attractor, children, stretches
from gpu_ifs.plan.words import comb

_PROBES, _PIECES_WANTED = (400, 6000), 2**15
_SHRINK, _FINEST = 0.55, 2.0**-28  # Of the ball's radius. A half would fall in step with many sets.
_PIECE, _REACH = 0.5, 1.6  # In radii of the ball: the largest piece, and how far any is kept.
_MOST_PIECES, _MOST_ROUNDS = 2**20, 300


class _Near(NamedTuple):
    """A row for each piece near each probe, in the order of the probes."""

    words: Floats
    log_masses: Floats
    probes: NDArray[np.intp]
    is_own: NDArray[np.bool_]  # Whether it is part of the probe itself.

    def chosen(self, rows: NDArray[np.intp] | NDArray[np.bool_]) -> "_Near":
        return _Near(self.words[rows], self.log_masses[rows], self.probes[rows], self.is_own[rows])


def ball_entropies(attractor: Attractor, orders: Sequence[float]) -> Iterator[tuple[float, Floats]]:
    """For ever smaller radii. It ends early where pieces overlap, or grow thin, and so multiply."""
    unit, rng, powers = attractor.in_its_span(), np.random.default_rng(0), np.subtract(orders, 1)
    near = _Near(unit.root, np.zeros(1), np.zeros(1, np.intp), np.ones(1, bool))
    log_weights, log_balls, log_own = np.zeros((3, 1))
    radius, entropies = 1.0, np.zeros(len(powers))
    while (radius := radius * _SHRINK) > _FINEST:
        if (finer := _split(near, unit, _PIECE * radius)) is None:
            return
        own = np.flatnonzero(finer.is_own)
        parents, masses = finer.probes[own], finer.log_masses[own]
        # A piece's ball will be as crowded as its parent's was, or in time hold little but itself.
        foretold = np.array([(log_balls - log_own)[parents] + masses, masses])
        shares = log_weights[parents] + masses + powers[:, None, None] * foretold
        wanted = np.clip(_PIECES_WANTED * len(log_own) / len(near.words), *_PROBES)
        kept, chances = _drawn(shares.reshape(-1, len(own)), wanted, np.argsort(masses), rng)
        before = log_balls[parents[kept]]
        log_weights, log_own = log_weights[parents[kept]] - np.log(chances), masses[kept]
        near, log_balls = _around(finer, own[kept], radius)
        # Near order 1, adding each scale's own growth keeps the luck of past draws out.
        now, then = (
            mean_entropies(log_weights + log_own, each, powers) for each in (log_balls, before)
        )
        entropies = np.where(abs(powers) < 0.6, entropies + now - then, now)
        yield radius * attractor.radius, entropies


def _split(near: _Near, unit: Attractor, largest: float) -> _Near | None:
    count, done, total = len(unit.maps), [], len(near.words)
    for _ in range(_MOST_ROUNDS):
        is_large = stretches(near.words) > largest
        done.append(near.chosen(~is_large))
        if not is_large.any():
            whole = _Near(*map(np.concatenate, zip(*done, strict=True)))
            return whole.chosen(np.argsort(whole.probes, kind="stable"))
        near = near.chosen(is_large)
        if (total := total + len(near.words) * (count - 1)) > _MOST_PIECES:
            break
        log_masses = np.add.outer(near.log_masses, np.log(unit.probabilities)).ravel()
        marks = near.probes.repeat(count), near.is_own.repeat(count)
        near = _Near(children(near.words, unit.maps), log_masses, *marks)
    return None


def _drawn(
    logs: Floats, count: float, order: NDArray[np.intp], rng: np.random.Generator
) -> tuple[NDArray[np.intp], Floats]:
    """Columns, by their share of each row's sum and evenly through `order`; and their chances."""
    shares = np.exp(logs - logs.max(axis=1, keepdims=True))
    chances = np.minimum(count * (shares / shares.sum(axis=1, keepdims=True)).mean(axis=0), 1)
    kept = comb(chances, order, rng)
    return kept, chances[kept]


def _around(near: _Near, probes: NDArray[np.intp], radius: float) -> tuple[_Near, Floats]:
    """The pieces near each new probe, and the logarithm of the mass in its ball."""
    first, end = (np.searchsorted(near.probes, near.probes[probes] + step) for step in (0, 1))
    owners = np.arange(len(probes)).repeat(end - first)
    rows = np.arange(len(owners)) + (end - np.cumsum(end - first))[owners]
    centers = near.words[..., -1].T / radius
    squares = sum((axis[rows] - axis[probes][owners]) ** 2 for axis in centers) + 0.0 * rows
    rows, owners, squares = (each[squares < _REACH**2] for each in (rows, owners, squares))
    own = near.log_masses[probes]
    # A soft edge keeps the mass from jumping as a piece crosses it.
    masses = np.exp(np.minimum(near.log_masses[rows] - own[owners], 600)) * (1 - squares).clip(0)
    found = _Near(near.words[rows], near.log_masses[rows], owners, rows == probes[owners])
    return found, own + np.log(np.bincount(owners, masses))


def mean_entropies(log_shares: Floats, log_balls: Floats, powers: Floats) -> Floats:
    """For the orders 1 + `powers`. `log_balls` may have a row for each."""
    log_shares = log_shares - np.logaddexp.reduce(log_shares)
    terms = log_shares + powers[:, None] * log_balls
    sums = terms.max(axis=1) + np.log(np.exp(terms - terms.max(axis=1, keepdims=True)).sum(axis=1))
    information = log_balls @ np.exp(log_shares)
    return -np.where(powers == 0, information, sums / np.where(powers == 0, 1, powers))
