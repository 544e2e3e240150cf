"""Writes screenshots, in the background."""

from concurrent.futures import Future
from dataclasses import replace
from pathlib import Path

import numpy as np

from gpu_ifs.arrays import Bytes
from gpu_ifs.imaging.image import ImageSpec
from gpu_ifs.imaging.writers import write_picture
from gpu_ifs.model.scene import Scene
from gpu_ifs.viewer.background import run_in_thread
from gpu_ifs.viewer.paths import free_path
from gpu_ifs.viewer.state.notifications import Notifications


class Screenshots:
    """Writes screenshots in threads. Each is a PNG that also holds its scene."""

    def __init__(self, notifications: Notifications) -> None:
        self._notifications = notifications
        self.pending: dict[Path, Future[None]] = {}

    def save(self, pixels: Bytes, scene: Scene) -> None:
        size = pixels.shape[1], pixels.shape[0]
        path = free_path(scene.name, ".png", taken=self.pending)
        spec = ImageSpec(size, 8, None, False, replace(scene, size=size))
        rows = spec.strip_rows
        strips = (pixels[top : top + rows] * np.uint16(257) for top in range(0, size[1], rows))
        self.pending[path] = run_in_thread(lambda: write_picture(path, strips, spec))

    def poll(self, wait: bool = False) -> None:
        """Report the screenshots that are written. With `wait`, block until all are."""
        for path in [path for path, future in self.pending.items() if wait or future.done()]:
            with self._notifications.showing_errors():
                self.pending.pop(path).result()
                self._notifications.show_and_log(f"wrote {path}")
