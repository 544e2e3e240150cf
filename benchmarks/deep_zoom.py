"""Deep zooms: their cost beside an unzoomed render, and how many systems they work for.

Give it a folder of Fractint files to draw entries from.
"""

import argparse
import random
import statistics
import warnings
from fractions import Fraction
from pathlib import Path

import gpu_ifs
from gpu_ifs.backends.cpu.library import processor_name
from gpu_ifs.formats.sources import read_entries
from gpu_ifs.integrators.affine.survey import survey_affine


def point_of_attractor(system: gpu_ifs.System, rng: random.Random) -> tuple[Fraction, Fraction]:
    """Return the end of a long chaos game, to 60 decimals."""
    point = (Fraction(0), Fraction(0))
    for each in rng.choices(system.maps, [float(p) for p in system.probabilities], k=1500):
        x, y = each(point)
        point = round(x, 60), round(y, 60)
    return point


def sierpinski_times(rounds: int) -> None:
    rows = [[0.5, 0, 0, 0.5, *each] for each in [(0, 0, 0.1), (0.5, 0, 0.56), (0, 0.5, 0.34)]]
    system, center = gpu_ifs.System.from_table(rows), (0.5, 0.5)
    for each in random.Random(1).choices(system.maps, k=330):
        center = each(center)
    frames = [{"center": (0.5, 0.5), "span": 1}, {"center": center, "span": Fraction(1, 2**330)}]
    times = [
        [gpu_ifs.render(system, size=(1024, 1024), **frame).seconds for frame in frames]
        for _ in range(rounds)
    ]
    near, deep = map(statistics.median, zip(*times, strict=True))
    print(f"Sierpinski, 1024x1024: {near:.2f} s whole, {deep:.2f} s at 2^330: {deep / near:.2f}x")


def share_that_zooms(folder: Path, count: int) -> None:
    files = sorted(path for path in folder.rglob("*") if path.suffix.lower() == ".ifs")
    rng, results = random.Random(1), []
    pool = [(path, entry) for path in files for entry in read_entries(path)]
    for path, entry in rng.sample(pool, len(pool)):
        try:
            scene = entry.build()
            bounded = survey_affine(scene.system).is_bounded
        except gpu_ifs.InputError:
            continue
        center = point_of_attractor(scene.system, rng)
        picture = gpu_ifs.render(scene, size=(256, 256), spp=50, center=center, zoom=1e9)
        results.append((picture.plotted / max(picture.samples, 1), picture.seconds))
        if results[-1][0] < 0.1:
            kind = "bounded" if bounded else "no bound"
            print(f"  {path.name} {entry.name}: {results[-1][0]:.1%} plotted ({kind})")
        if len(results) == count:
            break
    shares, seconds = zip(*results, strict=True)
    print(
        f"zoom 1e9: {sum(share >= 0.1 for share in shares)} of {len(shares)} entries plot a tenth; "
        f"median {statistics.median(shares):.0%} plotted in {statistics.median(seconds):.2f} s, "
        f"slowest {max(seconds):.1f} s"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?")
    parser.add_argument("--entries", type=int, default=200)
    options = parser.parse_args()
    warnings.simplefilter("ignore", gpu_ifs.GpuIfsWarning)
    print(processor_name())
    sierpinski_times(rounds=7)
    if options.folder:
        share_that_zooms(options.folder, options.entries)


if __name__ == "__main__":
    main()
