"""Choosing a back end, and refusing one that is missing or wrong."""

import sys

import pytest

from gpu_ifs import GpuIfsWarning, MachineError, load, render
from gpu_ifs.backends.cpu import library
from gpu_ifs.backends.gpu import cuda, probe
from gpu_ifs.rendering import devices
from support.cuda_host import stand_in


@pytest.fixture(autouse=True)
def plain_machine(monkeypatch):
    monkeypatch.setattr(devices, "_proven", set())
    monkeypatch.setitem(sys.modules, "cupy", None)
    monkeypatch.setattr(probe, "has_nvidia_gpu", lambda: False)
    monkeypatch.setattr(probe, "may_have_gl_hardware", lambda: False)


def chosen(backend="auto"):
    return render(load("fern"), size=(8, 8), spp=1, backend=backend).backend


def test_auto_prefers_cuda(host_cuda):
    assert chosen() == "cuda"


@pytest.mark.parametrize(("software", "expected"), [(True, "cpu"), (False, "gl")])
def test_auto_takes_gl_only_on_hardware(needs_gl, monkeypatch, software, expected):
    monkeypatch.setattr(probe, "may_have_gl_hardware", lambda: True)
    monkeypatch.setattr(probe, "is_software", lambda device: software and "thread" not in device)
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
