"""What happens when a GPU that passed its first test refuses a flame, or is lost."""

import pickle
from pathlib import Path

import numpy as np
import pytest

from gpu_ifs import GpuIfsWarning, MachineError, Renderer, escape, load, render
from gpu_ifs.backends.base import UnavailableError
from gpu_ifs.backends.gpu import gl
from gpu_ifs.rendering import devices, regions
from support.cuda_host import stand_in
from support.machines import LOG, RADEON, cuda_cards, gl_cards, lose_cuda, refuse_flames

pytestmark = pytest.mark.usefixtures("plain_machine", "empty_folder")

SMALL = {"size": (24, 24), "spp": 4}


def is_as_on_the_cpu(picture, preset):
    expected = render(load(preset), backend="cpu", **SMALL)
    return picture.backend == "cpu" and np.array_equal(picture.pixels, expected.pixels)


def test_a_flame_that_does_not_compile_is_drawn_by_the_next_back_end(host_cuda, monkeypatch):
    refuse_flames(monkeypatch)
    with pytest.warns(GpuIfsWarning, match="(?s)going on with cpu.*cannot compile.*the real cause"):
        assert is_as_on_the_cpu(render(load("julia"), **SMALL), "julia")


@pytest.mark.parametrize(("backend", "status"), [("auto", 0), ("cuda", 1)])
def test_a_command_prints_the_whole_log(host_cuda, monkeypatch, cli, backend, status):
    refuse_flames(monkeypatch)
    found, _, err = cli("render", "julia", "--size=8x8", "--backend", backend)
    assert (found, Path("julia.png").exists()) == (status, not status)
    assert err.splitlines()[1:] == [f"gpu-ifs:   {line}" for line in LOG.splitlines()]


@pytest.mark.parametrize("preset", ["fern", "julia"])
def test_the_log_of_a_real_compiler_is_kept(needs_gl, monkeypatch, preset):
    source = gl.device_source

    def spoilt(path, *macros):
        is_spoilt = preset == "fern" or "flame" in path
        return source(path, *macros) + is_spoilt * "\nint spoilt() { return no_such_name; }\n"

    monkeypatch.setattr(gl, "device_source", spoilt)
    with pytest.raises(MachineError, match=r"(?s)cannot compile.*\n.*no_such_name"):
        render(load(preset), backend="gl", **SMALL)


def test_a_renderer_stays_on_the_back_end_that_it_went_on_with(host_cuda, monkeypatch):
    with Renderer() as auto, Renderer("cuda") as named:
        assert auto.render(load("fern"), **SMALL).backend == "cuda"
        lose_cuda(monkeypatch)
        with pytest.warns(GpuIfsWarning, match="going on with cpu.*LAUNCH_FAILED"):
            assert is_as_on_the_cpu(auto.render(load("fern"), **SMALL), "fern")
        assert auto.backend == "cpu"
        assert is_as_on_the_cpu(auto.render(load("julia"), **SMALL), "julia")
        with pytest.raises(MachineError, match="LAUNCH_FAILED"):
            named.render(load("fern"), **SMALL)


def test_gl_comes_next_if_it_has_hardware(host_cuda, needs_gl, monkeypatch):
    gl_cards(monkeypatch, RADEON)
    refuse_flames(monkeypatch)
    with pytest.warns(GpuIfsWarning, match="going on with gl"):
        assert render(load("julia"), **SMALL).device == RADEON
    with pytest.raises(MachineError, match="cannot compile"):  # No other GPU stands in for this.
        render(load("julia"), device=0, **SMALL)


def test_a_lost_opengl_context_is_left_too(needs_gl, monkeypatch):
    gl_cards(monkeypatch, RADEON)
    with Renderer() as renderer:
        assert renderer.render(load("fern"), **SMALL).backend == "gl"
        monkeypatch.setattr("moderngl.Context.error", "GL_UNKNOWN_ERROR")
        with pytest.warns(GpuIfsWarning, match="going on with cpu.*OpenGL device failed"):
            assert is_as_on_the_cpu(renderer.render(load("fern"), **SMALL), "fern")


