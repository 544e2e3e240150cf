"""First guesses at the parts of a shape, and at the maps that would make them."""

import numpy as np
from numpy.typing import NDArray

from gpu_ifs.geometry.fit.target import Floats32, Target

_ANGLES = 20
_POINTS_PER_CLUSTER = 64  # The clusters are trained on about this many points each.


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
