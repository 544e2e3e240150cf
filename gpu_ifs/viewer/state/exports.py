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
from gpu_ifs.formats.settings import DEFAULT_DPI
from gpu_ifs.imaging.image import ImageSpec
from gpu_ifs.imaging.writers import check_output, write_picture
from gpu_ifs.model.camera import MAX_SIDE
from gpu_ifs.model.numbers import checked_int
from gpu_ifs.model.scene import Scene
from gpu_ifs.rendering.context import RenderContext
from gpu_ifs.rendering.run import run
from gpu_ifs.rendering.settings import DEFAULT_SPP, RenderSettings, render_settings
from gpu_ifs.viewer.background import PROCESSES, lower_priority, run_in_thread, start_process
from gpu_ifs.viewer.paths import free_path, typed_path
from gpu_ifs.viewer.render_process import RendererOptions
from gpu_ifs.viewer.state.notifications import Choice, Dialog, Notifications
from gpu_ifs.viewer.state.view_state import ViewState

_FILE, _WIDTH, _DPI, _SPP, _BITS = "File", "Width in pixels", "DPI", "Samples per pixel", "Bits"
_DEFAULT_SCALE = 3  # A print starts out this many times as wide as the window.
_CLEANUP_SECONDS = 1.0  # A cancelled print has this long to remove its partial file.


class PrintRenderer:
    """Renders the view at a large size, in a process of its own, one print at a time."""

    def __init__(
        self, state: ViewState, notifications: Notifications, options: RendererOptions
    ) -> None:
        self._state, self._notifications, self._options = state, notifications, options
        self._last_fields: dict[str, str] = {}
        self.path: str | None = None  # This is None unless a print is being rendered.
        self.progress = 0.0

    def show_dialog(self) -> None:
        if self.path:
            raise InputError(f"{self.path} is still being rendered; wait for it, or cancel it")
        width = _DEFAULT_SCALE * self._state.size[0]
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
            settings = self._settings(fields)
            (width, height), dpi = settings.size, settings.dpi or DEFAULT_DPI
            inches = f"{width / dpi:.1f} x {height / dpi:.1f} in"
            centimetres = f"{2.54 * width / dpi:.1f} x {2.54 * height / dpi:.1f} cm"
            return f"{width} x {height} pixels; {inches}; {centimetres}"

        def start() -> None:
            path, settings = typed_path(fields[_FILE], ".png"), self._settings(fields)
            check_output(path, settings.image_spec)
            self._last_fields = fields
            self._notifications.confirm_overwrite(path, lambda: self._start(path, settings))

        text = "Render this view to a .png, .tif, .jpg or .exr file."
        self._notifications.dialog = Dialog(
            text, [Choice("Render", "enter", start)], fields, describe
        )

    def poll(self, wait: bool = False) -> None:
        """Take in the print's progress and result. With `wait`, block until it is done."""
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
                self._notifications.show_error(str(report), "warning")
            elif isinstance(report, Exception):
                self._notifications.show_error(f"the print {self._stop()} failed: {report}")
            else:
                self._notifications.show_and_log(f"wrote {self._stop()}")

    def cancel(self) -> None:
        self.poll()
        if self.path:
            self._notifications.show_and_log(f"cancelled the print {self._stop()}")

    def _settings(self, fields: dict[str, str]) -> RenderSettings:
        """Return the render that the dialog's fields describe, in the shape of the window."""
        state, quality = self._state, self._options.quality
        width = checked_int(fields[_WIDTH], "the width", 1, MAX_SIDE)
        return render_settings(
            state.shown_scene(),
            size=(width, max(1, round(width * state.size[1] / state.size[0]))),
            spp=fields[_SPP],
            supersample=quality.supersample,
            seed=quality.seed,
            bits=fields[_BITS].strip(),
            dpi=fields[_DPI],
        )

    def _start(self, path: str, settings: RenderSettings) -> None:
        options = self._options
        context = RenderContext(
            output=path, backend=options.backend, device=options.device, threads=options.threads
        )
        self._reports, child_end = PROCESSES.Pipe()
        with closing(child_end):
            self._process = start_process(_render, settings, context, child_end)
        self.path, self.progress = path, 0.0

    def _stop(self) -> str | None:
        """End the print's process, and return the print's path."""
        self._reports.close()
        self._process.join(_CLEANUP_SECONDS)
        self._process.kill()
        path, self.path = self.path, None
        return path


def _render(settings: RenderSettings, context: RenderContext, reports: Connection) -> None:
    """Render a print. This is the main function of its process.

    It sends its progress as floats, any warnings, and at the end None or an error.
    """
    lower_priority(niceness=10)
    warnings.showwarning = lambda message, *_, **__: reports.send(message)
    last_sent = 0.0

    def send_progress(fraction: float) -> None:
        nonlocal last_sent
        # The window sends nothing, so this means that it has closed the pipe to cancel. The
        # exception removes the partial file.
        if reports.poll():
            raise ConnectionAbortedError
        if fraction >= last_sent + 0.002:
            reports.send(last_sent := float(fraction))

    with suppress(ConnectionError):
        try:
            run(settings, replace(context, progress=send_progress))
        except (InputError, MachineError, MemoryError) as error:
            reports.send(MachineError(str(error) or "out of memory"))
        else:
            reports.send(None)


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
