"""Times animation on the cpu back end: loops beside flam3-animate, motion blur, and deep dives.

    python benchmarks/animation.py [FILES_OF_SHEEP...]

With no files, flam3-genome invents the flames. Each time is a median, and the two sides of a ratio
take turns.
"""

import statistics
import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
from flam3_oracle import flames_in, invented, resized, run, scene_of, with_settings
from PIL import Image

import gpu_ifs
from gpu_ifs.animation import frames as planning
from gpu_ifs.animation.outputs import NumberedPictures
from gpu_ifs.backends.cpu.library import processor_name, usable_cores

LOOP_FRAMES = 160  # As in Electric Sheep.
TIMED_FRAMES = 6
DIVES = ("fern", "sierpinski", "dragon", "carpet", "spiral", "tree", "leaf", "levy")


class EnoughFramesError(Exception):
    """Ends an animation early."""


def frame_times(folder: str, scenes: object, stop: int | None = None, **options: object) -> list:
    """Return the seconds from each frame's file to the next one's."""
    stamps, add = [], NumberedPictures.add

    def stamped(self, frame, picture):
        add(self, frame, picture)
        stamps.append(time.perf_counter())
        if len(stamps) == stop:
            raise EnoughFramesError

    NumberedPictures.add = stamped
    try:
        gpu_ifs.animate(scenes, output=f"{folder}/%04d.png", backend="cpu", **options)
    except EnoughFramesError:
        pass
    finally:
        NumberedPictures.add = add
    return np.diff(stamps).tolist()


def flam3s_seconds(folder: str, flame: str) -> float:
    Path(folder, "sheep.flam3").write_text(flame)
    keys = run("flam3-genome", rotate=f"{folder}/sheep.flam3", frame=3, nframes=LOOP_FRAMES)
    started = time.perf_counter()
    run("flam3-animate", keys, frame=3, out=f"{folder}/theirs.png", verbose=0)
    return time.perf_counter() - started


def loops(folder: str, flames: list[str]) -> None:
    print("a loop at 720p and quality 100: flam3-animate, ours, and their ratio")
    for flame in flames:
        flame = with_settings(resized(flame, (1280, 720), 100), temporal_samples=1000, zoom=0)
        theirs = flam3s_seconds(folder, flame)
        times = frame_times(folder, scene_of(flame), TIMED_FRAMES + 1, frames=LOOP_FRAMES)
        ours = statistics.mean(times)
        print(f"  {theirs:6.2f} s {ours:6.3f} s {theirs / ours:5.1f}")


def blur(folder: str, flames: list[str]) -> None:
    print("a frame at 1080p and quality 100: with no blur, with blur, and their ratio")
    jobs = [(each.name, each, {}) for each in map(scene_of, flames)]
    jobs += [
        (f"{it}'s loop", gpu_ifs.load(it), {}) for it in ("bloom", "sierpinski", "tetrahedron")
    ]
    jobs += [(f"{it}'s dive", gpu_ifs.load(it), {"zoom": 9, "zoom_to": 9e3}) for it in DIVES[:3]]
    for name, scene, motion in jobs:
        options = {"size": (1920, 1080), "spp": 100, "frames": LOOP_FRAMES, **motion}
        times = {0: [], 1: []}
        for shutter in (0, 1, 0, 1):
            times[shutter] += frame_times(folder, scene, TIMED_FRAMES, shutter=shutter, **options)
        sharp, blurred = map(statistics.median, times.values())
        print(f"  {name[:24]:24} {sharp:6.3f} s {blurred:6.3f} s {blurred / sharp:5.2f}")


def dives(folder: str) -> None:
    print("a dive at 720p: a frame at zoom 1, at 1e100, and their ratio; and the whole way down")
    for name in DIVES:
        scene, options = gpu_ifs.load(name), {"size": (1280, 720)}
        times = {1: [], 10**100: []}
        for zoom in [*times] * 2:
            slow = {"zoom": zoom, "zoom_to": zoom * 3 / 2, "frames": 9}
            times[zoom] += frame_times(folder, scene, **slow, **options)
        first, deep = map(statistics.median, times.values())
        way = frame_times(folder, scene, zoom_to=10**100, frames=41, **options)
        early, late = statistics.median(way[:10]), statistics.median(way[-10:])
        print(f"  {name:12} {first:6.3f} s {deep:6.3f} s {deep / first:5.2f} {late / early:5.2f}")


def shimmer(folder: str) -> None:
    print("a very slow dive: each pixel's RMS third difference in time, without and with jitter")
    usual = planning.FramePlanner._jitter
    for name in ("cantor-bars", "sierpinski", "carpet", "koch", "fern"):
        found = []
        for jitter in (0.0, 1.0):
            planning.FramePlanner._jitter = lambda *_, jitter=jitter: jitter
            options = {"zoom": 1000, "zoom_to": 1020, "frames": 20, "size": (320, 180)}
            frame_times(folder, gpu_ifs.load(name), spp=2000, **options)
            pixels = [np.asarray(Image.open(f"{folder}/{it:04}.png"), float) for it in range(20)]
            found.append(np.sqrt(np.mean(np.diff(pixels, 3, axis=0) ** 2) / 20))
        print(f"  {name:12} {found[0]:5.2f} {found[1]:5.2f}")
    planning.FramePlanner._jitter = usual


def main() -> None:
    warnings.simplefilter("ignore")
    texts = (Path(path).read_text() for path in sys.argv[1:])
    flames = [flames_in(text)[0] for text in texts] or [invented(seed) for seed in (1, 2, 3)]
    print(f"{processor_name()}, {usable_cores()} cores")
    with tempfile.TemporaryDirectory() as folder:
        loops(folder, flames)
        blur(folder, flames)
        dives(folder)
        shimmer(folder)


if __name__ == "__main__":
    main()
