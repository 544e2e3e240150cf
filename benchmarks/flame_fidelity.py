"""How closely flames match flam3's pictures: each variation alone, random flames, and real files.

At 256x192 and quality 100, averaged over 8x8 blocks, our mean difference from flam3 may be 1.3
times that between two runs of flam3, plus 0.6 of an 8-bit level.
"""

import argparse
import re
import subprocess
import warnings
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from unittest import mock

import flam3_oracle as flam3
import numpy as np
from PIL import Image

import gpu_ifs
from gpu_ifs.formats.flame.variations import FLAM3_VARIATIONS

Case = tuple[str, str]

_MIN_INK = 2  # Levels. Some of flam3-genome's flames are a single point.


def variation_cases(seed: int) -> Iterator[Case]:
    for number, name in enumerate(FLAM3_VARIATIONS):
        for attempt in range(seed, seed + 20):
            flame = flam3.invented(1000 * attempt + number, number)
            if name == "pre_blur":  # Alone, it would feed no variation.
                flame = flame.replace('pre_blur="1"', 'pre_blur="0.2" linear="0.6"')
            glance = flam3.their_picture(flam3.resized(flame, quality=3), 1)
            if flam3.judged(glance, glance, glance).ink > _MIN_INK:
                break
        yield name, flame


def random_cases(seed: int) -> Iterator[Case]:
    return ((f"seed {each}", flam3.invented(each)) for each in range(100 * seed, 100 * seed + 100))


def file_cases(folder: Path) -> Iterator[Case]:
    for path in sorted(folder.rglob("*.flam[e3]")):
        for number, flame in enumerate(flam3.flames_in(path.read_text(errors="replace")), 1):
            # flam3 has no linear3D, and ignores JWildfire's zoom.
            flame = re.sub(r"(<(?![^>]* linear=)[^>]*) linear3D=", r"\1 linear=", flame)
            flame = re.sub(r' cam_zoom="[^"]*"', "", flame)
            yield f"{path.name} #{number}", flam3.with_settings(flame, temporal_samples=1)


def settles_slowly(flame: str) -> bool:
    """Return whether lives of 100 steps would give the flame another look, on the CPU."""
    try:
        scene = flam3.scene_of(flam3.resized(flame, quality=60))
    except gpu_ifs.InputError:
        return False
    whole = [gpu_ifs.render(scene, backend="cpu", seed=seed).pixels for seed in (1, 2)]
    with mock.patch("gpu_ifs.integrators.flame._LIFE", 100):
        return not flam3.judged(gpu_ifs.render(scene, backend="cpu").pixels, *whole).holds


def compare(name: str, flame: str, backend: str, misses: Path | None) -> flam3.Verdict | None:
    """Compare the two programs' pictures, or return None if either cannot load the flame."""
    flame = flam3.resized(flame)
    try:
        scene = flam3.scene_of(flame)
        with ThreadPoolExecutor() as pool:
            theirs = list(pool.map(flam3.their_picture, [flame] * 2, (1, 2)))
    except (gpu_ifs.InputError, subprocess.CalledProcessError):
        return None
    ours = gpu_ifs.render(scene, backend=backend).pixels
    verdict = flam3.judged(ours, *theirs)
    if not verdict.holds:
        print(f"  miss: {name}: {verdict.ours:.2f}, against a limit of {verdict.limit:.2f}")
    if not verdict.holds and misses:
        stem = re.sub(r"\W+", "-", name)
        Image.fromarray(np.hstack([ours, *theirs])).save(misses / f"{stem}.png")
        (misses / f"{stem}.flame").write_text(flame)
    return verdict


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="*", default=["variations", "random"], help="or folders")
    parser.add_argument("--backend", default="cpu")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--misses", type=Path, help="a folder for their files and pictures")
    parser.add_argument("--slow", action="store_true", help="only flames that settle slowly")
    options = parser.parse_args()
    warnings.simplefilter("ignore", gpu_ifs.GpuIfsWarning)

    for chosen in options.sets:
        makers = {"variations": variation_cases, "random": random_cases}
        cases = makers[chosen](options.seed) if chosen in makers else file_cases(Path(chosen))
        if options.slow:
            cases = (case for case in cases if settles_slowly(case[1]))
        tried = [compare(*case, options.backend, options.misses) for case in cases]
        verdicts = [each for each in tried if each]
        shares = [each.ours / each.limit for each in verdicts]
        print(
            f"{chosen}: {sum(each.holds for each in verdicts)} of {len(verdicts)} hold on "
            f"{options.backend}, with a median of {np.median(shares):.2f} of the limit; "
            f"{sum(each.ink < _MIN_INK for each in verdicts)} are nearly blank, "
            f"and {len(tried) - len(verdicts)} more do not load",
            flush=True,
        )


if __name__ == "__main__":
    main()
