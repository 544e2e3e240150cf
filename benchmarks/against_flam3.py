"""Barnsley's fern in colour, through flam3 and through gpu-ifs, in one run, each at its best.

Both get the same maps, colours, frame and size. A rate is the extra samples of a long render over
the extra time that it takes than a short one, so start-up and image writing count for neither.
Whole commands are timed from outside, the two programs take turns, and medians are reported.
"""

import argparse
import json
import os
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from functools import cache
from itertools import product
from pathlib import Path

import numpy as np
from PIL import Image

import gpu_ifs
from gpu_ifs.backends.cpu.library import processor_name, usable_cores

CENTER, SPAN = (0.25, 5), 11
TARGET, WHOLE_TARGET = 100, 25
LARGE_SIZE, LARGE_SHARE = "7680x4320", 0.7


@dataclass
class Run:
    """One timed command."""

    samples: int
    plotted: int | None
    seconds: float


def flame(scene: gpu_ifs.Scene, width: int, height: int, spp: float) -> str:
    """Return the scene as a .flame file with flam3's fastest settings: no filters."""
    system = scene.system
    lines = [
        f'<flame size="{width} {height}" center="{CENTER[0]} {-CENTER[1]}" scale="{height / SPAN}"'
        f' quality="{spp}" supersample="1" filter="0" estimator_radius="0" passes="1"'
        ' temporal_samples="1" brightness="4" gamma="2.2" background="0 0 0">'
    ]
    for each, chance, color, speed in zip(
        system.maps, system.probabilities, system.colors, system.color_speeds, strict=True
    ):
        coefs = " ".join(str(float(x)) for x in (each.a, -each.c, -each.b, each.d, each.e, -each.f))
        lines.append(
            f'<xform weight="{float(chance)}" color="{color}" color_speed="{speed}" linear="1"'
            f' coefs="{coefs}"/>'
        )
    for index, (red, green, blue) in enumerate(scene.tone.palette.table()):
        lines.append(f'<color index="{index}" rgb="{red} {green} {blue}"/>')
    return "\n".join([*lines, "</flame>"])


def timed(command: list[str], **settings: object) -> tuple[str, float]:
    started = time.perf_counter()
    done = subprocess.run(command, check=True, capture_output=True, text=True, **settings)
    return done.stdout, time.perf_counter() - started


@cache
def flam3_threads() -> int:
    """Return flam3's quickest number of threads, which can be more than there are cores."""
    cores = usable_cores()
    seconds = {threads: [] for threads in (max(cores // 2, 1), cores, 2 * cores, 4 * cores)}
    with tempfile.TemporaryDirectory() as folder:
        for _, threads in product(range(3), seconds):
            run = run_flam3("1920x1080", 5 * cores, Path(folder, "trial.png"), threads)
            seconds[threads].append(run.seconds)
    best = min(seconds, key=lambda threads: statistics.median(seconds[threads]))
    print(f"flam3 is quickest on {best} threads")
    return best


def run_flam3(size: str, spp: float, output: Path, threads: int | None = None) -> Run:
    width, height = map(int, re.split("x", size))
    settings = {"out": str(output), "nthreads": str(threads or flam3_threads()), "verbose": "0"}
    genome = flame(gpu_ifs.load("fern"), width, height, spp)
    _, seconds = timed(["flam3-render"], input=genome, env=os.environ | settings)
    return Run(round(spp * width * height), None, seconds)


def run_ours(size: str, spp: float, output: Path, backend: str) -> Run:
    options = {"size": size, "spp": spp, "span": SPAN, "backend": backend, "output": output}
    options["center"] = ",".join(map(str, CENTER))
    arguments = [f"--{name}={value}" for name, value in options.items()]
    text, seconds = timed([sys.executable, "-m", "gpu_ifs", "render", "fern", "--json", *arguments])
    facts = json.loads(text)
    return Run(facts["samples"], facts["plotted"], seconds)


def whole_command_ratio(folder: Path, rounds: int) -> str:
    """Time the command as a user types it: no back end named, start-up and the PNG included."""
    command = [sys.executable, "-m", "gpu_ifs", "render", "fern", "--size=1920x1080", "--spp=100"]
    theirs, ours = [], []
    for _ in range(rounds):
        theirs.append(run_flam3("1920x1080", 100, folder / "flam3.png").seconds)
        ours += [timed(command, cwd=folder)[1] for _ in range(5)]
    their_time, our_time = statistics.median(theirs), statistics.median(ours)
    return (
        f"the whole command at 100 spp: flam3 {their_time:.1f} s, gpu-ifs {our_time:.2f} s, "
        f"ratio {their_time / our_time:.1f} (target {WHOLE_TARGET})"
    )


def rate(short: Run, long: Run) -> float:
    return (long.samples - short.samples) / (long.seconds - short.seconds)


def overlap(one: Path, other: Path) -> float:
    """Return how much two pictures' lit 8x8 blocks overlap, to show that they are the same."""
    ours, theirs = (
        np.asarray(Image.open(path).convert("L").reduce(8)) > 4 for path in (one, other)
    )
    return (ours & theirs).sum() / (ours | theirs).sum()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--size", default="1920x1080")
    parser.add_argument("--backend", default="cpu")
    parser.add_argument("--rounds", type=int, default=5)
    options = parser.parse_args()
    if not shutil.which("flam3-render"):
        sys.exit("flam3-render is not installed; on Debian it is in flam3-utils")

    theirs, ours, large = [], [], []
    with tempfile.TemporaryDirectory() as folder:
        their_png, our_png = Path(folder, "flam3.png"), Path(folder, "ours.png")
        for _ in range(options.rounds):
            theirs.append([run_flam3(options.size, spp, their_png) for spp in (2, 22)])
            ours.append(
                [run_ours(options.size, spp, our_png, options.backend) for spp in (200, 2200)]
            )
            raw = Path(folder, "large.npy")
            large.append([run_ours(LARGE_SIZE, spp, raw, options.backend) for spp in (25, 150)])
        shared = overlap(our_png, their_png)
        whole_command = whole_command_ratio(Path(folder), options.rounds)
    if shared < 0.9:
        sys.exit(f"the two pictures differ: they share only {shared:.0%} of their lit area")

    print(f"fern, {options.size}, colour, {usable_cores()} threads on {processor_name()}")
    print(f"{'':14}{'samples taken':>16}{'plotted':>16}{'M samples/s':>13}{'whole command':>15}")
    rates = []
    for name, rounds in (
        ("flam3", theirs),
        (f"gpu-ifs {options.backend}", ours),
        (f"at {LARGE_SIZE}", large),
    ):
        rates.append(statistics.median(rate(*pair) for pair in rounds))
        long = rounds[0][1]
        plotted = "not reported" if long.plotted is None else f"{long.plotted:,}"
        whole = statistics.median(pair[1].samples / pair[1].seconds for pair in rounds)
        print(f"{name:14}{long.samples:16,}{plotted:>16}{rates[-1] / 1e6:13.1f}{whole / 1e6:15.1f}")
    print(f"ratio {rates[1] / rates[0]:.0f} (target {TARGET}); the pictures share {shared:.0%}")
    print(f"{LARGE_SIZE} runs at {rates[2] / rates[1]:.2f} of that rate (target {LARGE_SHARE})")
    print(whole_command)


if __name__ == "__main__":
    main()
