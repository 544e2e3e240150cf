"""Flames through Fractorium's EmberRender and through gpu-ifs, at 1920x1080, each at its best.

EmberRender must be on the PATH. It runs in single precision, on its quickest number of threads.
Both programs read the same text, with density estimation and motion blur off. A rate is the extra
samples of a long command over the extra time that it takes than a short one. The programs take
turns, and medians are reported.
"""

import argparse
import shutil
import statistics
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import flam3_oracle as flam3
from against_flam3 import flame, timed
from flame_speed import rate

import gpu_ifs
from gpu_ifs.backends.cpu.library import processor_name, usable_cores

SIZE = 1920, 1080
THEIR_SAMPLES, OUR_SAMPLES = (2.1e6, 2.1e7), (4e7, 3.4e8)


def flames(paths: list[str]) -> Iterator[tuple[str, str]]:
    """Yield the fern, and then the first flame of each file."""
    yield "the fern, as a flame", flame(gpu_ifs.load("fern"), *SIZE, 1)
    for path in map(Path, paths):
        text = flam3.flames_in(path.read_text(errors="replace"))[0]
        yield path.stem, flam3.with_settings(text, estimator_radius=0, temporal_samples=1)


def written(text: str, folder: Path, samples: float) -> Path:
    (path := folder / "one.flame").write_text(
        flam3.resized(text, SIZE, samples / SIZE[0] / SIZE[1])
    )
    return path


def their_seconds(program: str, threads: int, text: str, folder: Path, samples: float) -> float:
    files = f"--in={written(text, folder, samples)}", f"--out={folder / 'theirs.png'}"
    # It looks for its palettes in the current folder.
    return timed([program, "--sp", f"--nthreads={threads}", *files], cwd=Path(program).parent)[1]


def our_seconds(python: str, text: str, folder: Path, samples: float) -> float:
    options = str(written(text, folder, samples)), "--backend=cpu", "--output=ours.png"
    return timed([python, "-m", "gpu_ifs", "render", *options], cwd=folder)[1]


def quickest(program: str, text: str, folder: Path) -> Callable[..., float]:
    counts = sorted({max(usable_cores() // 2, 1), usable_cores(), 2 * usable_cores()})
    best = min(counts, key=lambda it: their_seconds(program, it, text, folder, THEIR_SAMPLES[1]))
    print(f"on {processor_name()}; EmberRender is quickest on {best} threads")
    return partial(their_seconds, program, best)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", help=".flame files whose flames are <flame> elements")
    parser.add_argument("--before", help="the Python of an earlier release, to time as well")
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    if not (program := shutil.which("EmberRender") or shutil.which("emberrender")):
        sys.exit("EmberRender is not on the PATH; benchmarks/flame_speed.py needs only flam3")

    with tempfile.TemporaryDirectory() as scratch:
        folder, chosen = Path(scratch), list(flames(options.files))
        programs = {
            "EmberRender": (quickest(program, chosen[-1][1], folder), THEIR_SAMPLES),
            "cpu": (partial(our_seconds, sys.executable), OUR_SAMPLES),
        }
        if options.before:
            programs["before"] = partial(our_seconds, options.before), OUR_SAMPLES
        print(f"{'million samples a second':32}", *(f"{name:>12}" for name in programs), "ratio")
        for name, text in chosen:
            longer = (
                8 if name.startswith("the fern") else 1
            )  # Or start-up's jitter would drown the difference.
            rounds = [
                [
                    rate(partial(seconds, text, folder), (short, long * longer))
                    for seconds, (short, long) in programs.values()
                ]
                for _ in range(options.rounds)
            ]
            rates = (f"{statistics.median(each) / 1e6:12.1f}" for each in zip(*rounds, strict=True))
            ratio = statistics.median(each[1] / each[0] for each in rounds)
            print(f"{name[:32]:32}", *rates, f"{ratio:5.1f}", flush=True)


if __name__ == "__main__":
    main()
