"""Fixed costs: many small pictures through one Renderer, and a whole short command.

With --before, the Python of another installed release takes turns with this one. Ratios are the
medians of the rounds' own ratios.
"""

import argparse
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import nullcontext
from pathlib import Path

import numpy as np

import gpu_ifs

COUNT, SIZE, SAMPLES = 40, (256, 256), 100_000
SHORT_COMMAND = ["render", "fern", "--size=256x256", "--spp=2", "--output=short.png"]


def random_systems(kind: str, seed: int) -> list[gpu_ifs.System]:
    """Return systems of 2 to 8 maps. Each "bounded" map contracts, and FractalDB's need not."""
    rng, systems = np.random.default_rng(seed), []
    while len(systems) < COUNT:
        rows = rng.uniform(-1, 1, (rng.integers(2, 9), 6))
        norms = np.linalg.norm(rows[:, :4].reshape(-1, 2, 2), 2, axis=(1, 2))
        if kind == "bounded":
            rows[:, :4] *= (rng.uniform(0.3, 0.85, len(rows)) / norms)[:, None]
        elif norms.mean() > 1.1:
            continue
        systems.append(gpu_ifs.System([gpu_ifs.AffineMap(*row) for row in rows.tolist()]))
    return systems


def seconds_a_picture(kind: str, seed: int) -> float:
    """Time this Python's gpu-ifs. A release that has no Renderer calls `render`."""
    has_renderer = hasattr(gpu_ifs, "Renderer")
    options = {"size": SIZE, "samples": SAMPLES} | ({} if has_renderer else {"backend": "cpu"})
    with gpu_ifs.Renderer("cpu") if has_renderer else nullcontext(gpu_ifs) as renderer:
        for preset in ("fern", "cantor"):
            renderer.render(gpu_ifs.load(preset), **options)
        systems, started = random_systems(kind, seed), time.perf_counter()
        for system in systems:
            try:
                _ = renderer.render(system, **options).pixels
            except gpu_ifs.InputError:  # It diverges.
                continue
        return (time.perf_counter() - started) / COUNT


def timed(folder: str, *command: object) -> tuple[str, float]:
    started, words = time.perf_counter(), list(map(str, command))
    done = subprocess.run(words, check=True, capture_output=True, text=True, cwd=folder)
    return done.stdout, time.perf_counter() - started


def median_ratio(above: list[float], below: list[float]) -> float:
    return statistics.median(one / other for one, other in zip(above, below, strict=True))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--before", help="the Python of the release to compare with")
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--child", nargs=2, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.child:
        print(seconds_a_picture(options.child[0], int(options.child[1])))
        return
    from gpu_ifs.backends.cpu.library import processor_name

    pythons = {"now": sys.executable} | ({"before": options.before} if options.before else {})
    print(f"on {processor_name()}")
    with tempfile.TemporaryDirectory() as folder:
        for kind in ("bounded", "FractalDB"):
            times: dict[str, list[float]] = {name: [] for name in pythons}
            for seed in range(options.rounds):
                for name, python in pythons.items():
                    child = python, Path(__file__).resolve(), "--child", kind, 100 + seed
                    times[name].append(float(timed(folder, *child)[0]))
            for name, values in times.items():
                ratio = median_ratio(values, times["now"])
                print(f"{kind:10}{name:7}{1000 * statistics.median(values):6.1f} ms {ratio:5.1f}")

        commands = {
            name: (python, "-m", "gpu_ifs", *SHORT_COMMAND) for name, python in pythons.items()
        }
        commands["numpy"] = sys.executable, "-c", "import numpy"
        times = {name: [] for name in commands}
        for _ in range(5 * options.rounds):
            for name, command in commands.items():
                times[name].append(timed(folder, *command)[1])
        for name, values in times.items():
            ratio = median_ratio(values, times["numpy"])
            print(f"command   {name:7}{1000 * statistics.median(values):6.0f} ms {ratio:5.2f}")


if __name__ == "__main__":
    main()
