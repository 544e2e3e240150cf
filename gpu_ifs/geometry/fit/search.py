"""The search behind `fit`: a local search with random restarts.

If a part of the shape is a copy of the whole, the two have the same covariance once both are
whitened. So a guess at a part fixes its map, except for a rotation and a mirroring, and those are
all tried. Each start guesses every part by clustering. Then a few maps at a time are dropped, and
guessed again from what the others leave uncovered, for as long as that helps.
"""

import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.backends.cpu.library import usable_cores
from gpu_ifs.geometry.fit.refine import Points, Refined, Refiner
from gpu_ifs.geometry.fit.target import Floats32, Target

# Each round of the tournament among guesses is (points, refinement steps, guesses that survive).
_TOURNAMENT = ((64, 6, 32), (128, 10, 8), (256, 16, 1))
_OVERRUN_FACTOR = 6  # After this many failures in a row for each map, the search starts afresh.
_GOOD_ENOUGH = 0.99  # This F1 score ends the search.
_STRAY_WEIGHT = 1.3  # A copy that leaves the target costs this much more than a gap in the cover.
# Each start limits its maps' stretch to one of these. A map near the identity covers any shape, and
# so tells nothing about it; but a spiral needs such a map.
_MAX_STRETCHES = (0.78, 0.78, 0.9, 0.97)
_MAX_THREADS = 4  # More would only wait for the interpreter's lock.
_FAR = 1e3  # This many pixels is farther than any real distance.

_ANGLES = 20
_POINTS_PER_CLUSTER = 64  # The clusters are trained on about this many points each.


def search(target: Target, count: int, deadline: float, rng: np.random.Generator) -> Floats32:
    """Return the `count` maps whose attractor matched the target best.

    It stops at a good match, or when `time.perf_counter()` passes `deadline`.
    """
    stop = threading.Event()

    def should_stop() -> bool:
        return stop.is_set() or time.perf_counter() > deadline

    def restart_until_done(rng: np.random.Generator) -> tuple[float, Floats32]:
        found: list[tuple[float, Floats32]] = []
        while not (found and should_stop()):
            searcher = _Searcher(target, count, should_stop, rng)
            maps = searcher.polish(searcher.climb(searcher.start()))
            found.append((target.f1_score(maps, rng), maps))
            if found[-1][0] >= _GOOD_ENOUGH:
                stop.set()
        return max(found, key=lambda each: each[0])

    with ThreadPoolExecutor(threads := min(usable_cores(), _MAX_THREADS)) as pool:
        try:
            results = pool.map(restart_until_done, rng.spawn(threads))
            return max(results, key=lambda each: each[0])[1]
        finally:
            stop.set()


