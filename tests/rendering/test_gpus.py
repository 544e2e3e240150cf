"""Listing a machine's GPUs, and choosing one of them."""

import json
import os
import sys

import moderngl
import pytest

from gpu_ifs import GpuIfsWarning, InputError, MachineError, Renderer, escape, load, render
from gpu_ifs.backends.gpu import adapters, gl_context, probe, windows
from gpu_ifs.rendering import speed
from support.machines import INTEL, LLVMPIPE, RADEON, cuda_cards, gl_cards

pytestmark = pytest.mark.usefixtures("plain_machine")

RTX, TI = "NVIDIA GeForce RTX 3060", "NVIDIA GeForce RTX 3060 Ti"
RTX_ON_GL = f"{RTX}/PCIe/SSE2"


def used(**choice):
    picture = render(load("fern"), size=(8, 8), spp=1, **choice)
    return picture.backend, picture.device


@pytest.fixture
def workstation(host_cuda, needs_gl, monkeypatch):
    """Its GPUs are 0: RTX, 1: TI (on CUDA alone), 2: RADEON, 3: INTEL and 4: LLVMPIPE."""
    cuda_cards(host_cuda, RTX, TI)
    gl_cards(monkeypatch, LLVMPIPE, INTEL, None, RTX_ON_GL, RADEON, LLVMPIPE)


def test_devices_gives_each_gpu_one_number(workstation, cli):
    found = {each["backend"]: each for each in json.loads(cli("devices", "--json")[1])}
    listed = {name: [tuple(gpu.values()) for gpu in each["gpus"]] for name, each in found.items()}
    assert listed == {
        "cuda": [(0, RTX, "discrete"), (1, TI, "discrete")],
        "gl": [
            (0, RTX_ON_GL, "discrete"),
            (2, RADEON, "discrete"),
            (3, INTEL, "integrated"),
            (4, LLVMPIPE, "software"),
        ],
        "cpu": [],
        "numpy": [],
    }
    assert (found["cuda"]["device"], found["gl"]["device"]) == (RTX, RTX_ON_GL)
    rows = [" ".join(line.split()) for line in cli("devices")[1].splitlines()]
    assert f"0 {RTX} discrete cuda, gl" in rows


@pytest.mark.parametrize(
    ("choice", "expected"),
    [
        ({"device": 1}, ("cuda", TI)),
        ({"device": " 3"}, ("gl", INTEL)),
        ({"device": "intel IRIS"}, ("gl", INTEL)),
        ({"device": 6700}, ("gl", RADEON)),
        ({"device": "geforce rtx 3060"}, ("cuda", RTX)),
        ({"device": 0, "backend": "gl"}, ("gl", RTX_ON_GL)),
        ({"device": "llvmpipe"}, ("gl", LLVMPIPE)),
    ],
    ids=str,
)
def test_a_number_or_part_of_a_name_picks_a_gpu(workstation, choice, expected):
    assert used(**choice) == expected


def test_every_way_to_draw_takes_a_device(workstation, host_cuda, cli):
    with Renderer(device="ti") as renderer:
        assert renderer.render(load("julia"), size=(8, 8), spp=1).device == TI
        assert host_cuda.card == 0  # The caller's own CUDA code keeps its card.
        with pytest.raises(TypeError, match="give device to Renderer"):
            renderer.render(load("fern"), device=0)
    assert escape(size=(8, 8), device=1).device == TI
    for command in ("render fern", "escape mandelbrot"):
        out = cli(*command.split(), "--size=8x8", "--device=1", "--json")[1]
        assert json.loads(out)["device"] == TI
    out = cli("bench", "--size=64x48", "--spp=20", "--device=1", "--json")[1]
    assert [each["device"] for each in json.loads(out)] == [TI]
    assert host_cuda.cards_used == {1}


@pytest.mark.parametrize(
    ("device", "cause"),
    [("voodoo", "no GPU has 'voodoo'"), ("rtx", "2 GPUs have 'rtx'"), ("6", "no GPU 6")],
)
def test_a_wrong_or_ambiguous_name_gets_the_list(workstation, cli, device, cause):
    status, _, err = cli("render", "fern", "--device", device)
    assert (status, err.count("\n")) == (2, 1)
    assert cause in err
    assert f"0: {RTX}; 1: {TI}; 2: {RADEON}; 3: {INTEL}; 4: {LLVMPIPE}" in err


@pytest.mark.parametrize("device", ["", " ", True, 1.0, [0]])
def test_what_is_no_name_is_refused(device):
    with pytest.raises(InputError, match="device must be"):
        used(device=device)


