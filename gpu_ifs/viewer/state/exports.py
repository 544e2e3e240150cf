"""Prints and screenshots of the view. Both are written in the background."""

import warnings
from concurrent.futures import Future
from contextlib import closing, suppress
from dataclasses import replace
from multiprocessing.connection import Connection
from pathlib import Path

import numpy as np

from gpu_ifs.arrays import Bytes
from gpu_ifs.errors import InputError, MachineError
from gpu_ifs.formats.print_size import DEFAULT_DPI
from gpu_ifs.formats.scene.writer import write_ascii
from gpu_ifs.imaging.image import ImageSpec
from gpu_ifs.imaging.writers import check_output, write_picture
from gpu_ifs.model.camera import MAX_SIDE
from gpu_ifs.model.numbers import whole
from gpu_ifs.model.scene import Scene
from gpu_ifs.rendering.api import Means, carry_out
from gpu_ifs.rendering.budget import DEFAULT_SPP
from gpu_ifs.rendering.commission import Commission, commission
from gpu_ifs.viewer.background import PROCESSES, give_way, in_background, started_process
from gpu_ifs.viewer.paths import free_path, typed_path
from gpu_ifs.viewer.render_process import RendererOptions
from gpu_ifs.viewer.state.notifications import Choice, Dialog, Notifications
from gpu_ifs.viewer.state.view_state import ViewState

_FILE, _WIDTH, _DPI, _SPP, _BITS = "File", "Width in pixels", "Dpi", "Samples a pixel", "Bits"
_TIMES_THE_WINDOW = 3
_SECONDS_TO_TIDY_UP = 1.0


class PrintRenderer:
    def __init__(
        self, state: ViewState, notifications: Notifications, setting: RendererOptions
    ) -> None:
        self._state, self._notifications, self._setting = state, notifications, setting
        self._last_fields: dict[str, str] = {}
        self.path: str | None = None  # Of the print under way.
        self.progress = 0.0

    def ask(self) -> None:
        if self.path:
            raise InputError(f"{self.path} is still being rendered")
        width = _TIMES_THE_WINDOW * self._state.size[0]
        fields = {
            _FILE: "",
            _WIDTH: str(width),
            _DPI: str(DEFAULT_DPI),
            _SPP: str(DEFAULT_SPP),
            _BITS: "8",
        }
        fields |= self._last_fields
        fields[_FILE] = str(free_path(f"{self._state.name[:30]}-print", ".png"))

        def describe() -> str:
            wanted = self._commission(fields)
            (across, down), dpi = wanted.request.size, wanted.dpi or DEFAULT_DPI
            inches = f"{across / dpi:.1f} x {down / dpi:.1f} in"
            centimetres = f"{2.54 * across / dpi:.1f} x {2.54 * down / dpi:.1f} cm"
            return f"{across} x {down} pixels; {inches}; {centimetres}"

        def start() -> None:
            path, wanted = typed_path(fields[_FILE], ".png"), self._commission(fields)
            check_output(path, wanted.details)
            self._last_fields = fields
            self._notifications.confirm_overwrite(path, lambda: self._start(path, wanted))

        text = "Render this view to a .png, .tif, .jpg or .exr."
        self._notifications.dialog = Dialog(
            text, [Choice("Render", "enter", start)], fields, describe
        )

    def poll(self, wait: bool = False) -> None:
        """With `wait`, until the print is done."""
        while self.path:
            try:
                if not (wait or self._reports.poll()):
                    return
                report = self._reports.recv()
            except (EOFError, OSError):
                report = MachineError("its process ended, perhaps for lack of memory")
            if isinstance(report, float):
                self.progress = min(report, 1.0)
            elif isinstance(report, Warning):
                self._notifications.complain(str(report), "warning")
            elif isinstance(report, Exception):
                self._notifications.complain(f"the print {self._stop()} failed: {report}")
            else:
                self._notifications.record(f"wrote {self._stop()}")

    def cancel(self) -> None:
        self.poll()
        if self.path:
            self._notifications.record(f"cancelled the print {self._stop()}")

    def _commission(self, fields: dict[str, str]) -> Commission:
        state, quality = self._state, self._setting.quality
        width = whole(fields[_WIDTH], "the width", 1, MAX_SIDE)
        return commission(
            state.scene(),
            size=(width, max(1, round(width * state.size[1] / state.size[0]))),
            spp=fields[_SPP],
            supersample=quality.supersample,
            seed=quality.seed,
            bits=fields[_BITS].strip(),
            dpi=fields[_DPI],
        )

    def _start(self, path: str, wanted: Commission) -> None:
        means = Means(path, backend=self._setting.backend, threads=self._setting.threads)
        self._reports, theirs = PROCESSES.Pipe()
        with closing(theirs):
            self._process = started_process(_render, wanted, means, theirs)
        self.path, self.progress = path, 0.0

    def _stop(self) -> str | None:
        self._reports.close()
        self._process.join(_SECONDS_TO_TIDY_UP)
        self._process.kill()
        path, self.path = self.path, None
        return path


def _render(wanted: Commission, means: Means, reports: Connection) -> None:
    give_way(niceness=10)
    warnings.showwarning = lambda message, *_, **__: reports.send(message)
    reported = 0.0

    def show(share: float) -> None:
        nonlocal reported
        if reports.poll():  # The window only ever hangs up. An exception removes the partial file.
            raise ConnectionAbortedError
        if share >= reported + 0.002:
            reports.send(reported := float(share))

    with suppress(ConnectionError):
        try:
            carry_out(wanted, means, show)
        except (InputError, MachineError, MemoryError) as error:
            reports.send(MachineError(str(error) or "out of memory"))
        else:
            reports.send(None)


class Screenshots:
    def __init__(self, notifications: Notifications) -> None:
        self._notifications = notifications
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
            with self._notifications.reported():
                self.under_way.pop(path).result()
                self._notifications.record(f"wrote {path}")
