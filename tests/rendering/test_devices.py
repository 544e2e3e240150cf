"""Choosing a back end, and refusing one that is missing or wrong."""

from contextlib import closing
from types import SimpleNamespace

import pytest

from gpu_ifs import GpuIfsWarning, MachineError, load, render
from gpu_ifs.backends.cpu import library
from gpu_ifs.backends.gpu import cuda, probe
from gpu_ifs.rendering import devices, speed
from gpu_ifs.rendering.region_render import RegionRender
from support.cuda_host import stand_in
from support.machines import INTEL, LLVMPIPE, RADEON, cuda_cards, gl_cards

pytestmark = pytest.mark.usefixtures("plain_machine")


def chosen(backend="auto", preset="fern", device=None):
    return render(load(preset), size=(8, 8), spp=1, backend=backend, device=device).backend


def test_auto_prefers_cuda(host_cuda):
    assert chosen() == "cuda"


@pytest.mark.parametrize(("name", "expected"), [(LLVMPIPE, "cpu"), (RADEON, "gl")])
def test_auto_takes_gl_only_on_hardware(needs_gl, monkeypatch, name, expected):
    gl_cards(monkeypatch, name)
    assert chosen() == expected


@pytest.mark.parametrize(
    ("right", "wrong", "fault"),
    [
        ("index < item.samples", "index < item.samples / 2u", "counted"),
        ("? column : other", "? other : column", "wrong pixels"),
        ("(color >> 8u) & 255u", "color >> 16u", "colours are wrong"),
    ],
)
def test_a_device_that_computes_wrongly_is_not_used(host_cuda, monkeypatch, right, wrong, fault):
    source = cuda.device_source
    monkeypatch.setattr(cuda, "device_source", lambda name: source(name).replace(right, wrong))
    with pytest.warns(
        GpuIfsWarning, match=f"using cpu, because .* fails the test render: .*{fault}"
    ):
        assert chosen() == "cpu"
    with pytest.raises(MachineError, match=fault):
        chosen("cuda")


@pytest.mark.parametrize("wrong", ["sin_of(x), cos_of(y)", "sin_of(y), sin_of(x)"])
def test_a_device_that_draws_flames_wrongly_still_draws_the_fern(host_cuda, monkeypatch, wrong):
    source, right = cuda.device_source, "point(sin_of(x), sin_of(y))"
    monkeypatch.setattr(
        cuda, "device_source", lambda *given: source(*given).replace(right, f"point({wrong})")
    )
    assert chosen() == "cuda"
    with pytest.warns(GpuIfsWarning, match="going on with cpu, .* test flame: .* wrong pixels"):
        assert chosen(preset="julia") == "cpu"
    with pytest.raises(MachineError, match="fails the test flame"):
        chosen("cuda", "julia")


def test_only_the_first_flame_pays_for_the_test_flame(host_cuda, monkeypatch):
    module, flames = stand_in.RawModule, []

    def counted(code, options):
        flames.append(options == cuda.SPECIALISED_OPTIONS)
        return module(code, options=options)

    monkeypatch.setattr(stand_in, "RawModule", counted)
    for preset, compiled in [("fern", 0), ("julia", 2), ("julia", 1)]:
        flames.clear()
        chosen(preset=preset)
        assert sum(flames) == compiled


def pretend_rates(monkeypatch, **shares):
    """Give the GPU these shares of the CPU's speed, and return the list of what gets timed."""
    timed = []

    def rate(backend, preset):
        timed.append(preset)
        return 1 if backend.name == "cpu" else shares[preset]

    monkeypatch.setattr(speed, "_rate", rate)
    return timed


def test_a_slow_gpu_is_timed_once_and_the_choice_then_stands(needs_gl, monkeypatch, cli):
    opened = gl_cards(monkeypatch, INTEL)
    pretend_rates(monkeypatch, fern=0.4, bloom=0.9)
    with pytest.warns(GpuIfsWarning, match="using cpu, .*slower than cpu; --backend gl uses it"):
        assert chosen() == "cpu"
    timed = pretend_rates(monkeypatch, fern=9, bloom=9)
    opened.clear()
    assert (chosen(), timed, opened) == ("cpu", [], [])
    assert chosen("gl") == chosen(device="iris") == "gl"
    assert "[slower than cpu" in cli("devices")[1]


