"""The renderer's process, run in a thread so that it sees a pretend GPU, and `view --frames`."""

import json
import shutil
import subprocess
import sys
import threading
import warnings
from contextlib import closing
from multiprocessing import Pipe
from multiprocessing.shared_memory import SharedMemory

import pytest

from gpu_ifs import load
from gpu_ifs.rendering.live.messages import LiveFrame, Refusal, ViewRequest
from gpu_ifs.rendering.live.renderer import Quality
from gpu_ifs.rendering.settings import render_settings
from gpu_ifs.viewer import render_process
from gpu_ifs.viewer.render_process import DeviceInfo, RendererOptions, RequestMessage
from gpu_ifs.viewer.state import printing
from gpu_ifs.viewer.state.notifications import Notifications
from support.desktop import environment, virtual_screen
from support.machines import LOG, cuda_cards, lose_cuda, refuse_flames

SIZE = (32, 32)


class Served:
    """The window's ends of the pipes. `seen` has all that came besides updates."""

    def __init__(self, options):
        (requests, self.requests), (acks, self.acks) = Pipe(False), Pipe(False)
        self.updates, updates = Pipe(False)
        self.memory, self.serial, self.seen = SharedMemory(create=True, size=2**14), 0, []
        arguments = options, requests, acks, updates
        self.thread = threading.Thread(target=render_process.serve, args=arguments, daemon=True)
        self.thread.start()

    def answer(self, preset):
        """Ask for a preset, and return its finished frame or its refusal."""
        self.serial += 1
        scene = render_settings(load(preset), size=SIZE).framed_scene
        request = ViewRequest(self.serial, scene, SIZE)
        self.requests.send(RequestMessage(request, self.memory.name, None))
        while self.updates.poll(120):
            if not isinstance(message := self.updates.recv(), tuple):
                self.seen.append(message)
                continue
            if isinstance(update := message[0], LiveFrame):
                self.acks.send_bytes(b"ack")
            if isinstance(update, Refusal) or getattr(update, "progress", 0) == 1:
                return update
        raise AssertionError(f"no answer came after {self.seen}")

    def close(self):
        self.requests.close()
        self.acks.close()
        self.thread.join()  # It unlinks the memory.
        self.memory.close()


@pytest.fixture
def serve(plain_machine, host_cuda, monkeypatch):
    monkeypatch.setattr(render_process, "lower_priority", lambda niceness: None)
    with warnings.catch_warnings():
        warnings.simplefilter("always")
        yield lambda backend, device=None: closing(
            Served(RendererOptions(backend, None, Quality(spp=4), device))
        )


@pytest.mark.parametrize("spoil", [refuse_flames, lose_cuda])
def test_auto_goes_on_with_the_next_back_end(serve, monkeypatch, spoil):
    with serve("auto") as window:
        assert isinstance(window.answer("fern"), LiveFrame)
        spoil(monkeypatch)
        frame = window.answer("julia")
    assert (type(frame), frame.serial, frame.is_blank) == (LiveFrame, 2, False)
    first, warning, second = window.seen
    assert (first.backend, second.backend) == ("cuda", "cpu")
    assert "going on with cpu" in str(warning)


@pytest.mark.parametrize("backend", ["cuda", "auto"])
def test_a_named_gpu_gives_the_error_and_still_draws_the_rest(
    serve, host_cuda, monkeypatch, backend
):
    cuda_cards(host_cuda, "first card", "second card")
    refuse_flames(monkeypatch)
    with serve(backend, "second") as window:
        assert "the real cause" in window.answer("julia").reason
        assert isinstance(window.answer("fern"), LiveFrame)
    assert set(window.seen) == {DeviceInfo("cuda", "second card")}


def test_a_log_goes_to_the_terminal_and_not_into_the_window(open_viewer):
    viewer, log = open_viewer("fern"), "".join(f"\n  {line}" for line in LOG.splitlines())
    viewer.session.receive(Refusal(1, f"it cannot compile{log}"))
    viewer.session.notifications.show_error(f"going on{log}", "warning")
    assert viewer.session.refusal == "it cannot compile"
    assert viewer.session.notifications.notices()[-1].text == "going on"
    assert viewer.log == [f"error: it cannot compile{log}", f"warning: going on{log}"]


def test_a_print_uses_the_windows_gpu(open_viewer, monkeypatch):
    started = []
    monkeypatch.setattr(printing, "start_process", lambda *given: started.append(given[2]))
    options, notifications = RendererOptions("gl", None, Quality(), "rtx"), Notifications(print)
    printing.PrintRenderer(open_viewer("fern").state, notifications, options).show_dialog()
    notifications.answer(notifications.dialog.choices[0])
    assert [(each.backend, each.device) for each in started] == [("gl", "rtx")]


@pytest.fixture
def view(needs_gl):
    if not shutil.which("Xvfb"):
        pytest.skip("needs Xvfb")
    command = [sys.executable, "-m", "gpu_ifs", "view", "--size=200x120", "--json"]
    with virtual_screen() as display:
        settings = {"env": environment(display), "capture_output": True, "text": True}
        yield lambda *given: subprocess.run([*command, *given], timeout=120, **settings)


def test_the_first_frame_that_counts_is_the_first_picture(view):
    """One sample a pixel is drawn at once, so no second picture need come."""
    stats = json.loads(view("--frames=1", "--spp=1", "--backend=cpu").stdout)
    assert (stats["frames"], stats["pictures"]) == (1, 1)


def test_a_wrong_device_gets_the_list(view):
    done = view("--device=voodoo")
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert "The GPUs are 0: " in done.stderr
