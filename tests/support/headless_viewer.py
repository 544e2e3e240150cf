"""A viewer with no window: the real session, widgets and controls, fed with scripted input."""

import time
from contextlib import suppress

from slimgui import imgui

from gpu_ifs.model.region import Region
from gpu_ifs.rendering.live.messages import LiveFrame
from gpu_ifs.rendering.live.renderer import Quality
from gpu_ifs.viewer.render_process import RendererOptions
from gpu_ifs.viewer.state.controls import Controls
from gpu_ifs.viewer.state.events import Button, Click, Key, Move, Text
from gpu_ifs.viewer.state.session import Session
from gpu_ifs.viewer.state.source import read_source
from gpu_ifs.viewer.ui.interface import Interface


def eventually(condition, seconds=60):
    """Return the condition's first true value. The deadline is long, as no test measures time."""
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        with suppress(FileNotFoundError):
            if value := condition():
                return value
        time.sleep(0.02)
    raise AssertionError(f"the condition was still false after {seconds} seconds")


def live_frame(frame, grid=(1, 1), region=None, *, serial=1, progress=None, samples_per_second=1):
    """Return a LiveFrame such as the renderer sends. By default its pixels fill the grid."""
    return LiveFrame(
        serial=serial,
        frame=frame,
        grid=grid,
        region=region or Region(0, 0, *grid),
        background=(0, 0, 0),
        is_blank=False,
        samples=1,
        progress=progress,
        samples_per_second=samples_per_second,
        samples_ever=1,
    )


def widget_finder(monkeypatch):
    """Return a function that gives the pixel `share` of the way along the `nth` such widget."""
    boxes, new_frame = {}, imgui.new_frame

    def spy(name):
        real = getattr(imgui, name)

        def widget(label, *given, **options):
            result = real(label, *given, **options)
            box = imgui.get_item_rect_min(), imgui.get_item_rect_max()
            boxes.setdefault(label.rpartition("###")[2].strip("#"), []).append(box)
            return result

        monkeypatch.setattr(imgui, name, widget)

    kinds = "button invisible_button selectable input_text checkbox collapsing_header tree_node"
    for name in kinds.split():
        spy(name)
    monkeypatch.setattr(imgui, "new_frame", lambda: (boxes.clear(), new_frame()))

    def find(label, nth=0, share=0.5):
        (left, top), (right, bottom) = boxes[label][nth]
        return left + share * (right - left), (top + bottom) / 2

    return find


class Clipboard:
    """A clipboard of the test's own."""

    text = ""

    def clipboard(self):
        return self.text

    def set_clipboard(self, text):
        self.text = text


class HeadlessViewer:
    """A Session with its widgets but no renderer. `log` collects what it would print."""

    def __init__(self, location, entry=None, size=(1280, 720)):
        source, self.log = read_source(str(location), entry), []
        options = RendererOptions("cpu", None, Quality())
        self.session = Session(source, source.scene, size, options, self.log.append, Clipboard())
        self.state, self.document = self.session.state, self.session.document
        self.interface = Interface(self.session)
        self.controls = Controls(self.session, self.interface.gui)
        self.send()

    @property
    def dialog(self):
        return self.session.notifications.dialog

    def send(self, *events):
        """Handle each event, and lay out the widgets until they have settled."""
        for event in events or [None]:
            self.controls.handle(event)
            for _ in range(3):
                self.interface.lay_out("")

    def keys(self, *chords):
        for chord in chords:
            names = chord.split("+")
            self.send(*map(Key, names), *(Key(name, False) for name in reversed(names)))

    def type(self, text):
        for character in text:
            name = character if character.isalpha() else ""
            self.send(Key(name), Text(character), Key(name, False))

    def drag(self, *places, button=Button.LEFT):
        """Press at the first place, move through the rest, and release. One place is a click."""
        moves = [Move(tuple(place)) for place in places]
        self.send(moves[0], Click(button, True), *moves[1:], Click(button, False))

    def slide(self, start, *distances):
        """Drag from a place to the right, by each of these distances in turn."""
        self.drag(start, *((start[0] + distance, start[1]) for distance in distances))

    def fill_in(self, field, text):
        self.drag(field)
        self.type(text)
        self.keys("enter")

    def until(self, condition):
        """Poll the session until the condition is true, and return its value."""

        def polled():
            self.session.poll()
            self.send()
            return condition()

        return eventually(polled)

    def close(self):
        self.session.printer.cancel()
        self.session.discovery.close()
        self.session.autosave.close(keeps_edits=False)
        self.interface.gui.close()
