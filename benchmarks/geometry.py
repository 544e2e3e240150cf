"""The deterministic method's time and error, and the errors of estimated dimensions."""

from math import log

import numpy as np

import gpu_ifs
from gpu_ifs.backends.cpu.library import processor_name

BOX_DIMENSIONS = {
    "cantor": log(2, 3),
    "cantor-uneven": 0.856738,
    "koch": log(4, 3),
    "sierpinski": log(3, 2),
    "polygon(5, 0.29)": log(5) / -log(0.29),
    "cantor-bars": 1 + log(2, 3),
    "carpet": log(8, 3),
    "dragon": 2,
    "interval": 1,
}


def deterministic() -> None:
    """Measure both methods' errors. Two chaos games show their own noise, which is subtracted."""
    for name in ("fern", "carpet", "tree"):
        scene = gpu_ifs.load(name)
        one, other = (gpu_ifs.render(scene, spp=1000, seed=seed, backend="cpu") for seed in (1, 2))
        truth, noise = (one.density + other.density) / 2, (one.density - other.density) / 2
        for method in ("deterministic", "chaos"):
            picture = gpu_ifs.render(scene, method=method, backend="cpu")
            squares = ((picture.density - truth) ** 2).sum() - (noise**2).sum()
            error = np.sqrt(max(squares, 0) / (truth**2).sum())
            print(f"{name:8}{method:14}{picture.seconds:5.1f} s, relative RMS error {error:.2%}")


def dimensions() -> None:
    print(f"{'error in the box dimension':28}{'system':>8}{'1e6 points':>12}{'picture':>9}")
    for name, known in BOX_DIMENSIONS.items():
        scene = gpu_ifs.load(name)
        picture = gpu_ifs.render(scene, size=(1100, 1000), spp=30, backend="cpu").pixels
        sets = scene, gpu_ifs.orbit(scene, 10**6, 1).points, picture
        system, points, pixels = (gpu_ifs.dimension(each).box - known for each in sets)
        print(f"{name:28}{system:+8.3f}{points:+12.3f}{pixels:+9.3f}", flush=True)


if __name__ == "__main__":
    print(processor_name())
    deterministic()
    dimensions()
