"""The window's loop: take input, tell the renderer, draw what is new, and otherwise sleep."""

import time
from collections import deque
from typing import Any

from gpu_ifs.model.affine import AffineMap
from gpu_ifs.model.tone import Color
from gpu_ifs.rendering.live.messages import LiveFrame
from gpu_ifs.viewer.render_process import RendererLink
from gpu_ifs.viewer.state.controls import Controls
from gpu_ifs.viewer.state.document import WATCH_SECONDS
from gpu_ifs.viewer.state.events import Click, Event, Key, Text
from gpu_ifs.viewer.state.navigation import placement
from gpu_ifs.viewer.state.session import Session
from gpu_ifs.viewer.ui.editor_overlay import map_color
from gpu_ifs.viewer.ui.interface import Interface
from gpu_ifs.viewer.ui.overlays import notice_lines, status_text
from gpu_ifs.viewer.window.glfw_window import Window
from gpu_ifs.viewer.window.painters import LayerPainter, PicturePainter
from gpu_ifs.viewer.window.widget_painter import WidgetPainter

_BUSY_SECONDS = 0.01  # Between looks at a file that is being read.
# Software OpenGL draws on the cores that the walkers need.
_SOFTWARE_FPS = 30
_PAUSE_SECONDS = 0.05  # A longer gap between frames is for want of anything to draw.


class App:
    def __init__(self, session: Session, window: Window, link: RendererLink) -> None:
        self.session, self._window, self._link = session, window, link
        self._interface = Interface(session, window.clipboard)
        self._controls = Controls(session, self._interface.gui)
        self._picture, self._widgets = PicturePainter(window.context), WidgetPainter(window.context)
        self._layers = LayerPainter(window.context)
        self._refresh_rate = window.refresh_rate
        self._is_shown = self._has_new_picture = self._was_modified = False
        self._is_stale, self._is_interrupted = True, False
        self._appearance: object = None
        self._drawn_from = self._drawn_until = 0.0
        self._intervals: deque[float] = deque(maxlen=20)  # Of frames that came in a row.
        self.frames = self.pictures = 0  # Drawn since the first picture came.
        link.wake = window.wake

    def step(self, is_restless: bool = False) -> None:
        """One turn of the loop. A restless one draws even if nothing has changed."""
        session = self.session
        self._is_stale |= is_restless
        idle = (
            _BUSY_SECONDS
            if session.document.is_reading or session.geometry.is_busy
            else WATCH_SECONDS
        )
        events = self._window.wait(
            self._seconds_to_next_frame() if self._is_stale and self._is_shown else idle
        )
        if self._is_interrupted:
            raise KeyboardInterrupt
        if min(self._window.size) > 0:
            session.state.size, session.pointer.scale = self._window.size, self._window.scale
        for event in events:
            self._handle(event, is_last=event is events[-1])
        session.poll()
        self._wish()
        self._listen()
        self._notice_changes()

        if not self._is_shown and self._link.device:  # Not before a bad back end has had its say.
            self._window.set_title(session.title)
            self._window.show()
            self._is_shown = True
        if self._is_shown and self._is_stale and self._seconds_to_next_frame() <= 0:
            self._draw()

    def interrupt(self, *_: object) -> None:
        """An exception raised inside one of glfw's callbacks would be lost, so the first waits."""
        if self._is_interrupted:
            raise KeyboardInterrupt
        self._is_interrupted = True

    def hardware(self) -> dict[str, str | None]:
        device = self._link.device
        backend, name = (device.backend, device.name) if device else (None, None)
        return {"backend": backend, "device": name, "display": self._window.renderer}

    def close(self) -> None:
        self._link.wake = lambda: None
        self._interface.gui.close()

    def _handle(self, event: Event, is_last: bool) -> None:
        """The widgets see events one at a time, so that a click knows what it is over."""
        dialog = self.session.notifications.dialog
        self._controls.handle(event)
        self._is_stale = True
        if not is_last or isinstance(event, Click | Key | Text):
            self._lay_out()
        if self.session.notifications.dialog is not dialog:
            for _ in range(3):  # For it to appear, find its size and take the keyboard.
                self._lay_out()

    def _wish(self) -> None:
        session, document = self.session, self.session.document
        if session.new_request() or document.is_modified != self._was_modified:
            assert session.wish
            self._link.write(session.wish, document.unsaved)
            self._is_stale, self._was_modified = True, document.is_modified

    def _listen(self) -> None:
        for news, pixels in self._link.news():
            self.session.hear(news)
            self._is_stale = True
            if isinstance(news, LiveFrame) and pixels is not None:
                self._picture.take(pixels)
                self._has_new_picture = True

    def _notice_changes(self) -> None:
        """Those that come with time, or from a file, and not with an event."""
        session = self.session
        self._window.set_full_screen(session.is_full_screen)
        notifications, printer = session.notifications, session.printer
        appearance = (
            session.title,
            notice_lines(session),
            notifications.dialog,
            printer.path,
            printer.progress,
            session.state.box,
            session.state.size,
            session.document.source.stamp,
            session.geometry.appearance(),
        )
        if appearance != self._appearance:
            self._appearance, self._is_stale = appearance, True
            self._lay_out()  # A widget that has just appeared needs a frame to find its size.

    def _seconds_to_next_frame(self) -> float:
        rate = self._refresh_rate
        if self._window.is_software and not self.session.is_idle and not self._has_new_picture:
            rate = _SOFTWARE_FPS
        # A little early, so that the swap does the exact pacing where it can.
        return self._drawn_from + 0.9 / rate - time.perf_counter()

    def _draw(self) -> None:
        session, size = self.session, self.session.state.size
        now = time.perf_counter()
        if now - self._drawn_until < _PAUSE_SECONDS:
            self._intervals.append(now - self._drawn_from)
        self._drawn_from, self._is_stale = now, False
        widgets = self._lay_out()
        self._wish()  # A widget may have changed the scene.
        if session.wants_screenshot:
            session.wants_screenshot = False
            pixels = self._picture.snapshot(size, *self._backdrop())
            session.screenshots.save(pixels, session.state.scene())
        self._picture.paint(size, *self._backdrop(), session.panel_width)
        layers = session.geometry.layers(
            lambda index: map_color(index, session.state.tone.on_paper)
        )
        self._layers.paint(size, session.state.view(), layers)
        self._widgets.paint(size, widgets, session.panel_width)
        self._window.swap()
        self._window.set_title(session.title)  # Never ahead of what the window shows.
        self._drawn_until = time.perf_counter()
        self.frames += session.shot is not None
        self.pictures += self._has_new_picture
        self._has_new_picture = False

    def _backdrop(self) -> tuple[Color, AffineMap | None]:
        session, state = self.session, self.session.state
        if session.shot is None:
            return state.tone.background, None
        has_jumped = session.shot.serial < session.first_serial
        return session.shot.background, placement(session.shot, state.frame, state.size, has_jumped)

    def _lay_out(self) -> Any:
        fps = len(self._intervals) / sum(self._intervals) if self._intervals else 0.0
        backend = self._link.device.backend if self._link.device else ""
        return self._interface.lay_out(status_text(self.session, backend, fps))
