"""The `cpu` kernel against the scatter limit, for each build and for systems of many kinds.

The limit is `h[index[i]]++` with both arrays in the L1 cache, at its best thread count. A rate is
the extra samples of a long 1920x1080 render in colour over the extra time that it takes than a
short one. All sides take turns, and medians are reported.
"""

import argparse
import ctypes
import math
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from unittest.mock import patch

import numpy as np

import gpu_ifs
from gpu_ifs.backends.cpu.library import processor_name, usable_cores, usable_instruction_sets

LIMIT_TARGET, CLIFF_TARGET = 0.4, 3
SAMPLES = {"avx512": (5e8, 3e9), "avx2": (5e8, 3e9), "baseline": (2e8, 1e9)}


def scatter_limit(folder: Path) -> Callable[[int], float]:
    """Return a function that measures the scatter limit on a number of threads."""
    source, built = Path(__file__).with_name("scatter_limit.cpp"), folder / "scatter_limit.so"
    compiler = os.environ.get("CXX", "c++")
    subprocess.run([compiler, "-O3", "-shared", "-fPIC", source, "-o", built], check=True)
    scatter = ctypes.CDLL(str(built)).scatter
    scatter.argtypes, scatter.restype = [ctypes.c_uint64], ctypes.c_uint64

    def rate(threads: int) -> float:
        with ThreadPoolExecutor(threads) as pool:
            started = time.perf_counter()
            counted = sum(pool.map(scatter, [2**30] * threads))
            return counted / (time.perf_counter() - started)

    return rate


def scattered(maps: int) -> gpu_ifs.System:
    """Return random turned and sheared maps, with uneven probabilities and a dimension near 1.7."""
    rng = np.random.default_rng(maps)
    angles, shears = rng.uniform(0, math.tau, maps), rng.uniform(-0.3, 0.3, maps)
    scales = maps ** (-1 / 1.7) * rng.uniform(0.7, 1.3, maps)
    cos, sin = scales * np.cos(angles), scales * np.sin(angles)
    offsets = rng.uniform(-1, 1, (2, maps)) * [[1.7], [1]]
    columns = cos, shears * cos - sin, sin, shears * sin + cos, *offsets, scales**2
    return gpu_ifs.System.from_table(np.transpose(columns))


def ring(maps: int, scale: float) -> gpu_ifs.System:
    """Return maps around a circle. Each is turned a little, so that no two pieces coincide."""
    cos, sin = scale * math.cos(0.3), scale * math.sin(0.3)
    places = np.exp(2j * np.pi * np.arange(maps) / maps)
    return gpu_ifs.System.from_table(
        [(cos, -sin, sin, cos, 1.6 * at.real, at.imag, 1) for at in places]
    )


def systems() -> dict[str, gpu_ifs.Scene | gpu_ifs.System]:
    corners = [(0, 0), (16, 0), (0, 9), (16, 9)]
    turn = math.cos(math.tau / 6), math.sin(math.tau / 6)
    sixfold = (turn[0], -turn[1], turn[1], turn[0], 0, 0, 0.5)
    arms = [(0.5, -0.3, 0.3, 0.5, 1, 0, 0.25), (0.6, 0.1, 0, 0.4, 0, 0.7, 0.25)]
    return {
        "2 maps: dragon": gpu_ifs.load("dragon"),
        "8 maps: carpet": gpu_ifs.load("carpet"),
        **{f"{maps} random maps": scattered(maps) for maps in (8, 20, 60, 500)},
        "solid, filling the frame": gpu_ifs.System.from_table(
            [(0.5, 0, 0, 0.5, *corner, 1) for corner in corners]
        ),
        "overlapping: 3 maps of 0.8": ring(3, 0.8),
        "overlapping: 8 maps of 0.7": ring(8, 0.7),
        "overlapping: 20 maps of 0.5": ring(20, 0.5),
        "overlapping: tree": gpu_ifs.load("tree"),
        "symmetric: a sixfold turn": gpu_ifs.System.from_table([sixfold, *arms]),
        "12 maps: kmm": gpu_ifs.load("kmm"),
        "3D: tetrahedron": gpu_ifs.load("tetrahedron"),
    }


def rate(scene: gpu_ifs.Scene | gpu_ifs.System, build: str) -> float:
    with patch.dict(os.environ, GPU_IFS_SIMD=build):
        short, long = (
            gpu_ifs.render(scene, size=(1920, 1080), samples=samples, backend="cpu")
            for samples in SAMPLES[build]
        )
    if long.plotted < 0.99 * long.samples:
        sys.exit(f"only {long.plotted:,} of {long.samples:,} samples were plotted")
    return (long.samples - short.samples) / (long.seconds - short.seconds)


def medians(sides: dict[object, Callable[[], float]], rounds: int) -> dict[object, float]:
    turns = [[measure() for measure in sides.values()] for _ in range(rounds)]
    return dict(zip(sides, map(statistics.median, zip(*turns, strict=True)), strict=True))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--builds", nargs="+", default=usable_instruction_sets()[::-1])
    options = parser.parse_args()
    fern, cores = gpu_ifs.load("fern"), usable_cores()

    with tempfile.TemporaryDirectory() as folder:
        limit_on = scatter_limit(Path(folder))
        counts = sorted({max(cores // 2, 1), cores})
        sides = {threads: partial(limit_on, threads) for threads in counts}
        sides |= {build: partial(rate, fern, build) for build in options.builds}
        rates = medians(sides, 2 * options.rounds - 1)
    limit = max(rates[threads] for threads in counts)
    print(f"{cores} threads on {processor_name()}; million samples a second")
    print(f"{'the scatter limit':30}{limit / 1e6:7.0f}")
    for build in options.builds:
        share = f"{rates[build] / limit:.1%} of it"
        print(f"{'fern, ' + build:30}{rates[build] / 1e6:7.0f}  {share}", flush=True)
    print(f"(target {LIMIT_TARGET:.0%})")

    for build in options.builds:
        scenes = {"fern": fern, **systems()}
        sides = {name: partial(rate, scene, build) for name, scene in scenes.items()}
        rates = medians(sides, (options.rounds + 1) // 2)
        print(f"\n{build}: a sample's cost over the fern's (target {CLIFF_TARGET} or less)")
        for name, each in rates.items():
            print(f"{name:30}{each / 1e6:7.0f}{rates['fern'] / each:7.2f}", flush=True)


if __name__ == "__main__":
    main()
