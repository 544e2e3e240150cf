"""flam3's own programs as the judge of a flame's picture. The tests use this too."""

import os
import re
import subprocess
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PIL import Image

import gpu_ifs

SIZE, QUALITY, BLOCK = (256, 192), 100, 8


class Verdict(NamedTuple):
    """A comparison of two pictures, as mean differences of 8x8 blocks in 8-bit levels."""

    ours: float  # From flam3.
    noise: float  # Between two runs of flam3.
    ink: float  # Of flam3's picture from its own mean, to show that there was something to match.

    @property
    def limit(self) -> float:
        return 1.3 * self.noise + 0.6

    @property
    def holds(self) -> bool:
        return self.ours <= self.limit


def run(program: str, text: str = "", **settings: object) -> str:
    environment = os.environ | {name: str(value) for name, value in settings.items()}
    done = subprocess.run(
        program, input=text, env=environment, check=True, capture_output=True, text=True
    )
    return done.stdout


def flames_in(text: str) -> list[str]:
    return re.findall(r"<flame\s.*?</flame>", text, re.DOTALL)


def invented(seed: int, variation: int | None = None) -> str:
    only = {} if variation is None else {"use_vars": variation}
    try:
        return flames_in(run("flam3-genome", seed=seed, isaac_seed=seed, tries=1, **only))[0]
    except subprocess.CalledProcessError:  # It crashes on a few of its own inventions.
        return invented(seed + 10**6, variation)


def with_settings(flame: str, **settings: object) -> str:
    head, rest = flame.split(">", 1)
    for name, value in settings.items():
        head = re.sub(rf'\s{name}="[^"]*"', "", head) + f' {name}="{value}"'
    return f"{head}>{rest}"


def resized(flame: str, size: tuple[int, int] = SIZE, quality: float = QUALITY) -> str:
    """Return the flame at another size, with the whole of its frame still in view."""
    width, height = map(float, re.search(r'\ssize="([^"]*)"', flame)[1].split())
    scale = float(re.search(r'\sscale="([^"]*)"', flame)[1])
    scale *= min(size[0] / width, size[1] / height)
    return with_settings(flame, size=f"{size[0]} {size[1]}", scale=scale, quality=quality)


def their_picture(flame: str, seed: int, **settings: object) -> np.ndarray:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "flam3.png")
        seeds = {"seed": seed, "isaac_seed": seed}
        run("flam3-render", flame, out=path, verbose=0, nthreads=1, **seeds, **settings)
        with Image.open(path) as image:
            return np.asarray(image.convert("RGBA"))


def scene_of(flame: str) -> gpu_ifs.Scene:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "one.flame")
        path.write_text(flame, encoding="utf-8")
        return gpu_ifs.load(path, dialect="flam3")


def blocks(pixels: np.ndarray) -> np.ndarray:
    height, width, _ = pixels.shape
    return pixels[..., :3].reshape(height // BLOCK, BLOCK, width // BLOCK, BLOCK, 3).mean((1, 3))


def judged(ours: np.ndarray, first: np.ndarray, second: np.ndarray) -> Verdict:
    ours, first, second = map(blocks, (ours, first, second))
    ink = abs(first - first.mean((0, 1))).mean()
    return Verdict(abs(ours - first).mean(), abs(second - first).mean(), ink)
