"""The window's frame rate, its delay from input to new samples, and its memory over a long run.

It needs an X display as large as the window, and xdotool. With no screen:

    xvfb-run -s "-screen 0 3840x2160x24" python benchmarks/viewer.py
"""

import argparse
import json
import math
import random
import statistics
import subprocess
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any
from unittest import mock

import psutil
from slimgui import imgui

from gpu_ifs.model.camera import Size, picture_size
from gpu_ifs.rendering.live.renderer import Quality
from gpu_ifs.viewer import run
from gpu_ifs.viewer.render_process import RendererOptions
from gpu_ifs.viewer.state.source import read_source
from gpu_ifs.viewer.window.app import App

Send = Callable[[str], None]


@contextmanager
def open_window(source: str, size: Size, backend: str) -> Iterator[tuple[App, Send]]:
    """Yield the real window's App, and a function that sends it xdotool commands.

    The App runs in this process, so that its state can be read.
    """
    loaded, options = read_source(source), RendererOptions(backend, None, Quality())
    with (
        run.open_app(loaded, loaded.scene, size, options, lambda message: None) as app,
        subprocess.Popen(["xdotool", "-"], stdin=subprocess.PIPE, text=True, bufsize=1) as xdotool,
    ):
        while not app.frames:
            app.step()
        window = subprocess.check_output(["xdotool", "search", "--name", "gpu-ifs$"], text=True)

        def send(command: str) -> None:
            print(command.replace("WINDOW", window.split()[-1]), file=xdotool.stdin)

        send("windowmove WINDOW 0 0")
        send(f"mousemove {size[0] // 2} {size[1] // 2}")
        run_for(app, 1.5)
        yield app, send
        app.session.is_closed = True


def run_for(app: App, seconds: float) -> None:
    until = time.perf_counter() + seconds
    while time.perf_counter() < until:
        app.step()


def delays(app: App, send: Send, inputs: list[tuple[float, str]]) -> list[float]:
    """Send each (pause, command), and return the milliseconds until a swap first shows each."""
    session, milliseconds = app.session, []
    sent: deque[tuple[float, str]] = deque()
    taken: deque[tuple[float, int]] = deque()

    def send_inputs() -> None:
        for pause, command in inputs:
            time.sleep(pause)
            sent.append((time.perf_counter(), command))
            send(command)

    threading.Thread(target=send_inputs, daemon=True).start()
    while len(milliseconds) < len(inputs):
        before, pictures = session.request, app.pictures
        app.step()
        if session.request is not before:
            # A later move may be on its way still, so each is known by where it put the pointer.
            here = "mousemove {:.0f} {:.0f}".format(*session.pointer.at)
            commands = [command for _, command in sent.copy()]
            for _ in range(commands.index(here) + 1 if here in commands else len(commands)):
                taken.append((sent.popleft()[0], session.request.serial))
        while app.pictures > pictures and taken and taken[0][1] <= session.live_frame.serial:
            milliseconds.append(1000 * (time.perf_counter() - taken.popleft()[0]))
    return milliseconds


def latencies(source: str, size: Size, backend: str) -> dict[str, list[float]]:
    """Return the delays in milliseconds for each kind of input.

    Single inputs come at random moments of the refinement. A steady drag has 60 moves a second.
    """
    rng, milliseconds = random.Random(1), {}

    def drag(start: tuple[float, float], pauses: list[float]) -> list[float]:
        x, y = map(round, start)
        send(f"mousemove {x} {y} mousedown 1")
        run_for(app, 0.3)
        turns = (2 * math.pi * (step + 1) / 61 for step in range(len(pauses)))
        reach = size[1] / 12
        places = ((x + reach * math.sin(turn), y + reach * (math.cos(turn) - 1)) for turn in turns)
        moves = (f"mousemove {round(across)} {round(down)}" for across, down in places)
        measured = delays(app, send, list(zip(pauses, moves, strict=True)))
        send("mouseup 1 key ctrl+z z")
        run_for(app, 0.5)
        return measured

    with open_window(source, size, backend) as (app, send):
        state, middle = app.session.state, (size[0] / 2, size[1] / 2)
        single = [rng.uniform(0.3, 0.9) * max(size[1] / 1080, 1) for _ in range(30)]
        notches = (f"click {4 if step // 5 % 2 == 0 else 5}" for step in range(len(single)))
        milliseconds["wheel"] = delays(app, send, list(zip(single, notches, strict=True)))
        milliseconds["pan"], milliseconds["steady pan"] = (
            drag(middle, single),
            drag(middle, [1 / 60] * 240),
        )
        send("key e")
        run_for(app, 0.5)
        start = state.outlines()[1][state.selected].at(0.5, 0.7)
        milliseconds["map"], milliseconds["steady map"] = (
            drag(start, single),
            drag(start, [1 / 60] * 240),
        )
        corner = field_corner(app, "e")
        milliseconds["number"], milliseconds["steady number"] = (
            drag(corner, single),
            drag(corner, [1 / 60] * 240),
        )
    return milliseconds


