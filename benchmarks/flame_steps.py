"""What a flame pays on the CPU for going beyond flam3, as ratios within one run.

python benchmarks/flame_steps.py
"""

import statistics
import time
from dataclasses import replace

from gpu_ifs import Renderer, Scene, load
from gpu_ifs.backends.cpu.library import processor_name
from gpu_ifs.model.flame_view import FlameCamera

PRESETS = ("bloom", "arches", "pearls", "wheel", "julia")
CHANGES = {
    "JWildfire's antialiasing": {"antialias": (0.25, 0.5)},
    "full steps, with a 3D camera": {"camera": FlameCamera(pitch=1e-3)},
}
ROUNDS = 5


def seconds(renderer: Renderer, scene: Scene) -> float:
    started = time.perf_counter()
    renderer.render(scene, size=(320, 240), samples=5e7, supersample=1)
    return time.perf_counter() - started


def main() -> None:
    print(f"On {processor_name()}, the time over that of the plain flame:\n")
    print(f"| with | {' | '.join(PRESETS)} |\n" + "| --- " * (len(PRESETS) + 1) + "|")
    with Renderer("cpu") as renderer:
        for title, change in CHANGES.items():
            cells = []
            for plain in map(load, PRESETS):
                changed = replace(plain, system=replace(plain.system, **change))
                ratios = (
                    seconds(renderer, changed) / seconds(renderer, plain) for _ in range(ROUNDS)
                )
                cells.append(f"{statistics.median(ratios):.2f}")
            print(f"| {title} | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
