"""Ten varied flames through flam3 and through gpu-ifs, in one run on all cores.

A rate is the extra samples of a long command over the extra time that it takes than a short one,
with density estimation off in both programs. The two take turns, and medians are reported. The last
column is the share that density estimation and tone take of our own render at 200 samples a pixel.
"""

import argparse
import statistics
import sys
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from itertools import count, islice
from pathlib import Path
from typing import Any
from unittest.mock import patch

import flam3_oracle as flam3
from against_flam3 import flam3_threads, timed

import gpu_ifs
from gpu_ifs.backends.base import ToneMapped
from gpu_ifs.backends.cpu.backend import CpuFilm
from gpu_ifs.backends.cpu.library import processor_name, usable_cores
from gpu_ifs.formats.sources import presets
from gpu_ifs.model.variations import terms_of

TARGET = 20
THEIR_SAMPLES, OUR_SAMPLES = (1e6, 1.7e7), (4e7, 3.4e8)


def varied_flames(folder: Path) -> Iterator[tuple[str, str]]:
    """Yield our own presets, and then flam3-genome's flames that fill a fifth of the frame."""
    for name in presets():
        if (scene := gpu_ifs.load(name)).tone.flam3:
            gpu_ifs.save(scene, folder / "preset.flame")
            yield (
                name,
                flam3.with_settings(
                    (folder / "preset.flame").read_text(), oversample=1, supersample=1
                ),
            )
    for seed in count(1):
        flame = flam3.invented(seed)
        glance = gpu_ifs.render(flam3.scene_of(flam3.resized(flame)), backend="cpu")
        if (glance.density > 0).mean() > 0.2:
            yield f"seed {seed}", flame


def their_seconds(flame: str, size: tuple[int, int], folder: Path, samples: float) -> float:
    text, started = flam3.resized(flame, size, samples / size[0] / size[1]), time.perf_counter()
    flam3.run("flam3-render", text, out=folder / "flam3.png", nthreads=flam3_threads(), verbose=0)
    return time.perf_counter() - started


def our_seconds(flame: str, size: tuple[int, int], folder: Path, samples: float) -> float:
    (path := folder / "ours.flame").write_text(flam3.resized(flame, size))
    options = [f"--samples={samples}", "--backend=cpu", f"--output={folder / 'ours.png'}"]
    return timed([sys.executable, "-m", "gpu_ifs", "render", str(path), *options])[1]


def rate(seconds_for, samples: tuple[float, float]) -> float:
    short, long = map(seconds_for, samples)
    return (samples[1] - samples[0]) / (long - short)


def estimating_share(flame: str, size: tuple[int, int]) -> float:
    """Return tone mapping's share of a render. Density estimation cannot be timed apart."""
    text = flam3.with_settings(flam3.resized(flame, size, 200), estimator_radius=9)
    original, seconds = CpuFilm.tone_map, []

    def timed_tone_map(film: CpuFilm, *given: Any) -> ToneMapped:
        started = time.perf_counter()
        mapped = original(film, *given)
        seconds.append(time.perf_counter() - started)
        return mapped

    with patch.object(CpuFilm, "tone_map", timed_tone_map):
        picture = gpu_ifs.render(flam3.scene_of(text), backend="cpu")
    return sum(seconds) / picture.seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--size", default="1920x1080")
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    size = tuple(map(int, options.size.split("x")))
    flam3_threads()

    print(
        f"{options.size}, {usable_cores()} threads on {processor_name()}; million samples a second"
    )
    print(
        f"{'flame':10}{'maps':>5}{'variations':>11}{'flam3':>7}{'cpu':>7}{'ratio':>7}{'estimating':>12}"
    )
    ratios = []
    with tempfile.TemporaryDirectory() as scratch:
        for name, flame in islice(varied_flames(folder := Path(scratch)), 10):
            job, rounds = (flam3.with_settings(flame, estimator_radius=0), size, folder), []
            for _ in range(options.rounds):
                theirs = rate(partial(their_seconds, *job), THEIR_SAMPLES)
                ours = rate(partial(our_seconds, *job), OUR_SAMPLES)
                rounds.append((theirs, ours))
            theirs, ours = map(statistics.median, zip(*rounds, strict=True))
            share = estimating_share(flame, size)
            xforms = flam3.scene_of(flame).system.xforms
            used = {term.name for xform in xforms for term in terms_of(xform.variations)}
            ratios.append(ours / theirs)
            rates = f"{theirs / 1e6:7.1f}{ours / 1e6:7.0f}{ratios[-1]:7.1f}"
            print(f"{name:10}{len(xforms):5}{len(used):11}{rates}{share:12.0%}", flush=True)
    print(f"geometric mean {statistics.geometric_mean(ratios):.1f} (target {TARGET})")


if __name__ == "__main__":
    main()
