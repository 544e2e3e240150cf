"""Renders the view as a print, in the background."""

import warnings
from contextlib import closing, suppress
from dataclasses import replace
from multiprocessing.connection import Connection

from gpu_ifs.errors import InputError, MachineError
from gpu_ifs.imaging.writers import check_output
from gpu_ifs.rendering.context import RenderContext
from gpu_ifs.rendering.run import run
from gpu_ifs.rendering.settings import RenderSettings
from gpu_ifs.viewer.background import PROCESSES, lower_priority, start_process
from gpu_ifs.viewer.render_process import RendererOptions
from gpu_ifs.viewer.state.notifications import Notifications
from gpu_ifs.viewer.state.print_dialog import PrintDialog
from gpu_ifs.viewer.state.view_state import ViewState

_CLEANUP_SECONDS = 1.0  # A cancelled print has this long to remove its partial file.


class PrintRenderer:
    """Renders the view at a large size, in a process of its own, one print at a time."""

    def __init__(
        self, state: ViewState, notifications: Notifications, options: RendererOptions
    ) -> None:
        self._state, self._notifications, self._options = state, notifications, options
        self._last_dialog: PrintDialog | None = None
        self.path: str | None = None  # This is None unless a print is being rendered.
        self.progress = 0.0

    def show_dialog(self) -> None:
        if self.path:
            raise InputError(f"{self.path} is still being rendered; wait for it, or cancel it")
        self._notifications.dialog = PrintDialog(
            self._state, self._options.quality, self._confirm, self._last_dialog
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

    def _confirm(self, dialog: PrintDialog) -> None:
        path, settings = dialog.path(), dialog.settings()
        check_output(path, settings.image_spec)
        self._last_dialog = dialog
        self._notifications.confirm_overwrite(path, lambda: self._start(path, settings))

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
