"""CUDA without a device: NVRTC compiles the real source, and the stand-in is true to CuPy."""

import inspect
import re
import weakref
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from benchmarks.cuda_kernels import (
    Usage,
    compile_as_cupy_does,
    disassembled,
    occupancy,
    steps_before_waiting,
    usages,
)
from benchmarks.flam3_oracle import scene_of
from gpu_ifs import MachineError, Renderer, load, render
from gpu_ifs.backends.gpu import cuda, launches
from gpu_ifs.shader_files import device_source
from support.cuda_host import stand_in
from support.driving import film_spec
from support.flames import GROUPS, sampler

ARCHITECTURES = [61, 70, 75, 80, 86, 89, 90, 100, 120]


@pytest.fixture
def cupy():
    return pytest.importorskip("cupy", reason='needs pip install ".[cuda12]"')


@pytest.fixture
def nvrtc(cupy):
    return pytest.importorskip("cuda.bindings.nvrtc")


@pytest.mark.parametrize("path", cuda.MODULES)
def test_compiles_without_spills_for_every_architecture(nvrtc, path):
    oldest = 61 if nvrtc.nvrtcVersion()[1] == 12 else 75
    for architecture in (each for each in ARCHITECTURES if each >= oldest):
        log = compile_as_cupy_does(path, architecture).log
        assert "warning" not in re.sub(".*Architectures prior to.*", "", log).lower()
        assert sorted(usages(log)) == sorted(cuda.MODULES[path])
        for usage in usages(log).values():
            assert (usage.spilled_bytes, usage.local_bytes) == (0, 0)
            # Two blocks of 512 threads fit a multiprocessor's 65,536 registers.
            assert usage.registers <= 64
            assert usage.shared_bytes <= 48 * 1024


def test_spills_and_local_memory_would_be_seen(nvrtc, monkeypatch):
    monkeypatch.setattr(
        cuda, "SPECIALISED_OPTIONS", (*cuda.SPECIALISED_OPTIONS, "--maxrregcount=16")
    )
    monkeypatch.setattr(
        "benchmarks.cuda_kernels.device_source",
        lambda *given: device_source(*given).replace("__launch_bounds__(FLAME_GROUP_SIZE)", ""),
    )
    usage = usages(compile_as_cupy_does("cuda/flame.cu", 86, load("bloom").system).log)["flame"]
    assert usage.spilled_bytes > 0
    assert usage.local_bytes > 0


@pytest.mark.parametrize(
    ("registers", "shared_bytes", "threads", "warps"),
    [(40, 32768, 512, 48), (41, 0, 512, 32), (32, 33792, 512, 32), (48, 0, 128, 40)],
)
def test_occupancy_counts_whole_blocks(registers, shared_bytes, threads, warps):
    assert occupancy(Usage(registers, 0, 0, shared_bytes), threads) == warps / 48


@pytest.mark.parametrize("architecture", [86, 120])
def test_the_affine_kernel_fills_a_multiprocessor(nvrtc, architecture):
    usage = usages(compile_as_cupy_does("cuda/walk.cu", architecture).log)["plot"]
    assert usage.shared_bytes == 8 * launches.TILE_CELLS
    assert occupancy(usage, launches.GROUP_SIZE) == 1


@pytest.mark.parametrize("names", GROUPS, ids=lambda names: names[0])
def test_every_variation_compiles_without_spills(nvrtc, names):
    scene = scene_of(sampler(names))
    oldest = 61 if nvrtc.nvrtcVersion()[1] == 12 else 75
    for architecture in (oldest, 120):
        log = compile_as_cupy_does("cuda/flame.cu", architecture, scene.system).log
        assert "warning" not in re.sub(".*Architectures prior to.*", "", log).lower()
        assert " 0 bytes stack frame, 0 bytes spill stores, 0 bytes spill loads" in log