def test_a_back_end_that_does_not_reach_the_gpu_says_which_does(workstation):
    with pytest.raises(MachineError, match=r"does not reach GPU 2, AMD.*use --backend gl"):
        used(backend="cuda", device="radeon")
    with pytest.raises(InputError, match="the cpu back end uses none"):
        used(backend="cpu", device=0)


def test_a_card_that_lacks_cupy_is_drawn_on_with_gl(needs_gl, monkeypatch):
    monkeypatch.setattr(probe, "has_nvidia_gpu", lambda: True)
    gl_cards(monkeypatch, INTEL, RTX_ON_GL)
    with pytest.warns(GpuIfsWarning, match="using gl, .*CuPy is not installed"):
        assert used(device=0) == ("gl", RTX_ON_GL)
    with pytest.raises(MachineError, match="CuPy is not installed"):
        used(device=0, backend="cuda")


def test_twin_cards_are_told_apart(host_cuda, needs_gl, monkeypatch):
    cuda_cards(host_cuda, RTX, RTX)
    opened = gl_cards(monkeypatch, RTX_ON_GL, RTX_ON_GL)
    used(device=1, backend="cuda")
    assert (host_cuda.cards_used, opened) == ({1}, [])
    for number in (0, 1):
        used(device=number, backend="gl")
        assert opened[-1] == number


def test_the_default_on_gl_is_the_discrete_gpu(needs_gl, monkeypatch):
    opened = gl_cards(monkeypatch, INTEL, RADEON, LLVMPIPE)
    assert used() == ("gl", RADEON)
    assert 2 not in opened


def test_the_default_on_cuda_is_the_current_gpu_if_that_is_discrete(host_cuda):
    cuda_cards(host_cuda, "Orin", RTX, TI)
    assert used() == ("cuda", RTX)
    host_cuda.select(2)
    assert used() == ("cuda", TI)


@pytest.mark.parametrize(
    ("name", "is_discrete", "is_fast"),
    [
        (RTX_ON_GL, True, True),
        ("NVIDIA A100-SXM4-40GB", True, True),
        ("Tesla T4", True, True),
        ("NVIDIA GeForce GTX 1650", True, True),
        ("NVIDIA GeForce GT 1030/PCIe/SSE2", True, False),
        ("GeForce 940MX/PCIe/SSE2", True, False),
        ("NV137", True, False),
        ("NVIDIA Tegra X1 (nvgpu)/integrated", False, False),
        (RADEON, True, True),
        ("AMD Radeon Graphics (radeonsi, navi31, LLVM 17.0.6, DRM 3.57)", True, True),
        ("AMD Radeon Graphics (radeonsi, renoir, LLVM 17.0.6, DRM 3.57)", False, False),
        ("AMD Radeon 780M (radeonsi, gfx1103_r1, LLVM 17.0.6, DRM 3.57)", False, False),
        ("AMD Radeon(TM) RX Vega 11 Graphics", False, False),
        ("Radeon RX 550 Series", True, False),
        ("Radeon RX 5500 XT", True, True),
        ("Mesa Intel(R) Arc(tm) A770 Graphics (DG2)", True, True),
        ("Intel(R) Arc(TM) Graphics", False, False),
        (INTEL, False, False),
        (f"D3D12 ({RTX})", True, True),
        (LLVMPIPE, False, False),
    ],
)
def test_a_name_tells_the_kind_of_gpu(name, is_discrete, is_fast):
    adapter = adapters.Adapter(0, name, adapters.looks_discrete(name))
    assert (adapter.is_discrete, adapters.is_plainly_fast(adapter)) == (is_discrete, is_fast)


def test_a_gpu_that_windows_withholds_is_listed_with_the_remedy(needs_gl, monkeypatch, cli):
    names = ["Intel(R) UHD Graphics 620", "AMD Radeon RX 6600M"]
    gl_cards(monkeypatch, names[0])
    monkeypatch.setattr(windows, "display_adapters", lambda: names)
    monkeypatch.setattr(speed, "_rate", lambda backend, preset: 1)
    _, out, err = cli("devices")
    assert f"1 {names[1]} discrete none" in " ".join(out.split())
    assert f"OpenGL is not on {names[1]}" in err
    with pytest.raises(MachineError, match=r"does not reach GPU 1.*Settings > System"):
        used(device="6600")


@pytest.mark.parametrize(("before", "during"), [(None, "0x800000001"), ("0x800000000",) * 2])
def test_windows_is_asked_for_the_discrete_gpu_unless_the_user_chose(monkeypatch, before, during):
    monkeypatch.setattr(os, "environ", {"SHIM_MCCOMPAT": before} if before else {})
    monkeypatch.setattr(moderngl, "create_context", lambda **_: os.environ["SHIM_MCCOMPAT"])
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "win32")
        assert gl_context._create_context(0) == during
    assert os.environ.get("SHIM_MCCOMPAT") == before
