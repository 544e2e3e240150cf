"""Renders an animation into the working folder, and reads its frames back."""

import numpy as np
from PIL import Image

from gpu_ifs import animate


def frames_of(scenes, **options):
    """Return the frames' red, green and blue as floats."""
    made = animate(scenes, output="frames/%d.png", **options)
    paths = (f"frames/{frame}.png" for frame in range(made.frames))
    return np.array([np.asarray(Image.open(path))[..., :3] for path in paths], float)


def densities_of(scenes, **options):
    made = animate(scenes, output="frames/%d.npy", **options)
    return np.array([np.load(f"frames/{frame}.npy") for frame in range(made.frames)])