@pytest.mark.parametrize(
    ("path", "kernel", "atomics"),
    [
        ("cuda/walk.cu", "plot", ["shared.add.u32", "global.add.u64", "global.cas.b32"]),
        ("cuda/walk.cu", "scatter", ["global.add.u64", "global.cas.b32"]),
        ("cuda/flame.cu", "flame", ["global.add.u64", "global.cas.b32"]),
        ("cuda/estimate.cu", "estimate", ["global.max.u32"]),
    ],
)
def test_what_threads_share_is_changed_by_atomics(nvrtc, path, kernel, atomics):
    """The stand-in runs one thread at a time, so it could not see a plain add."""
    ptx = compile_as_cupy_does(path, 86, load("bloom").system if kernel == "flame" else None).ptx
    code = ptx.partition(f".entry {kernel}(")[2].partition(".entry")[0]
    assert all(re.search(rf"(atom|red)\.{each}", code) for each in atomics)
    # Only the store has 64-bit words.
    assert not re.search(r"st\.global\.[bu]64", code)


@pytest.mark.parametrize("architecture", [86, 120])
def test_a_flame_steps_on_while_its_add_is_under_way(nvrtc, monkeypatch, architecture):
    def instructions_before_waiting():
        cubin = compile_as_cupy_does("cuda/flame.cu", architecture, load("bloom").system).cubin
        return steps_before_waiting(disassembled(cubin, "flame"))[0]

    def with_the_add_after_the_step(*given):
        lines = r"(start_deposits\(store, deposits\);)(\s+Add next = .*;)"
        return re.sub(lines, r"\2\1", device_source(*given))

    overlapping = instructions_before_waiting()
    monkeypatch.setattr("benchmarks.cuda_kernels.device_source", with_the_add_after_the_step)
    assert overlapping > 2 * instructions_before_waiting()


def test_the_affine_kernels_write_to_device_memory_by_atomics_alone(nvrtc):
    ptx = compile_as_cupy_does("cuda/walk.cu", 86).ptx
    writers = [part.split("(")[0] for part in ptx.split(".entry ")[1:] if "st.global" in part]
    assert writers == ["advance"]


@pytest.mark.parametrize("path", ["cuda/walk.cu", "cuda/flame.cu"])
def test_a_map_loads_four_words_at_a_time(nvrtc, path):
    ptx = compile_as_cupy_does(path, 86, load("bloom").system if "flame" in path else None).ptx
    assert "ld.global.nc.v4" in ptx


@pytest.mark.parametrize(
    "name",
    [
        "asarray",
        "empty",
        "cuda.MemoryPointer.memset_async",
        "get_default_memory_pool",
        "cuda.MemoryPointer.copy_from_host_async",
        "cuda.MemoryPointer.copy_to_host_async",
        "cuda.alloc_pinned_memory",
        "cuda.get_elapsed_time",
        "RawModule",
        "RawModule.get_function",
        "RawKernel.__call__",
        "ndarray.get",
        "ndarray.set",
        *(f"cuda.runtime.{name}" for name in vars(stand_in.cuda.runtime)),
    ],
)
def test_stand_in_takes_only_what_cupy_takes(cupy, name):
    real, ours = cupy, stand_in
    for part in name.split("."):
        real, ours = getattr(real, part), getattr(ours, part.replace("ndarray", "DeviceArray"))
    listed = re.match(r"[\w.]+\((.*)\)", real.__doc__ or "")
    theirs = (
        re.findall(r"(\w+)(?:=[^,]*)?(?:, |$)", listed[1])
        if listed
        else list(inspect.signature(real).parameters)
    )
    mine = inspect.signature(ours).parameters.values()
    positional = [each.name for each in mine if each.kind != each.KEYWORD_ONLY]
    assert theirs[: len(positional)] == positional
    assert {each.name for each in mine} <= set(theirs)


def test_stand_in_fails_as_cupy_does(cupy):
    assert issubclass(cupy.cuda.memory.OutOfMemoryError, MemoryError)
    assert issubclass(cupy.cuda.driver.CUDADriverError, RuntimeError)
    assert issubclass(cupy.cuda.runtime.CUDARuntimeError, RuntimeError)
    assert callable(cupy.cuda.MemoryPool.free_all_blocks)
    assert callable(cupy.cuda.Stream.synchronize)
    assert hasattr(cupy.cuda.Event, "done")


