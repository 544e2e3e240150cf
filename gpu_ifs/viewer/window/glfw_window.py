"""The glfw window, its OpenGL 3.3 context, and its input."""

import os
import sys
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import glfw
import moderngl

from gpu_ifs.backends.gpu.probe import is_software
from gpu_ifs.errors import MachineError
from gpu_ifs.model.camera import Size
from gpu_ifs.viewer.state import events
from gpu_ifs.viewer.state.events import Event

_DEFAULT_SIZE = (1280, 720)  # This is at a display scale of 1.
_MAX_OF_THE_SCREEN = 0.9
_RENDER_HINT = "`gpu-ifs render` makes a picture without a window"

_NAMED_KEYS = (
    "escape enter tab backspace delete home end left right up down page_up page_down f1 f11 f12"
)
_KEYS = {getattr(glfw, f"KEY_{name.upper()}"): name for name in _NAMED_KEYS.split()}
_KEYS[glfw.KEY_KP_ENTER] = "enter"
_COMMAND = "SUPER" if sys.platform == "darwin" else "CONTROL"
_MODIFIERS = {
    "ctrl": getattr(glfw, f"MOD_{_COMMAND}"),
    "shift": glfw.MOD_SHIFT,
    "alt": glfw.MOD_ALT,
}
for _side in ("LEFT", "RIGHT"):
    for _key, _name in ((_COMMAND, "ctrl"), ("SHIFT", "shift"), ("ALT", "alt")):
        _KEYS[getattr(glfw, f"KEY_{_side}_{_key}")] = _name


class _GlLoader:
    """Finds OpenGL functions for moderngl through glfw.

    On Linux, moderngl's own loader knows only GLX, and needs its development package.
    """

    def load_opengl_function(self, name: str) -> int:
        return glfw.get_proc_address(name) or 0

    def release(self) -> None:
        pass


