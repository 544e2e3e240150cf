"""`gpu-ifs bench`: its sweep, its clock, and the check that a wrong result gets no rate."""

import json
import time
from contextlib import closing
from pathlib import Path

import pytest
from PIL import Image

from gpu_ifs import load
from gpu_ifs.backends.cpu import backend as cpu
from gpu_ifs.backends.gpu import cuda
from gpu_ifs.backends.registry import BACKENDS
from gpu_ifs.bench import sweep, trial, tuning
from gpu_ifs.bench.trial import run_trial
from gpu_ifs.rendering import devices
from gpu_ifs.rendering.settings import Budget, RenderSettings

SMALL = ("--size", "96x64", "--samples", "3e5")


def test_the_sweep_gives_a_table_json_and_a_plot(cli, monkeypatch):
    monkeypatch.setattr("gpu_ifs.cli.bench._SECONDS", 0.05)
    monkeypatch.setattr("gpu_ifs.cli.bench.SIZES", ((64, 36), (128, 72)))
    monkeypatch.setattr("gpu_ifs.rendering.settings.DEFAULT_SIZE", (128, 72))
    monkeypatch.setattr(sweep, "_SECONDS_PER_POINT", 0.02)
    monkeypatch.setattr(sweep, "_SECONDS_PER_BACK_END", 1e9)
    monkeypatch.setattr(trial, "_SAMPLES", 2**16)
    status, table, _ = cli("bench", "--backend", "cpu", "--plot", "a.png", "-o", "a.json")
    (found,) = json.loads(Path("a.json").read_text())
    runs = found["runs"]
    assert (status, table.count("passed")) == (0, 7)
    assert found["device"] in table
    assert [each["size"] for each in runs[:2]] == [[128, 72], [64, 36]]
    assert [each["walkers"] for each in runs] == [None, None, *BACKENDS["cpu"].bench_walkers]
    for each in runs:
        assert each["samples_per_second"] == each["samples"] / each["seconds"]
        assert 0 < each["walking_seconds"] < each["seconds"]
    with Image.open("a.png") as plot:
        assert len(plot.getcolors(2**24)) > 100


@pytest.mark.parametrize("backend", ["gl", "cuda-host"], indirect=True)
def test_a_gpu_also_times_each_way_to_run_a_flame(cli, backend, monkeypatch):
    monkeypatch.setattr("gpu_ifs.cli.bench._SECONDS", 0.01)
    monkeypatch.setattr(sweep, "_SECONDS_PER_BACK_END", 0)
    monkeypatch.setattr(tuning, "_samples_in_time", lambda *given: 2**17)
    monkeypatch.setattr(trial, "_SAMPLES", 2**17)
    status, table, _ = cli("bench", "--backend", backend, "--size", "64x36", "-o", "a.json")
    tried = json.loads(Path("a.json").read_text())[0]["flame_candidates"]
    assert (status, table.count("passed")) == (0, 7)
    assert all(each["walking_samples_per_second"] > 0 for each in tried)
    assert {each["flame"] for each in tried} == {"bloom"}
    for choice, count in ("walkers", 3), ("group_size", 3), ("map_for_each_warp", 2):
        assert len({each[choice] for each in tried}) == count


def test_a_single_run_can_be_plotted(cli):
    assert cli("bench", "--backend", "cpu", "--plot", "a.png", *SMALL)[0] == 0
    with Image.open("a.png") as plot:
        assert len(plot.getcolors(2**24)) > 100


def test_every_back_end_passes(cli, backend):
    (found,) = json.loads(cli("bench", "--backend", backend, "--json", *SMALL)[1])
    assert (found["fault"], found["samples"]) == (None, 300_000)


@pytest.mark.parametrize("source", ["sierpinski", "cantor", "spiral", "tetrahedron", "bloom"])
def test_right_pictures_of_other_kinds_pass(cli, source):
    assert cli("bench", source, "--backend", "cpu", *SMALL)[0] == 0


@pytest.mark.parametrize(
    ("right", "wrong", "fault"),
    [
        ("if (projected.inside)", "if (projected.inside && lane % 8u != 0u)", "density"),
        ("(item.b * y + offset.e)", "(item.b * y + offset.e + 0.9f)", "density"),
        ("+ map.color_offset", "+ 0.5f * map.color_offset", "colour"),
    ],
)
def test_a_wrong_result_gets_no_rate(cli, host_cuda, monkeypatch, right, wrong, fault):
    source = cuda.device_source
    assert right in source("cuda/walk.cu")
    monkeypatch.setattr(cuda, "device_source", lambda name: source(name).replace(right, wrong))
    monkeypatch.setattr(devices, "find_fault", lambda backend: None)
    monkeypatch.setattr(devices, "_proven", set())
    status, out, err = cli("bench", "--backend", "cuda", "--json", *SMALL, "--supersample", 1)
    (found,) = json.loads(out)
    assert (status, found["samples_per_second"]) == (1, None)
    assert fault in found["fault"]
    assert "the cuda back end drew a wrong picture" in err


def test_no_more_walkers_run_than_were_asked_for(monkeypatch):
    counts, plot = [], cpu.CpuFilm.plot
    monkeypatch.setattr(
        cpu.CpuFilm, "plot", lambda *given: counts.append(len(given[1])) or plot(*given)
    )
    with closing(cpu.CpuBackend()) as device:
        trial = run_trial(RenderSettings(load("fern"), (200, 300), Budget(10**6)), device, 256)
    assert max(counts) * device.profile.lanes == 256
    assert trial.picture.plotted == pytest.approx(10**6, rel=1e-4)


def test_compiling_and_checking_are_off_the_clock(monkeypatch):
    """On a clock of our own, which moves only where we say."""
    now = [0.0]
    monkeypatch.setattr(time, "perf_counter", lambda: now[0])
    for owner, name, seconds in [
        (cpu.CpuBackend, "compile", 1000),
        (cpu.CpuFilm, "read", 100),
        (cpu.CpuFilm, "tone_map", 10),
        (cpu.CpuFilm, "plot", 1),
    ]:

        def slowed(*given, method=getattr(owner, name), seconds=seconds):  # noqa: B008
            now[0] += seconds
            return method(*given)

        monkeypatch.setattr(owner, name, slowed)
    with closing(cpu.CpuBackend()) as device:
        trial = run_trial(RenderSettings(load("julia"), (64, 64), Budget(10**5)), device)
    assert (trial.seconds, trial.walking_seconds) == (11, 1)
