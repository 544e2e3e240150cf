"""Opens the viewer, runs it, and sees that nothing is lost however it ends."""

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
from gpu_ifs.viewer.paths import rescue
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
    setting: RendererOptions,
    log: Callable[[str], None],
) -> Iterator["App"]:
    with ExitStack() as stack:
        stack.enter_context(interrupts_handled(signal.default_int_handler))
        afterwards = stack.enter_context(ExitStack())  # Once the window has gone.
        # The renderer starts up while the window does.
        link = stack.enter_context(closing(RendererLink(setting)))
        try:
            from gpu_ifs.viewer.window.app import App
            from gpu_ifs.viewer.window.glfw_window import Window
        except ImportError as error:
            raise MachineError(
                f"the window's libraries do not load here ({first_line(error)}); "
                "`gpu-ifs render` makes a picture without them"
            ) from error
        window = stack.enter_context(closing(Window(size, scene.size)))
        session = Session(source, scene, window.size, setting, log)
        afterwards.callback(_wind_up, session)
        stack.enter_context(warnings.catch_warnings())
        warnings.showwarning = lambda text, *_, **__: session.notifications.complain(
            str(text), "warning"
        )
        app = stack.enter_context(closing(App(session, window, link)))
        stack.enter_context(interrupts_handled(app.interrupt))
        yield app


def _wind_up(session: Session) -> None:
    try:
        if not session.is_over and (scene := session.document.unsaved):
            session.notifications.record(rescue(scene))
        session.screenshots.poll(wait=True)
        if session.is_over and session.printer.path:
            session.notifications.record(
                f"finishing the print {session.printer.path}; Ctrl-C cancels it"
            )
            session.printer.poll(wait=True)
    finally:
        session.printer.cancel()


def run(app: "App", frames: int | None) -> dict[str, Any]:
    """Until the window is closed, or has drawn so many frames. Gives what was measured."""
    session = app.session
    while not session.is_over and not app.frames:
        app.step()
        if frames and session.refusal:
            raise MachineError(session.refusal)
    started, first = time.perf_counter(), session.shot
    app.frames = app.pictures = 0
    while not session.is_over and (frames is None or app.frames < frames):
        app.step(is_restless=frames is not None)
    seconds = time.perf_counter() - started
    samples = session.shot.samples_ever - first.samples_ever if first and session.shot else 0
    return {
        "fps": app.frames / seconds,
        "frames": app.frames,
        "pictures": app.pictures,
        "seconds": seconds,
        "samples": samples,
        "samples_per_second": samples / seconds,
        "size": list(session.state.size),
        **app.hardware(),
    }