@pytest.mark.parametrize(
    ("grid", "block", "change"),
    [
        ((1,), (512,), lambda args: args[:-1]),
        ((1,), (512,), lambda args: (*args[:-1], 1)),
        ((1,), (512,), lambda args: (*args[:-1], np.float32(1))),
        ((1,), (512,), lambda args: (args[0].get(), *args[1:])),
        ((1,), (1024,), tuple),
        ((0,), (512,), tuple),
        ((2,), (512,), tuple),  # One block too many writes past the pool.
    ],
)
def test_stand_in_refuses_a_wrong_launch(host_cuda, grid, block, change):
    def zeros(*given):
        return stand_in.asarray(np.zeros(*given))

    advance = stand_in.RawModule(device_source("cuda/walk.cu")).get_function("advance")
    tables = zeros((2, 8), np.uint32), zeros((2, 2), np.uint32), np.uint32(31)
    arguments = (
        *tables,
        np.uint32(0),
        zeros((3, 512), np.float32),
        np.uint32(512),
        zeros(3, np.float32),
        *np.uint32([0, 1, 2, 3]),
    )
    advance((1,), (512,), arguments)
    host_cuda.synchronize()
    with pytest.raises((TypeError, ValueError, RuntimeError)):
        advance(grid, block, change(arguments))
        host_cuda.synchronize()


def test_a_large_job_warms_up_a_million_walkers_once(host_cuda):
    picture = render(load("sierpinski"), size=(64, 64), samples=2**26, backend="cuda")
    sizes = [(name, grid[0] * block[0]) for name, grid, block in host_cuda.launches]
    ours = sizes[sizes.index(("advance", 2**20)) :]
    assert [name for name, _ in ours].count("advance") == 2  # The first only fills the pool.
    assert sum(threads for name, threads in ours if name == "plot") >= 2**20
    assert picture.plotted == 2**26


def test_a_restart_lets_go_of_the_old_memory_before_it_empties_the_pool(host_cuda, monkeypatch):
    """Or a growing window would leave a sheet behind in CuPy's pool at every size."""
    empty, made, held = stand_in.empty, weakref.WeakValueDictionary(), []
    pool = SimpleNamespace(free_all_blocks=lambda: held.append(list(made)))
    monkeypatch.setattr(stand_in, "get_default_memory_pool", lambda: pool)
    monkeypatch.setattr(stand_in, "empty", lambda *given: made.setdefault(given, empty(*given)))
    film = cuda.open_backend().film(spec := film_spec("bloom", 8, 8))
    film.wait()
    assert ((128,), np.uint64) in made
    film.restart(replace(spec, width=90))
    assert len(held) == 2
    assert ((128,), np.uint64) not in held[1]


@pytest.mark.parametrize("name", ["fern", "bloom"])
def test_no_wait_before_the_last_launch_leaves_the_queue_empty(host_cuda, name):
    with Renderer("cuda") as renderer:
        renderer.render(load(name), size=(8, 8), spp=1)
        host_cuda.waits.clear()
        renderer.render(load(name), size=(64, 64), samples=5e6)
        early = [left for before, left in host_cuda.waits if before < len(host_cuda.launches)]
    assert early
    assert all(early)


def test_a_small_card_renders_in_regions(host_cuda):
    options = {"size": (400, 400), "spp": 1, "backend": "cuda"}
    roomy = render(load("carpet"), **options)
    host_cuda.free_bytes = 2**22
    assert np.array_equal(render(load("carpet"), **options).pixels, roomy.pixels)


def test_running_out_of_device_memory_is_a_machine_error(host_cuda, monkeypatch):
    render(load("fern"), size=(8, 8), spp=1, backend="cuda")
    host_cuda.free_bytes = 2**20
    monkeypatch.setattr(stand_in.cuda.runtime, "memGetInfo", lambda: (2**31, 2**31))
    with pytest.raises(MachineError, match="GPU is out of memory"):
        render(load("fern"), size=(800, 800), spp=1, backend="cuda")


def test_running_out_of_host_memory_is_not_blamed_on_the_gpu(host_cuda, monkeypatch):
    render(load("fern"), size=(8, 8), spp=1, backend="cuda")
    monkeypatch.setattr(stand_in.cuda, "alloc_pinned_memory", lambda *_: np.empty(2**60, np.uint8))
    with pytest.raises(MemoryError):
        render(load("fern"), size=(8, 8), spp=1, backend="cuda")
