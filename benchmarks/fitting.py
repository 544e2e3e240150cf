"""How often `fit` finds a system from its 256x256 silhouette alone.

The silhouettes and the scores come from a plain chaos game here, which shares nothing with `fit`.
A fit counts if its F1 within 2 pixels is 0.9 or more.
"""

import argparse
from collections.abc import Iterator
from itertools import count, islice
from pathlib import Path

import numpy as np
from PIL import Image
from scipy import ndimage

import gpu_ifs
from gpu_ifs.backends.cpu.library import processor_name

SIDE, GOAL = 256, 0.9
CLASSICS = ("sierpinski", "fern", "koch", "dragon", "twindragon", "levy", "leaf", "tree", "spiral")
_MAX_OVERLAP = 0.1  # Of the pixels, in two pieces or more.


def played(maps: np.ndarray, seed: int = 0) -> np.ndarray:
    """Return a chaos game's points, of shape (points, 2), for maps of shape (N, 2, 3)."""
    rng = np.random.default_rng(seed)
    areas = abs(np.linalg.det(maps[..., :2])) + 0.01
    points, seen = np.zeros((5000, 2)), []
    for chosen in rng.choice(len(maps), (200, len(points)), p=areas / areas.sum()):
        points = np.einsum("nij,nj->ni", maps[chosen, :, :2], points) + maps[chosen, :, 2]
        seen.append(points)
    return np.concatenate(seen[100:])


def drawn(points: np.ndarray) -> np.ndarray:
    """Return a mask of the points in the unit square, with y up."""
    return np.histogram2d(1 - points[:, 1], points[:, 0], SIDE, [(0, 1), (0, 1)])[0] > 0


def framed(points: np.ndarray, like: np.ndarray) -> np.ndarray:
    low, high = like.min(axis=0), like.max(axis=0)
    return (points - (low + high) / 2) * 0.9 / (high - low).max() + 0.5


def f1(found: np.ndarray, wanted: np.ndarray) -> float:
    pairs = (found, wanted), (wanted, found)
    shares = [(ndimage.distance_transform_edt(~other)[one] <= 2).mean() for one, other in pairs]
    return 2 * shares[0] * shares[1] / max(sum(shares), 1e-9)


def matrices(system: gpu_ifs.System) -> np.ndarray:
    return np.array([[(m.a, m.b, m.e), (m.c, m.d, m.f)] for m in system.maps], float)


def random_cases(seed: int) -> Iterator[tuple[str, int, np.ndarray]]:
    """Yield systems of three or four maps, each turned, sheared and perhaps mirrored."""
    rng = np.random.default_rng(seed)
    for number in count(1):
        while True:
            maps = []
            for _ in range(3 + number % 2):
                angle, scales = rng.uniform(0, 2 * np.pi), rng.uniform(0.3, 0.62, 2)
                turn = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
                shear = np.array([[1, rng.uniform(-0.4, 0.4)], [0, rng.choice([1, 1, -1])]])
                maps.append(np.column_stack([turn @ shear * scales, rng.uniform(-1, 1, 2)]))
            points = played(np.array(maps))
            pieces = sum(drawn(framed(points @ m[:, :2].T + m[:, 2], points)) * 1 for m in maps)
            if (pieces > 1).sum() < _MAX_OVERLAP * (pieces > 0).sum():
                break
        yield f"random {number}", len(maps), drawn(framed(points, points))


def classic_cases() -> Iterator[tuple[str, int, np.ndarray]]:
    for name in CLASSICS:
        points = played(maps := matrices(gpu_ifs.load(name).system))
        yield name, len(maps), drawn(framed(points, points))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time", type=float, default=20)
    parser.add_argument("--random", type=int, default=20)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--misses", type=Path, help="a folder for their pictures")
    options = parser.parse_args()

    print(f"{options.time:g} s each on {processor_name()}")
    groups = {
        "random": islice(random_cases(options.seed), options.random),
        "classic": classic_cases(),
    }
    for group, cases in groups.items():
        scores, seconds = [], []
        for name, maps, mask in cases:
            found = gpu_ifs.fit(mask, maps, time=options.time)
            picture = drawn(played(matrices(found.scene.system)))
            scores.append(f1(picture, mask))
            seconds.append(found.seconds)
            print(
                f"  {name:12}{maps:3} maps  F1 {scores[-1]:.3f}  {found.seconds:5.1f} s", flush=True
            )
            if scores[-1] < GOAL and options.misses:
                Image.fromarray(np.hstack([mask, picture])).save(options.misses / f"{name}.png")
        reached = sum(score >= GOAL for score in scores)
        print(f"{group}: {reached} of {len(scores)}, in a median of {np.median(seconds):.1f} s")


if __name__ == "__main__":
    main()
