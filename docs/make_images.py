"""Renders the pictures in docs/images."""

from pathlib import Path

import numpy as np
from PIL import Image

import gpu_ifs

IMAGES = Path(__file__).with_name("images")


def main() -> None:
    widths = {"fern": 300, "spiral": 500, "tree": 440, "dragon": 360}
    panels = [
        gpu_ifs.render(gpu_ifs.load(name), size=(width, 500), spp=2000).pixels[..., :3]
        for name, width in widths.items()
    ]
    Image.fromarray(np.hstack(panels)).save(IMAGES / "presets.jpg", quality=90, subsampling=0)


if __name__ == "__main__":
    main()
