"""A real viewer on a virtual X screen, worked with xdotool and watched through screenshots."""

import os
import re
import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import psutil
from PIL import Image, ImageGrab

from support.closed_forms import mismatch
from support.headless_viewer import eventually

# With this set to a Windows python.exe, the viewer runs under Wine, on the screen in DISPLAY.
WINE_PYTHON = os.environ.get("GPU_IFS_WINE_PYTHON")
VIEW = [*(("wine", WINE_PYTHON) if WINE_PYTHON else [sys.executable]), "-m", "gpu_ifs", "view"]


@contextmanager
def virtual_screen(size="1024x640"):
    """Start Xvfb, and yield the value for DISPLAY."""
    command = [
        "Xvfb",
        "-displayfd",
        "1",
        "-nolisten",
        "tcp",
        "-noreset",
        "-screen",
        "0",
        f"{size}x24",
    ]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
        try:
            yield f":{int(server.stdout.readline())}"
        finally:
            server.terminate()


def environment(display, **more):
    kept = {name: value for name, value in os.environ.items() if name != "WAYLAND_DISPLAY"}
    return kept | {"DISPLAY": display, "XDG_SESSION_TYPE": "x11"} | more


def heed_ctrl_c():
    """Restore Ctrl-C, which a shell's background jobs and their children start out ignoring."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


class Viewer:
    """A `gpu-ifs view` process and its window."""

    def __init__(self, display, *arguments, **variables):
        self.display, self._environment = display, environment(display, **variables)
        self.process = subprocess.Popen(
            [*VIEW, *map(str, arguments)],
            env=self._environment,
            # Under Wine, Python cannot start with a stream in a file, such as pytest's capture.
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            text=True,
            start_new_session=True,
            preexec_fn=heed_ctrl_c,
        )
        try:
            self.window = eventually(lambda: self.do("search --onlyvisible --name gpu-ifs"))
        except BaseException:
            self.close()
            raise
        self.do(f"windowmove {self.window} 0 0 mousemove 600 10")

    def do(self, command, *text):
        """Run an xdotool command, and return its output."""
        assert self.process.poll() is None, self.process.stderr.read()
        words = ["xdotool", *command.split(), *text]
        return subprocess.run(
            words, env=self._environment, capture_output=True, text=True
        ).stdout.strip()

    def children(self):
        """Return the viewer's other processes. Wine disowns them, but they share its folder."""
        parent = psutil.Process(self.process.pid)
        if not WINE_PYTHON:
            return parent.children()
        return [
            each
            for each in psutil.process_iter(["cmdline", "cwd"])
            if each.info["cwd"] == parent.cwd() and "--multiprocessing-fork" in each.info["cmdline"]
        ]

    def drag(self, start, end, button=1):
        self.do("mousemove {} {} mousedown {} mousemove {} {}".format(*start, button, *end))
        self.do(f"mouseup {button}")

    @property
    def title(self):
        return self.do(f"getwindowname {self.window}")

    def screenshot(self):
        geometry = self.do(f"getwindowgeometry --shell {self.window}")
        x, y, width, height = (
            int(re.search(f"^{key}=(.*)", geometry, re.M)[1])
            for key in ("X", "Y", "WIDTH", "HEIGHT")
        )
        return np.asarray(ImageGrab.grab((x, y, x + width, y + height), xdisplay=self.display))

    def shows(self, picture, within=0.02):
        """Wait until the window shows the picture.

        The default tolerance catches a shift of one pixel, or 5% more brightness.
        """
        try:
            eventually(lambda: mismatch(self.screenshot(), picture.pixels) < within)
        except AssertionError:
            Image.fromarray(self.screenshot()).save("window.png")
            picture.save("expected.png")
            raise AssertionError(f"window.png is not expected.png, in {Path.cwd()}") from None

    def outcome(self):
        """Return the exit status and standard error, once the viewer's processes have all ended."""
        _, errors = self.process.communicate(timeout=60)
        return self.process.returncode, errors

    def close(self):
        self.process.kill()
        self.process.wait()
        self.process.stderr.close()


def drop(display, window, path):
    """Drop a file on the window as a file manager does, by the XDND protocol."""
    from Xlib import X, protocol
    from Xlib.display import Display

    server = Display(display)
    atom, target = server.intern_atom, server.create_resource_object("window", int(window))
    source = server.screen().root.create_window(0, 0, 1, 1, 0, X.CopyFromParent)
    source.set_selection_owner(atom("XdndSelection"), X.CurrentTime)
    for name, words in {
        "XdndEnter": [5 << 24, atom("text/uri-list"), 0, 0],
        "XdndPosition": [0, 500 << 16 | 200, X.CurrentTime, atom("XdndActionCopy")],
        "XdndDrop": [0, X.CurrentTime, 0, 0],
    }.items():
        data = (32, [source.id, *words])
        target.send_event(
            protocol.event.ClientMessage(window=target, client_type=atom(name), data=data)
        )
    server.flush()

    def next_event_if(wanted):
        event = server.next_event() if server.pending_events() else None
        return event and wanted(event) and event

    request = eventually(lambda: next_event_if(lambda event: event.type == X.SelectionRequest))
    uris = f"{Path(path).resolve().as_uri()}\r\n".encode()
    request.requestor.change_property(request.property, request.target, 8, uris)
    fields = {
        name: getattr(request, name)
        for name in ("time", "requestor", "selection", "target", "property")
    }
    request.requestor.send_event(protocol.event.SelectionNotify(**fields))
    finished = atom("XdndFinished")
    eventually(lambda: next_event_if(lambda event: getattr(event, "client_type", None) == finished))
    server.close()