def test_escape_goes_on_too(host_cuda, monkeypatch):
    escape(size=(8, 8))
    lose_cuda(monkeypatch)
    with pytest.warns(GpuIfsWarning, match="going on with cpu"):
        found = escape(size=(8, 8))
    assert np.array_equal(found.pixels, escape(size=(8, 8), backend="cpu").pixels)


@pytest.fixture
def job(host_cuda, monkeypatch):
    """A render of several regions into a file, on a GPU that has passed its test."""
    devices.open_backend("cuda").close()
    for name in ("_USUAL_CELLS", "_SMALL_CELLS"):
        monkeypatch.setattr(regions, name, 60**2)
    monkeypatch.setattr(regions, "_TOLERABLE_REPEATS", 99)

    def draw(**options):
        picture = render(load("carpet"), size=(64, 64), spp=4, output="a.npy", **options)
        return picture.backend, np.load("a.npy").tobytes()

    return draw


def test_a_file_that_is_half_written_is_begun_again(job, monkeypatch, finished_regions):
    lose_cuda(monkeypatch, when=lambda: len(finished_regions) == 2)
    with pytest.warns(GpuIfsWarning, match="going on with cpu"):
        assert job() == job(backend="cpu")
    assert [each.name for each in Path().iterdir()] == ["a.npy"]


def test_an_empty_checkpoint_is_begun_again(job, monkeypatch):
    lose_cuda(monkeypatch)
    with pytest.warns(GpuIfsWarning, match="going on with cpu"):
        assert job(checkpoint="c") == job(checkpoint="c", backend="cpu")


def test_a_checkpoint_with_samples_is_kept_for_its_own_back_end(job, monkeypatch, finished_regions):
    with monkeypatch.context() as patch:
        lose_cuda(patch, when=lambda: len(finished_regions) == 2)
        with pytest.raises(MachineError, match="FAILED; the same command will resume from c"):
            job(checkpoint="c")
    with monkeypatch.context() as patch:
        patch.setattr(stand_in.device, "cards", [])
        with pytest.raises(MachineError, match="c was begun on cuda, but"):
            job(checkpoint="c")
    assert job(checkpoint="c") == job(checkpoint="c", backend="cuda")


def test_auto_resumes_on_the_back_end_that_began(job, monkeypatch, finished_regions):
    def interrupt(bar, share_done):
        if len(finished_regions) == 2:
            raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr("gpu_ifs.rendering.context.ProgressBar.show", interrupt)
        job(checkpoint="c", backend="cpu")
    assert job(checkpoint="c") == job(checkpoint="c", backend="cpu")


def test_a_clusters_workers_take_a_device_and_go_on_too(host_cuda, monkeypatch):
    """The worker is a thread of this process, so that it sees the stand-in."""
    distributed = pytest.importorskip("distributed")
    cuda_cards(host_cuda, "first card", "second card")
    settings = {"n_workers": 1, "threads_per_worker": 1, "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(
        processes=False, protocol="tcp", host="127.0.0.1", **settings
    ) as cluster:
        options = SMALL | {"scheduler": cluster.scheduler_address}
        assert "second card" in render(load("fern"), device="second", **options).device
        assert host_cuda.cards_used == {1}
        refuse_flames(monkeypatch)
        with pytest.warns(GpuIfsWarning, match="(?s)going on with cpu.*the real cause"):
            assert is_as_on_the_cpu(render(load("julia"), **options), "julia")


def test_an_error_survives_the_trip_between_processes():
    sent = UnavailableError("gl", "a reason", "a remedy")
    found = pickle.loads(pickle.dumps(sent))
    assert (type(found), str(found), found.remedy) == (UnavailableError, str(sent), "a remedy")
