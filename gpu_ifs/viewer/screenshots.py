"""Screenshots: PNGs that hold their scene, written while the window carries on."""

from concurrent.futures import Future
from dataclasses import replace
from pathlib import Path

import numpy as np

from gpu_ifs.arrays import Bytes
from gpu_ifs.formats.scene.writer import write_ascii
from gpu_ifs.imaging.image import ImageSpec
from gpu_ifs.imaging.writers import write_picture
from gpu_ifs.model.scene import Scene
from gpu_ifs.viewer.background import in_background
from gpu_ifs.viewer.messages import Messages
from gpu_ifs.viewer.naming import free_path


class Screenshots:
    def __init__(self, messages: Messages) -> None:
        self._messages = messages
        self.under_way: dict[Path, Future[None]] = {}

    def save(self, pixels: Bytes, scene: Scene) -> None:
        size = pixels.shape[1], pixels.shape[0]
        path = free_path(scene.name, ".png", taken=self.under_way)
        details = ImageSpec(size, 8, None, False, write_ascii(replace(scene, size=size)))
        rows = details.strip_rows
        strips = (pixels[top : top + rows] * np.uint16(257) for top in range(0, size[1], rows))
        self.under_way[path] = in_background(lambda: write_picture(path, strips, details))

    def poll(self, wait: bool = False) -> None:
        for path in [path for path, future in self.under_way.items() if wait or future.done()]:
            with self._messages.reported():
                self.under_way.pop(path).result()
                self._messages.record(f"wrote {path}")
