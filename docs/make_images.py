"""Renders the pictures in docs/images. The viewer's needs an X display and xdotool."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image, ImageGrab

import gpu_ifs

IMAGES = Path(__file__).with_name("images")
WREATH = "S(.7,.6) R(35) T(.1,.7); S(.45,.55) F(70) T(-.8,-.3); S(.55,.42) R(-100) T(.8,-.5)"


def strip(file: str, **widths: int) -> None:
    panels = [
        gpu_ifs.render(gpu_ifs.load(name), size=(width, 500), spp=2000).pixels[..., :3]
        for name, width in widths.items()
    ]
    Image.fromarray(np.hstack(panels)).save(IMAGES / file, quality=90, subsampling=0)


def command(*words: object) -> list[str]:
    return [sys.executable, "-m", "gpu_ifs", *map(str, words)]


def screenshot(file: str, keys: str, *arguments: object) -> None:
    with subprocess.Popen(command("view", *arguments, "--size=1100x680", "--spp=5000")):
        steps = "search --sync --onlyvisible --name gpu-ifs windowmove 0 0 mousemove 1000 300"
        subprocess.run(["xdotool", *steps.split()], check=True)
        subprocess.run(["xdotool", "key", *keys.split(), "sleep", "5"], check=True)
        window = ImageGrab.grab((0, 0, 1100, 680), xdisplay=os.environ["DISPLAY"])
        subprocess.run(["xdotool", "key", "q"], check=True)
    window.save(IMAGES / file, optimize=True)


def geometry(scratch: Path) -> None:
    stages = command("prefractal", "sierpinski", "--size=1500x280", "-o", IMAGES / "stages.png")
    subprocess.run(stages, check=True)
    weighted = gpu_ifs.load("S(1/2) P(.1); S(1/2) T(1/2, 0) P(.56); S(1/2) T(0, 1/2) P(.34)")
    gpu_ifs.dimension(weighted, [5]).plot(IMAGES / "dimensions.png")
    sets = (
        gpu_ifs.escape(size=(700, 500)),
        gpu_ifs.escape("-.8,.156", size=(800, 500), palette="ember"),
    )
    Image.fromarray(np.hstack([each.pixels[..., :3] for each in sets])).save(
        IMAGES / "escape.jpg", quality=90
    )

    target, found, collage = (
        scratch / name for name in ("target.png", "found.toml", "collage.png")
    )
    shape = Image.fromarray(gpu_ifs.render(gpu_ifs.load(WREATH), size=(400, 400)).density > 0)
    shape.save(target)
    gpu_ifs.save(scene := gpu_ifs.fit(target, 3).scene, found)
    frame = "--size=400x400", "--center=0.5,0.5", "--span=1"
    subprocess.run(command("collage", found, "--target", target, *frame, "-o", collage), check=True)
    attractor = gpu_ifs.render(scene, size=(400, 400), method="deterministic").pixels[..., :3]
    Image.fromarray(np.hstack([shape.convert("RGB"), Image.open(collage), attractor])).save(
        IMAGES / "fit.png", optimize=True
    )
    screenshot("collage.png", "period", found, "--target", target)


if __name__ == "__main__":
    strip("presets.jpg", fern=300, spiral=500, tree=440, dragon=360)
    strip("flames.jpg", bloom=500, pearls=500, arches=500, julia=600)
    endless = {"loop": True, "zoom_to": 1.1, "frames": 6, "fps": 25, "size": (560, 260)}
    gpu_ifs.animate(gpu_ifs.load("spiral"), output=IMAGES / "dive.gif", spp=2000, **endless)
    screenshot("viewer.png", "e z comma", "nautilus")
    with tempfile.TemporaryDirectory() as folder:
        geometry(Path(folder))
