"""A forked child. Each case runs in a process of its own, which is ended if it hangs."""

import os
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from gpu_ifs import GpuIfsWarning, load, render
from gpu_ifs.backends.gpu import forks, probe
from support import ROOT

pytestmark = pytest.mark.skipif(not hasattr(os, "fork"), reason="only POSIX forks")

PRELUDE = """
import multiprocessing, os, signal, sys, warnings
import gpu_ifs
from gpu_ifs.backends.gpu import probe
from support.cuda_host import stand_in

BACKEND = sys.argv[1]
sys.modules["cupy"] = stand_in
probe.has_nvidia_gpu = lambda: BACKEND == "cuda"
probe.may_have_gl_hardware = lambda: False
warnings.showwarning = lambda message, *_, **__: print("warning:", message)
warnings.filterwarnings("ignore", category=DeprecationWarning)

def draw(renderer=gpu_ifs, **options):
    try:
        picture = renderer.render(gpu_ifs.load("fern"), size=(16, 16), spp=4, **options)
    except gpu_ifs.MachineError as error:
        return f"error: {error}"
    return f"{picture.backend} {picture.pixels.sum()}"

def in_a_fork(work):
    if child := os.fork():
        assert os.waitpid(child, 0)[1] == 0
    else:
        signal.alarm(100)
        work()
        sys.exit()  # This runs the drivers' own exit handlers too.
"""


def lines_of(code, backend):
    paths = os.pathsep.join(map(str, (ROOT, Path(__file__).parents[1])))
    command = [sys.executable, "-u", "-c", PRELUDE + code, backend]
    environment = os.environ | {"PYTHONPATH": paths}
    return subprocess.check_output(command, env=environment, text=True, timeout=300).splitlines()


@pytest.mark.parametrize("name", ["cuda", "gl"])
def test_a_child_is_told_to_spawn_and_its_parent_goes_on(needs_gl, name):
    code = """
renderer = gpu_ifs.Renderer(BACKEND)
print(draw(renderer))
in_a_fork(lambda: print(draw(backend=BACKEND), draw(renderer), draw(device=0), sep="\\n"))
in_a_fork(renderer.close)
with multiprocessing.get_context("fork").Pool(1) as pool:
    try:
        pool.apply(gpu_ifs.escape, kwds={"backend": BACKEND})
    except gpu_ifs.MachineError as error:
        print("error:", error)
print(draw(renderer))
renderer.close()
in_a_fork(lambda: print(draw(backend=BACKEND)))
"""
    before, *errors, after, after_closing = lines_of(code, name)
    assert before == after and before.startswith(name)
    assert len(errors) == 4
    assert all(each.startswith("error") and "spawn" in each for each in [*errors, after_closing])


def test_auto_warns_and_takes_the_cpu():
    code = "print(draw())\nin_a_fork(lambda: print(draw()))"
    parent, warning, child = lines_of(code, "cuda")
    assert (parent.split()[0], child.split()[0]) == ("cuda", "cpu")
    assert warning.startswith("warning: using cpu") and "spawn" in warning


def test_a_child_may_open_a_gpu_that_its_parent_has_not(needs_gl):
    code = 'draw(backend="cpu")\nin_a_fork(lambda: print(draw(backend="gl")))'
    assert lines_of(code, "gl")[0].startswith("gl ")


def test_the_cpu_draws_the_same_in_a_child_even_if_a_thread_held_the_renderer():
    code = """
renderer = gpu_ifs.Renderer()
print(draw(renderer))
with renderer._lock:
    in_a_fork(lambda: print(draw(renderer), draw(), renderer.close(), sep="\\n"))
print(draw(renderer))
"""
    first, inherited, new, _, last = lines_of(code, "auto")
    assert first == inherited == new == last and first.startswith("cpu")


def test_a_driver_that_other_code_started_is_noticed(monkeypatch, request):
    """In a fork of a process that has used CUDA, the driver says that it is not initialised."""
    look = probe.has_nvidia_gpu
    request.getfixturevalue("plain_machine")
    request.getfixturevalue("host_cuda")

    def look_at_such_a_driver():
        with monkeypatch.context() as patch:
            patch.setattr(probe.ctypes, "CDLL", lambda name: SimpleNamespace(cuInit=lambda _: 3))
            return look()

    monkeypatch.setattr(probe, "has_nvidia_gpu", look_at_such_a_driver)
    monkeypatch.setattr(forks, "_owners", {})
    assert render(load("fern"), size=(8, 8)).backend == "cpu"  # With no fork, it is just broken.
    monkeypatch.setattr(forks, "_FIRST_PROCESS", os.getppid())
    with pytest.warns(GpuIfsWarning, match="using cpu.*spawn"):
        render(load("fern"), size=(8, 8))
