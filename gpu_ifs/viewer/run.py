"""Starts the viewer and runs it. Unsaved edits are kept however it ends."""

import signal
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from typing import TYPE_CHECKING, Any

from gpu_ifs.errors import MachineError, first_line
from gpu_ifs.model.camera import Size
from gpu_ifs.model.scene import Scene
from gpu_ifs.viewer.background import interrupts_handled
from gpu_ifs.viewer.paths import save_recovery_file
from gpu_ifs.viewer.render_process import RendererLink, RendererOptions
from gpu_ifs.viewer.state.session import Session
from gpu_ifs.viewer.state.source import Source

if TYPE_CHECKING:
    from gpu_ifs.viewer.window.app import App


@contextmanager
def open_app(
    source: Source,
    scene: Scene,
    size: Size | None,
    options: RendererOptions,
    log: Callable[[str], None],
) -> Iterator["App"]:
    """Start the renderer and the window, yield the App, and close them all afterwards.

    `scene` is the source's scene with the command line's options applied.
    """
    with ExitStack() as stack:
        stack.enter_context(interrupts_handled(signal.default_int_handler))
        # This stack unwinds after the window has closed.
        after_window = stack.enter_context(ExitStack())
        # The renderer starts up while the window does.
        link = stack.enter_context(closing(RendererLink(options)))
        try:
            from gpu_ifs.viewer.window.app import App
            from gpu_ifs.viewer.window.glfw_window import Window
        except ImportError as error:
            raise MachineError(
                f"the window's libraries cannot be loaded ({first_line(error)}); "
                "`gpu-ifs render` makes a picture without them"
            ) from error
        window = stack.enter_context(closing(Window(size, scene.size)))
        session = Session(source, scene, window.size, options, log, window)
        after_window.callback(_finish_pending_work, session)
        stack.enter_context(warnings.catch_warnings())
        warnings.showwarning = lambda text, *_, **__: session.notifications.show_error(
            str(text), "warning"
        )
        app = stack.enter_context(closing(App(session, window, link)))
        stack.enter_context(interrupts_handled(app.interrupt))
        yield app


def _finish_pending_work(session: Session) -> None:
    """Save a recovery file if the exit was not the user's choice, and finish the exports.

    A print is cancelled instead, unless the user closed the window.
    """
    try:
        session.discovery.close()
        session.autosave.close(keeps_edits=not session.is_closed)
        if not session.is_closed and (scene := session.document.unsaved):
            session.notifications.show_and_log(save_recovery_file(scene))
        session.screenshots.poll(wait=True)
        if session.is_closed and session.printer.path:
            session.notifications.show_and_log(
                f"finishing the print {session.printer.path}; Ctrl-C cancels it"
            )
            session.printer.poll(wait=True)
    finally:
        session.printer.cancel()


def run(app: "App", frames: int | None) -> dict[str, Any]:
    """Run until the window closes or has drawn `frames` frames, and return the measurements."""
    session = app.session
    first = None
    while not session.is_closed and (frames is None or app.frames < frames):
        app.step(force_redraw=frames is not None and first is not None)
        first = first or (session.live_frame if app.frames else None)
        if frames and session.refusal:
            raise MachineError(session.refusal)
    if frames and not app.frames:
        raise MachineError("the window was closed before its first picture, so there is no rate")
    # The clock starts with the frame that shows the first picture, and that frame counts.
    seconds = time.perf_counter() - app.first_picture_at if app.frames else 0.0
    last = session.live_frame
    # A renderer that has gone on with another back end counts its samples afresh.
    samples = max(last.samples_ever - first.samples_ever, 0) if first and last else 0
    return {
        "fps": app.frames / seconds if seconds else 0.0,
        "frames": app.frames,
        "pictures": app.pictures,
        "seconds": seconds,
        "samples": samples,
        "samples_per_second": samples / seconds if seconds else 0.0,
        "size": list(session.state.size),
        **app.hardware(),
    }
