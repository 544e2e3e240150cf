"""How many flames look as they do in the programs that made them.

    python benchmarks/artists_pictures.py SAMPLES PICTURES [--held-out] [--each]

PICTURES holds those programs' own pictures of the flames in SAMPLES, and an `index.tsv` with the
columns picture, sample, entry, program, size, quality and seed_distance. The last is the distance
between two of that program's pictures with different seeds.

A third of the flames is held out, by a hash of the picture's name. Never look into why one of those
differs: their share of matches then tells how flames that nobody tuned on will fare.
"""

import argparse
import csv
import warnings
import zlib
from collections import Counter, defaultdict
from pathlib import Path

import numpy as np
from PIL import Image

from gpu_ifs import InputError, Renderer, load

BLOCK = 8
LIMIT = 0.15  # Of the contrast. At 0.13 a pair looks the same, and at 0.2 it is seen to differ.
OUTCOMES = ("match", "differ, with a warning", "differ in silence", "refused")


def blocks(pixels: np.ndarray) -> np.ndarray:
    rows, columns = (side // BLOCK for side in pixels.shape[:2])
    cropped = pixels[: rows * BLOCK, : columns * BLOCK, :3].astype(float)
    return cropped.reshape(rows, BLOCK, columns, BLOCK, 3).mean(axis=(1, 3))


def excess(ours: np.ndarray, theirs: np.ndarray, seed_distance: float) -> float:
    """Return the distance beyond noise, over the distance of `theirs` from its median colour."""
    ours, theirs = blocks(ours), blocks(theirs)
    contrast = abs(theirs - np.median(theirs, axis=(0, 1))).mean()
    return float((abs(ours - theirs).mean() - seed_distance) / max(contrast, 1e-9))


def outcome(
    row: dict[str, str], samples: Path, pictures: Path, renderer: Renderer
) -> tuple[str, str]:
    """Return one of OUTCOMES, and the details."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            scene = load(samples / row["sample"], int(row["entry"]))
            ours = renderer.render(scene, size=row["size"], spp=row["quality"], transparent=False)
        except InputError as error:
            return "refused", str(error).rpartition(": ")[2]
    with Image.open(pictures / row["picture"]) as image:
        found = excess(ours.pixels, np.asarray(image.convert("RGB")), float(row["seed_distance"]))
    details = " ".join([f"{found:.3f}", *(str(each.message).partition(": ")[2] for each in caught)])
    return OUTCOMES[0 if found <= LIMIT else 1 if caught else 2], details


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("samples", type=Path)
    parser.add_argument("pictures", type=Path)
    parser.add_argument("--held-out", action="store_true", help="measure the held-out flames")
    parser.add_argument("--each", action="store_true", help="print a line for each flame")
    parser.add_argument("--backend", default="cpu")
    options = parser.parse_args()

    counts: dict[str, Counter[str]] = defaultdict(Counter)
    with (options.pictures / "index.tsv").open() as index, Renderer(options.backend) as renderer:
        for row in csv.DictReader(index, delimiter="\t"):
            if (zlib.crc32(row["picture"].encode()) % 3 == 0) == options.held_out:
                found, details = outcome(row, options.samples, options.pictures, renderer)
                counts[row["program"]][found] += 1
                if options.each:
                    print(f"{row['picture']}: {found}: {details}")
    print("| program | " + " | ".join(OUTCOMES) + " |\n" + "| --- " * (len(OUTCOMES) + 1) + "|")
    for program, found in sorted(counts.items()):
        print(f"| {program} | " + " | ".join(str(found[each]) for each in OUTCOMES) + " |")


if __name__ == "__main__":
    main()
