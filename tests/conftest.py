import os
import sys
from contextlib import ExitStack, closing
from functools import cache

import pytest
from hypothesis import settings

from gpu_ifs.backends.base import UnavailableError
from gpu_ifs.backends.cpu import library
from gpu_ifs.backends.gpu import probe
from gpu_ifs.backends.gpu.gl_context import open_context
from gpu_ifs.backends.gpu.probe import has_nvidia_gpu
from gpu_ifs.cli.main import run
from gpu_ifs.rendering import devices
from gpu_ifs.rendering.region_render import RegionRender
from support.cuda_host import stand_in

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")

# Other people's files are not part of the project; GPU_IFS_SAMPLES names a folder of them.
collect_ignore = [] if os.environ.get("GPU_IFS_SAMPLES") else ["formats/test_sample_files.py"]

BACKENDS = [
    "numpy",
    *(f"cpu-{name}" for name in library.usable_instruction_sets()),
    "gl",
    "cuda-host",
    pytest.param("cuda-device", marks=pytest.mark.device),
]


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    """In CI, a missing tool must fail the run rather than quietly shrink it."""
    report = yield
    if report.skipped and os.environ.get("CI") and not item.get_closest_marker("device"):
        report.outcome = "failed"
        report.longrepr = f"only tests on a GPU may be skipped in CI: {report.longrepr}"
    return report


@pytest.fixture(autouse=True)
def own_state_folder(monkeypatch, request, tmp_path_factory):
    """Keeps a test's recent files and unsaved edits from the user's, and from other tests'."""
    folder = tmp_path_factory.getbasetemp() / "state" / str(abs(hash(request.node.nodeid)))
    monkeypatch.setenv("XDG_STATE_HOME", str(folder))


@pytest.fixture
def host_cuda(monkeypatch):
    """Puts the stand-in in CuPy's place, and gives its device."""
    if os.name == "nt":
        pytest.skip("the CUDA stand-in needs POSIX")
    monkeypatch.setitem(sys.modules, "cupy", stand_in)
    monkeypatch.setattr("gpu_ifs.backends.gpu.probe.has_nvidia_gpu", lambda: True)
    monkeypatch.setattr(stand_in, "device", stand_in.Device())
    return stand_in.device


@pytest.fixture
def plain_machine(monkeypatch, tmp_path):
    """A machine with no GPU, on which no device has been tested or timed. Ask for it first."""
    monkeypatch.setattr(devices, "_proven", set())
    monkeypatch.setitem(sys.modules, "cupy", None)
    monkeypatch.setattr(probe, "has_nvidia_gpu", lambda: False)
    monkeypatch.setattr(probe, "may_have_gl_hardware", lambda: False)
    monkeypatch.setattr("gpu_ifs.rendering.speed.cache_folder", lambda: tmp_path / "cache")


@cache
def why_no_gl():
    try:
        open_context().release()
    except UnavailableError as error:
        return str(error)
    return None


@pytest.fixture
def needs_gl():
    if why_no_gl():
        pytest.skip(why_no_gl())


def arranged(request, monkeypatch):
    name, _, variant = request.param.partition("-")
    if name == "cpu":
        monkeypatch.setenv("GPU_IFS_SIMD", variant)
    if name == "gl":
        request.getfixturevalue("needs_gl")
    if variant == "host":
        request.getfixturevalue("host_cuda")
    if variant == "device" and not has_nvidia_gpu():
        is_asked_for = request.config.option.markexpr == "device"
        (pytest.fail if is_asked_for else pytest.skip)(
            "there is no NVIDIA GPU with a working driver"
        )
    return name


@pytest.fixture(params=BACKENDS)
def backend(request, monkeypatch):
    """The name to give to `render`, once for each way in which a back end can run here."""
    return arranged(request, monkeypatch)


@pytest.fixture(params=BACKENDS[1:])
def flame_backend(request, monkeypatch):
    return arranged(request, monkeypatch)


@pytest.fixture
def opened(backend):
    with closing(devices.open_backend(backend)) as device:
        yield device


@pytest.fixture
def flame_device(flame_backend):
    with closing(devices.open_backend(flame_backend)) as device:
        yield device


@pytest.fixture
def finished_regions(monkeypatch):
    """A list that gains a region whenever one is finished."""
    regions, finish = [], RegionRender.finish

    def counted(region_render, outputs):
        regions.append(region_render.region)
        return finish(region_render, outputs)

    monkeypatch.setattr(RegionRender, "finish", counted)
    return regions


@pytest.fixture
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def cli(capsys, empty_folder):
    """Runs a command in an empty folder, and gives its status, output and errors."""

    def call(*arguments):
        status = run([str(argument) for argument in arguments])
        return status, *capsys.readouterr()

    return call


@pytest.fixture
def place(monkeypatch):
    """A function that finds a widget of the viewer by its label."""
    from support.headless_viewer import widget_finder

    return widget_finder(monkeypatch)


@pytest.fixture
def open_viewer(empty_folder, monkeypatch):
    """Opens a scene in a viewer with no window, in an empty folder."""
    from support.headless_viewer import HeadlessViewer

    monkeypatch.setattr("gpu_ifs.viewer.state.document.WATCH_SECONDS", 0)
    with ExitStack() as stack:
        yield lambda *given, **options: stack.enter_context(
            closing(HeadlessViewer(*given, **options))
        )