def field_corner(app: App, label: str) -> tuple[float, float]:
    """Return a pixel at the left end of one of the panel's numbers."""
    found, real = [], imgui.input_text

    def spy(name: str, *given: Any) -> tuple[bool, str]:
        if name == f"##{label}":
            found.append(imgui.get_cursor_screen_pos())
        return real(name, *given)

    with mock.patch.object(imgui, "input_text", spy):
        while not found:
            app.step(force_redraw=True)
    return found[0][0] + 5, found[0][1] + 5


def frame_rate(source: str, size: Size, backend: str) -> dict[str, float | str]:
    options = ["--size", "{}x{}".format(*size), "--backend", backend, "--frames", "150", "--json"]
    return json.loads(
        subprocess.check_output([sys.executable, "-m", "gpu_ifs", "view", source, *options])
    )


def memory(source: str, backend: str, frames: int) -> list[tuple[float, float]]:
    """Return the peak MiB of (the window, the renderer) in each fifth of the frames."""
    rng, this, peaks = random.Random(2), psutil.Process(), [(0.0, 0.0)] * 5
    with open_window(source, (1280, 720), backend) as (app, send):
        state, app.frames = app.session.state, 0
        renderer = max(this.children(), key=lambda child: child.memory_info().rss)
        send("key e")
        while (part := 5 * app.frames // frames) < 5:
            send(f"windowsize WINDOW {rng.randrange(900, 1400)} {rng.randrange(500, 800)} key z")
            run_for(app, 0.1)
            x, y = map(round, state.outlines()[1][state.selected].at(0.5, 0.5))
            send(f"mousemove {x} {y} mousedown 1")
            for _ in range(12):
                send(f"mousemove {x + rng.randrange(-20, 21)} {y + rng.randrange(-20, 21)}")
                run_for(app, 0.03)
            send(f"mouseup 1 key {rng.choice(['p', 'x', 'period', 'c Delete', 'ctrl+z'])}")
            run_for(app, rng.choice([0.05, 0.5]))
            now = (each.memory_info().rss / 2**20 for each in (this, renderer))
            peaks[part] = tuple(map(max, peaks[part], now))
    return peaks


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--source", default="fern")
    parser.add_argument("--backend", default="auto")
    parser.add_argument("--sizes", nargs="*", default=["1280x720", "1920x1080", "3840x2160"])
    parser.add_argument("--memory-frames", type=int, default=5000)
    options = parser.parse_args()

    for size in map(picture_size, options.sizes):
        psutil.cpu_times_percent()
        stats = frame_rate(options.source, size, options.backend)
        print(f"{size[0]}x{size[1]} on {stats['device']}, shown by {stats['display']}")
        millions = stats["samples_per_second"] / 1e6
        print(f"  {stats['fps']:.1f} frames and {millions:.0f}M samples a second")
        for name, values in latencies(options.source, size, options.backend).items():
            median, ninth = statistics.median(values), statistics.quantiles(values, n=10)[-1]
            print(
                f"  {name:13} median {median:4.0f} ms, nine in ten under {ninth:4.0f} ms",
                flush=True,
            )
        stolen = getattr(psutil.cpu_times_percent(), "steal", 0)
        print(f"  the virtual machine's host took {stolen:.0f}% of the processors' time")
    if options.memory_frames:
        peaks = memory(options.source, options.backend, options.memory_frames)
        print(f"peak MiB in each fifth of {options.memory_frames:,} frames of edits and resizes")
        for name, values in zip(("window", "renderer"), zip(*peaks, strict=True), strict=True):
            print(f"  {name:9}", *(f"{value:5.0f}" for value in values))


if __name__ == "__main__":
    main()
