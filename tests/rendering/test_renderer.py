"""A Renderer keeps its device and its buffers, and no picture shows a trace of the one before."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

from gpu_ifs import InputError, MachineError, Renderer, load, render
from gpu_ifs.backends.cpu.backend import CpuFilm
from gpu_ifs.rendering import regions
from support.cuda_host import stand_in

SMALL = {"size": (40, 30), "spp": 10}


def same(one, other):
    counts = [(each.samples, each.plotted, each.backend) for each in (one, other)]
    arrays = zip((one.pixels, one.density), (other.pixels, other.density), strict=True)
    return counts[0] == counts[1] and all(np.array_equal(*pair) for pair in arrays)


def test_its_pictures_are_those_of_render_whatever_came_before(backend):
    jobs = [("fern", (50, 40)), ("tetrahedron", (30, 60)), ("julia", (20, 20)), ("fern", (64, 64))]
    jobs += [("julia", (70, 70)), ("tetrahedron", (8, 8)), ("fern", (50, 40))]
    jobs = [job for job in jobs if backend != "numpy" or job[0] != "julia"]
    with Renderer(backend=backend) as renderer:
        assert renderer.backend == backend
        kept = [renderer.render(load(name), size=size, spp=8, seed=1) for name, size in jobs]
    for picture, (name, size) in zip(kept, jobs, strict=True):
        assert same(picture, render(load(name), size=size, spp=8, seed=1, backend=backend))
        assert picture.device == renderer.device


def test_a_second_picture_compiles_and_allocates_nothing(host_cuda, monkeypatch):
    with Renderer("cuda") as renderer:
        renderer.render(load("julia"), **SMALL)
        empty, sizes = stand_in.empty, []
        monkeypatch.setattr(stand_in, "RawModule", None)
        monkeypatch.setattr(stand_in, "empty", lambda *how: sizes.append(how) or empty(*how))
        picture = renderer.render(load("julia"), seed=1, **SMALL)
    assert not sizes
    assert picture.plotted > 10_000


def test_regions_files_checkpoints_and_other_methods_work_too(empty_folder, monkeypatch):
    monkeypatch.setattr(regions, "_USUAL_CELLS", 30**2)
    monkeypatch.setattr(regions, "_TOLERABLE_REPEATS", 99)
    fern = load("fern")
    with Renderer("numpy") as renderer:
        exact = renderer.render(fern, method="deterministic", **SMALL)
        renderer.render(fern, output="ours.png", checkpoint="c", **SMALL)
        assert renderer.render(fern, size=(40, 30), time=0.05).density.sum() == pytest.approx(1)
    assert same(exact, render(fern, method="deterministic", **SMALL))
    render(fern, output="alone.png", backend="numpy", **SMALL)
    assert Path("ours.png").read_bytes() == Path("alone.png").read_bytes()


def test_it_goes_on_after_an_interruption_or_a_refusal(monkeypatch):
    plot = CpuFilm.plot

    def plot_and_stop(*given):
        plot(*given)
        raise KeyboardInterrupt

    with Renderer("cpu") as renderer:
        first = renderer.render(load("julia"), **SMALL)
        with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
            patch.setattr(CpuFilm, "plot", plot_and_stop)
            renderer.render(load("julia"), **SMALL)
        with pytest.raises(InputError, match="diverges"):
            renderer.render(load("2x; 2x + 1"))
        assert same(first, renderer.render(load("julia"), **SMALL))


def test_threads_may_share_one(flame_backend):
    def picture(seed):
        return renderer.render(load("fern"), seed=seed, **SMALL)

    with Renderer(flame_backend) as renderer, ThreadPoolExecutor(3) as pool:
        assert all(map(same, list(pool.map(picture, range(6))), map(picture, range(6))))


def test_misuse_is_explained():
    with pytest.raises(InputError, match="no back end is named 'cpus'"):
        Renderer("cpus")
    with Renderer("numpy") as renderer:
        with pytest.raises(TypeError, match=r"give backend to Renderer\(\)"):
            renderer.render(load("fern"), backend="cpu")
        with pytest.raises(TypeError, match="no keyword 'sise'; did you mean 'size'"):
            renderer.render(load("fern"), sise=(8, 8))
        with pytest.raises(MachineError, match="draws no flames"):
            renderer.render(load("julia"), **SMALL)
    renderer.close()
    with pytest.raises(InputError, match="closed"):
        renderer.render(load("fern"))


def test_a_checkpoint_and_an_output_may_be_under_the_home_folder(tmp_path, monkeypatch):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    render(load("fern"), output="~/a.png", checkpoint="~/c", **SMALL)
    assert (tmp_path / "a.png").exists()
    assert not (tmp_path / "c").exists()
    with pytest.raises(InputError, match="must be different files"):
        render(load("fern"), output="~/b.png", checkpoint=tmp_path / "b.png")