class _Searcher:
    """One run of the local search, from one random start."""

    def __init__(
        self, target: Target, count: int, should_stop: Callable[[], bool], rng: np.random.Generator
    ) -> None:
        self._target, self._count, self._should_stop = target, count, should_stop
        self._rng, self._refine = rng, Refiner(target, rng.choice(_MAX_STRETCHES))
        self._cost_points = self._sample_points(384, max(1024, 128 * count))

    def start(self) -> Refined:
        """Return a first system, with one map guessed for each cluster of the target."""
        goals = self._cost_points.goals
        labels = cluster(self._target, goals, self._count, self._rng)
        parts = (labels == label for label in range(self._count))
        return self._refine_system(
            [self._best_guess([goals[:, part]], _FAR * part) for part in parts]
        )

    def climb(self, best: Refined) -> Refined:
        """Keep each mutation that lowers the cost, until too many in a row have failed."""
        failures = 0
        while failures < _OVERRUN_FACTOR * self._count and not self._should_stop():
            other = self._mutate(best)
            failures = 0 if other.costs[0] < 0.98 * best.costs[0] else failures + 1
            best = min(best, other, key=lambda each: each.costs[0])
        return best

    def polish(self, found: Refined) -> Floats32:
        """Return the maps after a last refinement on many more points."""
        points = self._sample_points(2048, 4096)
        return self._refine(found.maps, points, 25, 1 / self._count).maps[0]

    def _sample_points(self, sources: int, goals: int) -> Points:
        drawn = (self._target.sample(count, self._rng) for count in (sources, goals))
        return Points(next(drawn), next(drawn), np.full(goals, _FAR))

    def _refine_system(self, maps: list[Floats32]) -> Refined:
        return self._refine(np.array([maps]), self._cost_points, 14, _STRAY_WEIGHT / self._count)

    def _mutate(self, found: Refined) -> Refined:
        """Return the system with up to three maps guessed anew, favouring those that stray."""
        rng, goals = self._rng, self._cost_points.goals
        dropped = min(1 + int(rng.integers(5)) // 2, self._count)
        order = np.argsort(rng.exponential(size=self._count) / (found.stray_costs[0] + 0.05))
        maps = list(found.maps[0, order[dropped:]])
        distance_limits = found.distances[order[dropped:]].min(axis=0, initial=_FAR)
        for left in range(dropped, 0, -1):
            worst_tenth = np.sort(distance_limits)[-len(distance_limits) // 10]
            uncovered = distance_limits >= min(rng.uniform(1, 4), worst_tenth)
            clusters = max(left + int(rng.integers(2)), 2)
            labels = cluster(self._target, goals[:, uncovered], clusters, rng)
            own = labels == rng.choice(labels)
            parts, own_limits = [goals[:, uncovered][:, own]], distance_limits.copy()
            if left == 1:
                parts += [goals[:, uncovered], goals[:, uncovered][:, ~own]]
            else:  # This map need cover only its own cluster of the uncovered goals.
                own_limits[uncovered] *= own
            maps.append(self._best_guess(parts, own_limits))
            measured = self._refine(maps[-1][None, None], self._cost_points, 0, 0)
            distance_limits = np.minimum(distance_limits, measured.distances[0])
        return self._refine_system(maps)

    def _best_guess(self, parts: list[Floats32], distance_limits: Floats32) -> Floats32:
        """Return the best of all the maps that could make one of `parts`, found by a tournament."""
        guesses = [guess_maps(self._target, part, self._rng) for part in parts]
        maps = np.concatenate(guesses)[:, None]
        wanted = np.flatnonzero(distance_limits >= min(1, distance_limits.max()))
        for size, steps, survivors in _TOURNAMENT:
            chosen = wanted[np.arange(size) * len(wanted) // size]
            sources = self._target.sample(size, self._rng)
            points = Points(sources, self._cost_points.goals[:, chosen], distance_limits[chosen])
            found = self._refine(maps, points, steps, _STRAY_WEIGHT)
            maps = found.maps[np.argsort(found.costs)[:survivors]]
        return maps[0, 0]


def guess_maps(target: Target, part: Floats32, rng: np.random.Generator) -> Floats32:
    """Return maps that give the target the mean and covariance of `part`.

    That leaves a rotation and a mirroring free, so there is a map for each of many angles, mirrored
    and not.
    """
    part = part if part.shape[1] > 2 else target.points
    mean = part.mean(axis=1, keepdims=True)
    shape = np.linalg.cholesky((part - mean) @ (part - mean).T / part.shape[1] + np.eye(2) / 12)
    angles = 2 * np.pi * (np.arange(_ANGLES) + rng.random()) / _ANGLES
    cos, sin = np.cos(angles), np.sin(angles)
    rotations = np.array([cos, -sin, sin, cos, cos, sin, sin, -cos]).T.reshape(-1, 2, 2)
    maps = np.empty((len(rotations), 2, 3), np.float32)
    maps[..., :2], maps[..., 2:] = shape @ rotations @ target.whitening, mean
    return maps


def cluster(
    target: Target, points: Floats32, count: int, rng: np.random.Generator
) -> NDArray[np.intp]:
    """Split the points into `count` clusters, and return each point's cluster.

    It runs k-means from random centres, and then often a few rounds of a Gaussian mixture.
    """
    x, y = target.whitening @ points if rng.random() < 0.5 else points / max(points.std(), 1)
    features = np.array([x * x, x * y, y * y, x, y, x**0])
    subset = features[:, :: len(x) // (_POINTS_PER_CLUSTER * count) + 1]
    moments = subset[:, rng.integers(subset.shape[1], size=count)]
    k_means_rounds = rng.integers(1, 8)
    for iteration in range(rng.integers(2, 9)):
        xx, xy, yy, mx, my, _ = moments
        # Each cluster has the covariance [[p, q], [q, r]], which for k-means is the identity.
        p, q, r = (1 + 0 * mx, 0 * mx, 1 + 0 * mx)
        if iteration >= k_means_rounds:
            p, q, r = xx - mx * mx + 2e-3, xy - mx * my, yy - my * my + 2e-3
        area, u, v = p * r - q * q, r * mx - q * my, p * my - q * mx
        # A point's distance from each cluster is linear in its features.
        forms = (
            np.array([r, -2 * q, p, -2 * u, -2 * v, u * mx + v * my + area * np.log(area)]) / area
        )
        members = ((forms.T @ subset).argmin(axis=0)[:, None] == np.arange(count)) + 1e-6
        moments = subset @ members / members.sum(axis=0)
    return (forms.T @ features).argmin(axis=0)
