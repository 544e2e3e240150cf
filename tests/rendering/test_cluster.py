"""A real Dask cluster on this machine, started as a user would start one."""

import json
import socket
import subprocess
import sys
import time
from contextlib import ExitStack

import numpy as np
import pytest

from gpu_ifs import MachineError, load, render
from gpu_ifs.backends.registry import BACKENDS
from gpu_ifs.rendering import cluster, regions
from gpu_ifs.rendering.checkpoint import checkpoint
from gpu_ifs.rendering.context import ProgressBar
from support import DATA
from support.frames import frames_of

JOB = {"size": (200, 240), "samples": 6e7, "bits": 16, "backend": "cpu"}
LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


@pytest.fixture(scope="module")
def dask(tmp_path_factory):
    """The scheduler's address, and a way to start a worker."""
    folder = tmp_path_factory.mktemp("dask")
    with ExitStack() as stack:

        def start(*arguments):
            quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
            command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK]
            process = stack.enter_context(subprocess.Popen(command, cwd=folder, **quiet))
            stack.callback(process.kill)
            return process

        described = folder / "scheduler.json"
        scheduler = start("scheduler", "--port", "0", "--scheduler-file", described)
        while not (described.exists() and described.read_text().endswith("}")):
            assert scheduler.poll() is None
            time.sleep(0.05)
        address = json.loads(described.read_text())["address"]

        def worker():
            return start("worker", address, "--nthreads", "1", "--no-nanny")

        worker()
        yield address, worker


@pytest.fixture(autouse=True)
def patient(monkeypatch):
    monkeypatch.setattr(cluster, "_SECONDS_BEFORE_ASKING_FOR_WORKERS", 120)


@pytest.fixture(params=["one region", "many regions"])
def cut(request, monkeypatch):
    if request.param == "many regions":
        monkeypatch.setattr(regions, "_SMALL_CELLS", 100**2)
        monkeypatch.setattr(regions, "_TOLERABLE_REPEATS", 99)
    monkeypatch.setitem(BACKENDS, "cpu", BACKENDS["cpu"]._replace(task_samples=2**22))


def assert_same(picture, expected):
    assert np.array_equal(picture.pixels, expected.pixels)
    assert np.array_equal(picture.density, expected.density)
    assert (picture.samples, picture.plotted) == (expected.samples, expected.plotted)


def test_a_flame_is_the_same_as_on_one_machine(dask, cut):
    flame, options = load("bloom"), JOB | {"size": (80, 60), "samples": 6e6}
    assert_same(render(flame, scheduler=dask[0], **options), render(flame, **options))


def test_a_worker_killed_midway_changes_nothing(dask, cut, monkeypatch):
    from distributed import Client

    address, start_worker = dask
    doomed = start_worker()
    with Client(address, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=120)

    def kill_midway(_, share_done):
        if 0.3 < share_done < 1:
            doomed.kill()

    monkeypatch.setattr(ProgressBar, "show", kill_midway)
    picture = render(load("fern"), scheduler=address, **JOB)
    assert doomed.wait(10) != 0
    assert picture.device.startswith("2 Dask workers")
    assert_same(picture, render(load("fern"), **JOB))


def test_a_cluster_checkpoint_resumes_anywhere(dask, cut, monkeypatch, tmp_path):
    def stop_midway(_, share_done):
        if share_done > 0.3:
            raise KeyboardInterrupt

    monkeypatch.setattr(checkpoint.Checkpoint, "is_due", lambda _: True)
    options = JOB | {"checkpoint": tmp_path / "c"}
    for scheduler in (dask[0], None):
        with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
            patch.setattr(ProgressBar, "show", stop_midway)
            render(load("fern"), scheduler=dask[0], **options)
        assert (tmp_path / "c").stat().st_size > 5000  # The plan alone is under 2,000 bytes.
        assert_same(
            render(load("fern"), scheduler=scheduler, **options), render(load("fern"), **JOB)
        )


def test_a_workers_error_comes_back_as_one_message(dask, cli):
    status, _, err = cli("render", "fern", "--scheduler", dask[0], "--backend", "cpuu")
    assert (status, err.count("\n")) == (2, 1)
    assert "did you mean 'cpu'" in err


def test_no_scheduler(monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.5)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        with pytest.raises(MachineError, match="no Dask scheduler answers"):
            render(load("fern"), scheduler=f"tcp://127.0.0.1:{silent.getsockname()[1]}")


def test_no_dask(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(MachineError, match=r"pip install \"gpu-ifs\[cluster\]\""):
        render(load("fern"), scheduler="tcp://127.0.0.1:8786")


def test_a_flame_beyond_flam3_is_the_same_on_a_cluster(dask):
    scene, job = load(DATA / "scene_version_3.toml"), {"samples": 1e6, "backend": "cpu"}
    assert np.array_equal(
        render(scene, scheduler=dask[0], **job).pixels, render(scene, **job).pixels
    )


@pytest.mark.parametrize(
    ("name", "motion"), [("bloom", {}), ("fern", {"zoom_to": "1e40", "shutter": 0.01})]
)
def test_a_cluster_makes_the_same_frames(dask, tmp_path, monkeypatch, name, motion):
    monkeypatch.chdir(tmp_path)
    job = {"size": (48, 32), "spp": 30, "frames": 4, "backend": "cpu", **motion}
    here = frames_of(load(name), **job)
    monkeypatch.setattr("gpu_ifs.rendering.batches.render_still", None)
    assert np.array_equal(frames_of(load(name), scheduler=dask[0], **job), here)
