"""How long flam3, `chaos` and `deterministic` take to come equally close to a converged picture.

All three draw the fern at 1920x1080, with flam3's look, as whole commands on all cores. The error
is the RMS difference in 8-bit levels, over the lit pixels, from a `chaos` render of 20,000 samples
a pixel. Times between two budgets are interpolated on logarithmic axes.
"""

import argparse
import statistics
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import flam3_oracle as flam3
import numpy as np
from against_flam3 import flam3_threads, flame, timed
from PIL import Image

import gpu_ifs
from gpu_ifs.backends.cpu.library import processor_name, usable_cores

SIZE, CONVERGED_SPP = (1920, 1080), 20_000
BUDGETS = {
    "flam3": (10, 100, 500),
    "chaos": (3, 10, 30, 100, 300, 1000, 3000),
    "deterministic": (1, 3, 10, 30, 100, 300, 1000, 3000),
}


def drawn(method: str, spp: int, seed: int, folder: Path) -> tuple[np.ndarray, float]:
    text, output = flame(gpu_ifs.load("fern"), *SIZE, spp), folder / "fern.png"
    if method == "flam3":
        started = time.perf_counter()
        flam3.run("flam3-render", text, out=output, nthreads=flam3_threads(), verbose=0)
        seconds = time.perf_counter() - started
    else:
        # As plain maps: a flame's walkers would keep flam3's short lives, and do without a cover.
        scene = replace(flam3.scene_of(text), system=gpu_ifs.load("fern").system)
        gpu_ifs.save(scene, source := folder / "fern.toml")
        options = [f"--method={method}", f"--seed={seed}", "--backend=cpu", f"--output={output}"]
        _, seconds = timed([sys.executable, "-m", "gpu_ifs", "render", str(source), *options])
    with Image.open(output) as image:
        return np.asarray(image.convert("RGB"), float), seconds


def time_to(error: float, ladder: list[tuple[float, float]]) -> str:
    """Interpolate the seconds for an error. `ladder` has an error and a time for each budget."""
    errors, seconds = np.transpose(ladder)
    reached = np.flatnonzero(errors <= error)
    if not len(reached):
        return "not reached"
    if reached[0] == 0:
        return f"{seconds[0]:.2f} s"
    pair = [reached[0], reached[0] - 1]
    return f"{np.exp(np.interp(np.log(error), np.log(errors[pair]), np.log(seconds[pair]))):.2f} s"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=3, help="of gpu-ifs; flam3 has one")
    rounds = parser.parse_args().rounds
    flam3_threads()
    print(f"{usable_cores()} threads on {processor_name()}")
    ladders: dict[str, list[tuple[float, float]]] = {method: [] for method in BUDGETS}
    with tempfile.TemporaryDirectory() as scratch:
        converged, _ = drawn("chaos", CONVERGED_SPP, 99, folder := Path(scratch))
        lit = converged.any(axis=2)
        for method, budgets in BUDGETS.items():
            for spp in budgets:
                seeds = range(1 if method == "flam3" else rounds)
                runs = [drawn(method, spp, seed, folder) for seed in seeds]
                error = float(np.sqrt(np.mean((runs[0][0] - converged)[lit] ** 2)))
                seconds = statistics.median(each for _, each in runs)
                ladders[method].append((error, seconds))
                print(f"{method:14}{spp:6} spp{seconds:8.2f} s   error {error:.2f}", flush=True)
    print(f"\n{'error':>6}", *(f"{method:>14}" for method in ladders))
    for error, _ in ladders["flam3"]:
        print(f"{error:6.2f}", *(f"{time_to(error, each):>14}" for each in ladders.values()))


if __name__ == "__main__":
    main()