class Window:
    """A glfw window with an OpenGL context. It is hidden until `show` is called."""

    def __init__(self, size: Size | None, preferred: Size | None) -> None:
        """Open at exactly `size`, or if that is None, at `preferred` shrunk to fit the screen."""
        self._last_error = ""
        self._windowed: tuple[int, ...] | None = None
        self._title = ""
        glfw.set_error_callback(self._store_error)
        if not glfw.init():
            raise MachineError(f"there is no display; {_RENDER_HINT}")
        try:
            self._open(size or _size_for_screen(preferred))
        except BaseException:
            glfw.terminate()
            raise

    def _open(self, size: Size) -> None:
        hints = {
            glfw.CONTEXT_VERSION_MAJOR: 3,
            glfw.CONTEXT_VERSION_MINOR: 3,
            glfw.OPENGL_PROFILE: glfw.OPENGL_CORE_PROFILE,
            glfw.OPENGL_FORWARD_COMPAT: True,
            glfw.DEPTH_BITS: 0,
            glfw.STENCIL_BITS: 0,
            glfw.VISIBLE: False,
            glfw.AUTO_ICONIFY: False,
        }
        for hint, value in hints.items():
            glfw.window_hint(hint, value)
        for hint in (glfw.X11_CLASS_NAME, glfw.X11_INSTANCE_NAME, glfw.WAYLAND_APP_ID):
            glfw.window_hint_string(hint, "gpu-ifs")
        self._handle = handle = glfw.create_window(*_DEFAULT_SIZE, "gpu-ifs", None, None)
        if not handle:
            raise MachineError(
                f"a window with OpenGL 3.3 cannot be opened ({self._last_error}); {_RENDER_HINT}"
            )
        glfw.make_context_current(handle)
        glfw.swap_interval(1)
        moderngl.init_context(_GlLoader())
        self.context = moderngl.get_context()
        self.renderer: str = self.context.info["GL_RENDERER"]
        self.is_software = is_software(self.renderer)

        if max(size) > (largest := self.context.info["GL_MAX_TEXTURE_SIZE"]):
            raise MachineError(
                f"this display limits a window's sides to {largest:,} pixels; {_RENDER_HINT}"
            )
        ratio = self._pixel_ratio()
        if glfw.get_platform() == glfw.PLATFORM_WAYLAND and (monitor := glfw.get_primary_monitor()):
            # A hidden window has no scale yet, so the monitor's is used.
            ratio = glfw.get_monitor_content_scale(monitor)[0]
        glfw.set_window_size(handle, *(max(round(side / ratio), 1) for side in size))
        self._input = WindowInput(handle, self._pixel_ratio)

    @property
    def size(self) -> Size:
        """The framebuffer's size in pixels. It may be 0 while the window is minimised."""
        width, height = glfw.get_framebuffer_size(self._handle)
        return width, height

    @property
    def scale(self) -> float:
        """The display's scale: 1 on an ordinary screen, and more on a dense one."""
        return max(float(glfw.get_window_content_scale(self._handle)[0]), 1.0)

    @property
    def refresh_rate(self) -> int:
        monitor = self._monitor()
        return (glfw.get_video_mode(monitor).refresh_rate if monitor else 0) or 60

    def clipboard(self) -> str:
        return _as_text(glfw.get_clipboard_string(self._handle) or "")

    def set_clipboard(self, text: str) -> None:
        glfw.set_clipboard_string(self._handle, text)

    def show(self) -> None:
        glfw.show_window(self._handle)

    def set_title(self, title: str) -> None:
        if title != self._title:
            self._title = title
            glfw.set_window_title(self._handle, title)

    def set_full_screen(self, is_on: bool) -> None:
        handle = self._handle
        if is_on and not self._windowed and (monitor := self._monitor()):
            self._windowed = (*glfw.get_window_pos(handle), *glfw.get_window_size(handle))
            mode = glfw.get_video_mode(monitor)
            glfw.set_window_monitor(handle, monitor, 0, 0, *mode.size, mode.refresh_rate)
        elif self._windowed and not is_on:
            (x, y, width, height), self._windowed = self._windowed, None
            glfw.set_window_monitor(handle, None, x, y, width, height, glfw.DONT_CARE)

    def wait(self, seconds: float) -> list[Event]:
        return self._input.wait(seconds)

    def wake(self) -> None:
        """End a `wait` early. Any thread may call this."""
        self._input.wake()

    def swap(self) -> None:
        glfw.swap_buffers(self._handle)

    def close(self) -> None:
        glfw.terminate()

    def _pixel_ratio(self) -> float:
        """Return the pixels in one unit of window coordinates.

        It exceeds 1 on macOS and Wayland.
        """
        width = glfw.get_window_size(self._handle)[0]
        return float(self.size[0] / width) if width and self.size[0] else 1.0

    def _monitor(self) -> Any:
        """Return the monitor under the window's middle."""
        x, y = glfw.get_window_pos(self._handle)
        width, height = glfw.get_window_size(self._handle)
        for monitor in glfw.get_monitors():
            left, top, across, down = glfw.get_monitor_workarea(monitor)
            if 0 <= x + width / 2 - left < across and 0 <= y + height / 2 - top < down:
                return monitor
        return glfw.get_primary_monitor()

    def _store_error(self, code: int, description: bytes | str) -> None:
        """Keep glfw's error without showing it. Most are about features that a platform lacks."""
        self._last_error = _as_text(description)


def _as_text(value: bytes | str) -> str:
    return value.decode(errors="replace") if isinstance(value, bytes) else value


def _size_for_screen(preferred: Size | None) -> Size:
    monitor = glfw.get_primary_monitor()
    if not monitor:
        return _DEFAULT_SIZE
    scale, room = glfw.get_monitor_content_scale(monitor)[0], glfw.get_monitor_workarea(monitor)[2:]
    in_points = scale if sys.platform == "darwin" else 1
    width, height = preferred or (scale * side for side in _DEFAULT_SIZE)
    shrink = min(
        1,
        *(
            _MAX_OF_THE_SCREEN * in_points * most / side
            for most, side in zip(room, (width, height), strict=True)
        ),
    )
    return max(round(width * shrink), 1), max(round(height * shrink), 1)