@pytest.mark.parametrize(("fern", "bloom"), [(0.6, None), (0.1, 1.1)])
def test_a_gpu_that_is_not_clearly_slower_is_kept(host_cuda, monkeypatch, fern, bloom):
    cuda_cards(host_cuda, "NVIDIA GeForce MX150")
    timed = pretend_rates(monkeypatch, fern=fern, bloom=bloom)
    assert chosen() == "cuda"
    assert ("fern" in timed, "bloom" in timed) == (True, bool(bloom))
    pretend_rates(monkeypatch, fern=0, bloom=0)
    assert chosen() == "cuda"


def test_nothing_is_timed_for_a_fast_card_or_for_none(monkeypatch, request):
    timed = pretend_rates(monkeypatch, fern=0, bloom=0)
    assert chosen() == "cpu"
    cuda_cards(request.getfixturevalue("host_cuda"), "NVIDIA GeForce RTX 3060 Laptop GPU")
    assert (chosen(), timed) == ("cuda", [])


def test_a_verdict_that_cannot_be_kept_is_not_acted_on(host_cuda, monkeypatch, tmp_path):
    cuda_cards(host_cuda, "GeForce GT 710")
    (tmp_path / "cache").write_text("a file, where the folder would be")
    timed = pretend_rates(monkeypatch, fern=0, bloom=0)
    assert (chosen(), timed) == ("cuda", [])


def test_a_rate_is_that_of_the_quicker_of_two_long_renders(monkeypatch):
    """The clock is a pretend one, on which a render takes 10 ms and a microsecond a sample."""
    now, sample = [0.0], RegionRender.sample

    def charged(render, *arguments):
        now[0] += 0.01 + sum(render.plan.samples_per_pass) * 1e-6
        sample(render, *arguments)

    monkeypatch.setattr(RegionRender, "sample", charged)
    monkeypatch.setattr(speed, "time", SimpleNamespace(perf_counter=lambda: now[0]))
    with closing(devices.open_backend("cpu")) as backend:
        assert speed._rate(backend, "bloom") == pytest.approx(2**19 / (0.01 + 2**19 * 1e-6))


def test_the_deterministic_method_also_refuses_a_faulty_cpu(monkeypatch):
    monkeypatch.setattr(devices, "find_fault", lambda backend: "the colours are wrong")
    with pytest.raises(MachineError, match="fails the test render"):
        render(load("fern"), size=(8, 8), method="deterministic")


def test_a_gpu_without_cupy_is_pointed_out(monkeypatch):
    monkeypatch.setattr(probe, "has_nvidia_gpu", lambda: True)
    with pytest.warns(GpuIfsWarning, match=r'CuPy is not installed.*install "gpu-ifs\[cuda12\]"'):
        assert chosen() == "cpu"


def test_a_missing_nvrtc_is_pointed_out(host_cuda, monkeypatch):
    def fail(**_):
        raise OSError("libnvrtc.so.12: cannot open shared object file")

    monkeypatch.setattr(stand_in, "RawModule", fail)
    with pytest.warns(GpuIfsWarning, match="libnvrtc.*pip install"):
        assert chosen() == "cpu"


def test_numpy_is_the_last_resort(monkeypatch, tmp_path):
    monkeypatch.setattr(library, "_FOLDER", tmp_path)
    monkeypatch.setattr(library, "load_library", library.load_library.__wrapped__)
    with pytest.warns(GpuIfsWarning, match="using numpy, because the cpu back end .* not built"):
        assert chosen() == "numpy"


def test_asking_for_a_missing_back_end_gives_status_1_and_a_remedy(cli):
    status, out, err = cli("render", "fern", "--backend", "cuda")
    assert (status, out, err.count("\n")) == (1, "", 1)
    assert "pip install" in err
