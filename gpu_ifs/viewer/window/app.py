"""The main loop: take input, send requests to the renderer, draw what is new, and sleep."""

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
from gpu_ifs.viewer.state.navigation import reprojection
from gpu_ifs.viewer.state.session import Session
from gpu_ifs.viewer.ui.interface import Interface
from gpu_ifs.viewer.ui.overlays import notice_lines, status_text
from gpu_ifs.viewer.ui.widgets import map_color
from gpu_ifs.viewer.window.glfw_window import Window
from gpu_ifs.viewer.window.painters import LayerPainter, PicturePainter, WidgetPainter

_BUSY_SECONDS = 0.01  # Background work is polled at this interval.
# Software OpenGL draws on the cores that the walkers need.
_SOFTWARE_FPS = 30
# Where its frames take longer than the first of these, one waits so long for a new view's draft.
_SLOW_FRAME_SECONDS, _DRAFT_WAIT_SECONDS = 0.02, 0.1
# A longer gap between frames is idle time, and is left out of the frame rate.
_PAUSE_SECONDS = 0.05


class App:
    """Joins a Session to its window and its renderer. Call `step` in a loop."""

    def __init__(self, session: Session, window: Window, link: RendererLink) -> None:
        self.session, self._window, self._link = session, window, link
        self._interface = Interface(session)
        self._controls = Controls(session, self._interface.gui)
        self._picture, self._widgets = PicturePainter(window.context), WidgetPainter(window.context)
        self._layers = LayerPainter(window.context)
        self._refresh_rate = window.refresh_rate
        self._is_shown = self._has_new_picture = False
        self._sent = False, False  # Whether the renderer knows of unsaved edits, and is paused.
        self._needs_redraw, self._is_interrupted = True, False
        self._appearance: object = None
        self._draw_started = self._draw_ended = 0.0
        self._asked_at = 0.0  # When the first request since the last frame was sent.
        self._intervals: deque[float] = deque(maxlen=20)  # These are between consecutive frames.
        # `frames` counts draws since the first picture came; `pictures`, draws of a new picture.
        self.frames = self.pictures = 0
        self.first_picture_at = 0.0  # When the first of those draws began.
        link.wake = window.wake

    def step(self, force_redraw: bool = False) -> None:
        """Run one turn of the loop. With `force_redraw`, draw even if nothing has changed."""
        session = self.session
        self._needs_redraw |= force_redraw
        idle = _BUSY_SECONDS if session.is_busy else WATCH_SECONDS
        events = self._window.wait(
            self._seconds_to_next_frame() if self._needs_redraw and self._is_shown else idle
        )
        if self._is_interrupted:
            raise KeyboardInterrupt
        if min(self._window.size) > 0:
            session.state.size, session.pointer.scale = self._window.size, self._window.scale
        for event in events:
            self._handle(event, is_last=event is events[-1])
        session.poll()
        self._send_request()
        self._receive_updates()
        self._detect_changes()

        # The window stays hidden until the back end has opened, in case it fails.
        if not self._is_shown and self._link.device:
            self._window.set_title(session.title)
            self._window.show()
            self._is_shown = True
        if self._is_shown and self._needs_redraw and self._seconds_to_next_frame() <= 0:
            self._draw()

    def interrupt(self, *_: object) -> None:
        """Handle a signal, by making the next `step` raise KeyboardInterrupt.

        An exception raised here could be lost inside a glfw callback. A second signal raises at
        once.
        """
        if self._is_interrupted:
            raise KeyboardInterrupt
        self._is_interrupted = True

    def hardware(self) -> dict[str, str | None]:
        """Return the names of the back end, its device, and the window's OpenGL renderer."""
        device = self._link.device
        backend, name = (device.backend, device.name) if device else (None, None)
        return {"backend": backend, "device": name, "display": self._window.renderer}

    def close(self) -> None:
        self._link.wake = lambda: None
        self._interface.gui.close()

    def _handle(self, event: Event, is_last: bool) -> None:
        """Handle one event, then lay out the widgets, so that a click knows what it is over."""
        dialog = self.session.notifications.dialog
        self._controls.handle(event)
        self._needs_redraw = True
        # A click or a key may open a box, which takes three frames to appear, find its size and get
        # the keyboard. A number that is dragged must reach the renderer before the next frame.
        may_open = isinstance(event, Click) or (isinstance(event, Key) and event.is_down)
        if may_open or self.session.notifications.dialog is not dialog:
            for _ in range(3):
                self._lay_out()
        elif not is_last or isinstance(event, Key | Text) or self._interface.gui.has_mouse:
            self._lay_out()

    def _send_request(self) -> None:
        session, document = self.session, self.session.document
        is_new = session.new_request()
        if (flags := (document.is_modified, session.pauses_renderer)) != self._sent or is_new:
            assert session.request
            if is_new and self._asked_at < self._draw_ended:
                self._asked_at = time.perf_counter()
            self._link.send_request(session.request, document.unsaved, session.pauses_renderer)
            self._needs_redraw, self._sent = True, flags

    def _receive_updates(self) -> None:
        for update, pixels in self._link.updates():
            self.session.receive(update)
            self._needs_redraw = True
            if isinstance(update, LiveFrame) and pixels is not None:
                self._picture.upload(pixels, self.session.state.size)
                self._has_new_picture = True

    def _detect_changes(self) -> None:
        """Ask for a redraw after a change that no event caused, such as a notice expiring."""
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
            session.discovery.grid,
            session.discovery.previews_drawn,
            session.autosave.offer,
            session.palettes.is_busy,
            self._interface.gui.shows_tooltips,
        )
        if appearance != self._appearance:
            self._appearance, self._needs_redraw = appearance, True
            self._lay_out()  # A widget that has just appeared needs a frame to find its size.

    def _seconds_to_next_frame(self) -> float:
        rate = self._refresh_rate
        if self._window.is_software and not self.session.is_idle and not self._has_new_picture:
            rate = _SOFTWARE_FPS
        if self._is_worth_waiting and not self._has_new_picture:
            return self._asked_at + _DRAFT_WAIT_SECONDS - time.perf_counter()
        # Aim a little early, so that the buffer swap sets the exact pace where it can.
        return self._draw_started + 0.9 / rate - time.perf_counter()

    @property
    def _is_worth_waiting(self) -> bool:
        """Whether a draft is about to come, which a slow frame on the same cores would delay."""
        is_slow = self._draw_ended - self._draw_started > _SLOW_FRAME_SECONDS
        is_due = time.perf_counter() < self._asked_at + _DRAFT_WAIT_SECONDS
        return self._window.is_software and is_slow and is_due and self.session.is_waiting

    def _draw(self) -> None:
        session, size = self.session, self.session.state.size
        now = time.perf_counter()
        if now - self._draw_ended < _PAUSE_SECONDS:
            self._intervals.append(now - self._draw_started)
        self._draw_started, self._needs_redraw = now, False
        widgets = self._lay_out()
        self._send_request()  # A widget may have changed the scene.
        if session.wants_screenshot:
            session.wants_screenshot = False
            pixels = self._picture.snapshot(size, *self._background_and_placement())
            session.screenshots.save(pixels, session.state.shown_scene())
        self._picture.paint(size, *self._background_and_placement(), session.panel_width)
        layers = session.geometry.layers(
            lambda index: map_color(index, session.state.tone.has_light_background)
        )
        self._layers.paint(size, session.state.view(), layers)
        self._widgets.set_images(self._interface.gui.images)
        self._widgets.paint(size, widgets, session.panel_width)
        self._window.swap()
        self._window.set_title(session.title)  # The title changes only after the picture has.
        self._draw_ended = time.perf_counter()
        if not self.frames:
            self.first_picture_at = now
        self.frames += session.live_frame is not None
        self.pictures += self._has_new_picture
        self._has_new_picture = False

    def _background_and_placement(self) -> tuple[Color, AffineMap | None]:
        session, state = self.session, self.session.state
        if session.live_frame is None:
            return state.tone.background, None
        has_jumped = session.live_frame.serial < session.jump_serial
        return session.live_frame.background, reprojection(
            session.live_frame, state.frame, state.size, has_jumped
        )

    def _lay_out(self) -> Any:
        fps = len(self._intervals) / sum(self._intervals) if self._intervals else 0.0
        backend = self._link.device.backend if self._link.device else ""
        return self._interface.lay_out(status_text(self.session, backend, fps))