class WindowInput:
    """Turns glfw's callbacks into a list of events."""

    def __init__(self, handle: Any, pixel_ratio: Callable[[], float]) -> None:
        self._events: list[Event] = []
        self._caught_drops: deque[Event] = deque()
        self._mods, self._pixel_ratio = 0, pixel_ratio
        self._set_callbacks(handle)

    def wait(self, seconds: float) -> list[Event]:
        """Wait up to `seconds` for input, and return the events that have arrived."""
        with self._catching_drops():
            if seconds > 0:
                glfw.wait_events_timeout(seconds)
            else:
                glfw.poll_events()
        found, self._events = self._events, []
        while self._caught_drops:
            found.append(self._caught_drops.popleft())
        return found

    def wake(self) -> None:
        with self._catching_drops():
            glfw.post_empty_event()

    @contextmanager
    def _catching_drops(self) -> Iterator[None]:
        """Rescue a dropped file whose name the binding cannot read, as it is not UTF-8.

        The binding raises that error from whichever of its calls ends next, on any thread.
        """
        try:
            yield
        except UnicodeDecodeError as error:
            self._caught_drops.append(events.Drop((os.fsdecode(error.object),)))

    def _set_callbacks(self, handle: Any) -> None:
        glfw.set_cursor_pos_callback(handle, self._on_move)
        glfw.set_cursor_enter_callback(
            handle, lambda *_: self._on_move(handle, *glfw.get_cursor_pos(handle))
        )
        glfw.set_mouse_button_callback(handle, self._on_button)
        glfw.set_scroll_callback(handle, self._on_wheel)
        glfw.set_key_callback(handle, self._on_key)
        glfw.set_char_callback(handle, lambda _, code: self._events.append(events.Text(chr(code))))
        glfw.set_drop_callback(
            handle, lambda _, paths: self._events.append(events.Drop(tuple(paths)))
        )
        glfw.set_window_close_callback(handle, lambda _: self._events.append(events.Close()))
        for watch in (
            glfw.set_window_refresh_callback,
            glfw.set_framebuffer_size_callback,
            glfw.set_window_content_scale_callback,
        ):
            watch(handle, lambda *_: self._events.append(events.Redraw()))

    def _on_move(self, _: Any, x: float, y: float) -> None:
        if self._events and isinstance(self._events[-1], events.Move):
            self._events.pop()
        ratio = self._pixel_ratio()
        self._events.append(events.Move((x * ratio, y * ratio)))

    def _on_button(self, _: Any, button: int, action: int, mods: int) -> None:
        self._sync_modifiers(mods)
        if button <= events.Button.MIDDLE:
            self._events.append(events.Click(events.Button(button), action == glfw.PRESS))

    def _on_wheel(self, _: Any, _sideways: float, notches: float) -> None:
        if self._events and isinstance(last := self._events[-1], events.Wheel):
            notches += last.notches
            self._events.pop()
        self._events.append(events.Wheel(notches))

    def _on_key(self, _: Any, key: int, scancode: int, action: int, mods: int) -> None:
        name = _KEYS.get(key) or _letter(key, scancode)
        if name in _MODIFIERS:
            bit = _MODIFIERS[name]
            self._mods = self._mods & ~bit if action == glfw.RELEASE else self._mods | bit
        else:
            self._sync_modifiers(mods)
        self._events.append(events.Key(name, action != glfw.RELEASE, action == glfw.REPEAT))

    def _sync_modifiers(self, mods: int) -> None:
        """Add events for modifiers that have changed with no key event of their own.

        Sticky keys, and a Caps Lock that serves as Ctrl, show only in the `mods` of other keys.
        """
        for name, bit in _MODIFIERS.items():
            if (mods ^ self._mods) & bit:
                self._events.append(events.Key(name, bool(mods & bit)))
        self._mods = mods


def _letter(key: int, scancode: int) -> str:
    """Return the key's letter in the keyboard's layout, or "" if it is no letter.

    For a layout that is not Latin, return the letter that a US keyboard has there.
    """
    name = (glfw.get_key_name(key, scancode) or "").lower()
    if name.isascii() and name:
        return name if name.isalpha() else ""
    return chr(key).lower() if glfw.KEY_A <= key <= glfw.KEY_Z else ""
