"""However a render is cut short, the same command ends in the same bytes."""

import errno
import itertools
import os
import signal
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

from gpu_ifs import GpuIfsWarning, InputError, MachineError, load, render
from gpu_ifs.integrators import base, registry
from gpu_ifs.rendering import executor, regions
from gpu_ifs.rendering.checkpoint import checkpoint, journal
from gpu_ifs.rendering.region_render import RegionRender
from support import DATA

JOB = {"size": (60, 80), "samples": 400_000, "bits": 16}


@pytest.fixture(autouse=True)
def small_steps(monkeypatch, tmp_path):
    """Several regions, several passes, and a save after every short slice."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(regions, "_SMALL_CELLS", 90**2)
    monkeypatch.setattr(regions, "_TOLERABLE_REPEATS", 99)
    monkeypatch.setattr(base, "MAX_SAMPLES_PER_PASS", 150_000)
    monkeypatch.setattr(executor, "_FIRST_SLICE", 110_000)
    monkeypatch.setattr(executor, "_SLICE_SECONDS", 1e9)
    monkeypatch.setattr(executor, "_MAX_GROWTH", 1)
    monkeypatch.setattr(checkpoint.Checkpoint, "is_due", lambda _: True)


def interrupted(saves, preset="fern", **options):
    """Ctrl-C comes just after a region under way has been saved for the `saves`-th time."""
    save, calls = checkpoint.Checkpoint.save_partial, itertools.count(1)

    def save_and_stop(*arguments):
        save(*arguments)
        if next(calls) == saves:
            raise KeyboardInterrupt

    with pytest.MonkeyPatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(checkpoint.Checkpoint, "save_partial", save_and_stop)
        render(load(preset), checkpoint="c", **JOB | options)


def test_resuming_gives_the_unbroken_picture_and_repeats_no_work(backend, monkeypatch):
    whole = render(load("fern"), backend=backend, **JOB)
    starts, walk = [], RegionRender.sample

    def recorded(region_render, start, *rest):
        starts.append((region_render.region, start))
        walk(region_render, start, *rest)

    monkeypatch.setattr(RegionRender, "sample", recorded)
    for saves in (1, 2):
        interrupted(saves, backend=backend)
    resumed = render(load("fern"), checkpoint="c", backend=backend, **JOB)
    assert len(set(starts)) == len(starts)
    assert np.array_equal(resumed.pixels, whole.pixels)
    assert np.array_equal(resumed.density, whole.density)
    assert resumed.plotted == whole.plotted
    assert not Path("c").exists()


def test_a_flame_resumes_to_the_unbroken_picture(flame_backend):
    options = {"backend": flame_backend, "size": (44, 30)}
    whole = render(load("wheel"), **JOB | options)
    for saves in (1, 2):
        interrupted(saves, "wheel", **options)
    resumed = render(load("wheel"), checkpoint="c", **JOB | options)
    assert np.array_equal(resumed.pixels, whole.pixels)
    assert np.array_equal(resumed.density, whole.density)


def test_a_crash_or_full_disk_at_any_write_is_survived(monkeypatch):
    """Each write in turn is torn in half, and the run ends there."""
    render(load("fern"), output="whole.tif", **JOB)
    write = journal.Journal._write
    for number in range(1, 13):
        calls = itertools.count(1)

        def torn(self, start, parts, calls=calls, number=number):
            if next(calls) < number:
                return write(self, start, parts)
            if start:  # The header is one sector, which a disk writes whole or not at all.
                write(self, start, [b"".join(parts)[: sum(map(len, parts)) // 2]])
            raise OSError(errno.ENOSPC, "No space left on device")

        with monkeypatch.context() as patch, pytest.raises(MachineError, match="No space left"):
            patch.setattr(journal.Journal, "_write", torn)
            render(load("fern"), output="a.tif", checkpoint="c", **JOB)
        assert sorted(path.name for path in Path().iterdir()) == ["c", "whole.tif"]
        render(load("fern"), output="a.tif", checkpoint="c", **JOB)
        assert Path("a.tif").read_bytes() == Path("whole.tif").read_bytes()
        Path("a.tif").unlink()


def test_damage_anywhere_is_refused_and_left_untouched():
    interrupted(3)
    good = Path("c").read_bytes()
    places = [*range(0, 80, 3), *range(80, len(good), len(good) // 30), len(good) - 1]
    flipped = [good[:at] + bytes([good[at] ^ 4]) + good[at + 1 :] for at in places]
    for bad in [*flipped, good[:-1], good[: len(good) // 2], good[:30], b"", b"my notes"]:
        Path("c").write_bytes(bad)
        with pytest.raises(InputError, match=r"cannot use the checkpoint c: .*damaged"):
            render(load("fern"), checkpoint="c", **JOB)
        assert Path("c").read_bytes() == bad


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"seed": 1}, "seed"),
        ({"size": (61, 80)}, "size"),
        ({"samples": 5}, "sample count"),
        ({"zoom": 2}, "frame"),
        ({"palette": "ember"}, "tone"),
        ({"backend": "numpy"}, "back end"),
        ({"output": "a.npy"}, "kind of output"),
    ],
)
def test_another_jobs_checkpoint_is_refused_and_left_untouched(change, named):
    interrupted(3)
    before = Path("c").read_bytes()
    with pytest.raises(InputError, match=f"checkpoint c: it belongs to another job, .*{named}"):
        render(load("fern"), checkpoint="c", **JOB | change)
    assert Path("c").read_bytes() == before


def test_a_newer_version_is_refused(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(journal, "VERSION", 2)
        interrupted(2)
    with pytest.raises(InputError, match="version 2, so it needs a newer gpu-ifs"):
        render(load("fern"), checkpoint="c", **JOB)


def test_threads_and_memory_may_change_between_runs(monkeypatch):
    interrupted(3, threads=1)
    monkeypatch.setattr(regions, "_SMALL_CELLS", 2**20)
    resumed = render(load("fern"), checkpoint="c", threads=3, **JOB)
    assert np.array_equal(resumed.pixels, render(load("fern"), **JOB).pixels)


def test_another_plan_keeps_the_finished_regions(monkeypatch):
    interrupted(3)
    monkeypatch.setattr(checkpoint, "_fingerprint", lambda plan: "another")
    with pytest.warns(GpuIfsWarning, match="redoing one region"):
        resumed = render(load("fern"), checkpoint="c", **JOB)
    assert np.array_equal(resumed.pixels, render(load("fern"), **JOB).pixels)


@pytest.mark.filterwarnings("ignore:.*redoing one region")
def test_a_version_1_checkpoint_resumes():
    """This file stands for what users have stored, so it is never made again."""
    Path("c").write_bytes((DATA / "checkpoint_version_1.bin").read_bytes())
    options = {"size": (60, 80), "samples": 400_000, "backend": "cpu"}
    scene = load(DATA / "checkpoint_version_1.toml")
    resumed, fresh = render(scene, checkpoint="c", **options), render(scene, seed=1, **options)
    assert abs(resumed.density - fresh.density).sum() < 0.1
    assert abs(resumed.pixels.astype(int) - fresh.pixels).mean() < 1


@pytest.mark.parametrize(("preset", "samples"), [("tetrahedron", 4_000_000), ("fern", 250_000)])
def test_a_checkpoint_from_an_earlier_releases_integrator_goes_on_with_it(
    monkeypatch, preset, samples
):
    """Those sampled 3D systems with no cover, and gave small pictures a full survey."""
    job = {"size": (32, 24), "samples": samples, "backend": "cpu"}
    save_partial = checkpoint.Checkpoint.save_partial

    def save_and_stop(*given):
        save_partial(*given)
        raise KeyboardInterrupt

    with monkeypatch.context() as earlier:
        earlier.setattr("gpu_ifs.rendering.run.quick_integrator", lambda *given: None)
        if preset == "tetrahedron":
            earlier.setitem(registry.METHODS, "chaos", ["affine.integrator.AffineIntegrator"])
        whole = render(load(preset), **job)
        earlier.setattr("gpu_ifs.rendering.executor._FIRST_SLICE", 2**16)
        earlier.setattr(checkpoint.Checkpoint, "is_due", lambda self: True)
        earlier.setattr(checkpoint.Checkpoint, "save_partial", save_and_stop)
        with pytest.raises(KeyboardInterrupt):
            render(load(preset), checkpoint="c", **job)
    assert np.array_equal(render(load(preset), checkpoint="c", **job).pixels, whole.pixels)


def test_a_checkpoint_in_use_is_refused_and_can_still_be_copied():
    interrupted(2)
    before = Path("c").read_bytes()
    with closing(journal.Journal(Path("c"))):
        with pytest.raises(InputError, match="checkpoint c: another render is using it"):
            render(load("fern"), checkpoint="c", **JOB)
        assert Path("c").read_bytes() == before
    render(load("fern"), checkpoint="c", **JOB)


def test_kill_9(monkeypatch, tmp_path):
    monkeypatch.undo()
    plan = {"size": "300x300", "samples": "1e9", "backend": "cpu"}
    eager = "import gpu_ifs.rendering.checkpoint.checkpoint as c; c._SECONDS_BETWEEN_SAVES = 0; "
    command = [sys.executable, "-c", eager + "import gpu_ifs.__main__", "render", "fern", "-q"]
    command += [*(f"--{name}={value}" for name, value in plan.items()), "--checkpoint=c"]
    saved = tmp_path / "c"
    with subprocess.Popen([*command, "--threads=1"], cwd=tmp_path) as process:
        while process.poll() is None and not (saved.exists() and saved.stat().st_size > 50_000):
            time.sleep(0.01)
        process.kill()
    assert process.returncode == (1 if os.name == "nt" else -signal.SIGKILL)
    subprocess.run(command, cwd=tmp_path, check=True)
    assert [path.name for path in tmp_path.iterdir()] == ["fern.png"]
    render(load("fern"), output=tmp_path / "whole.png", **plan)
    assert (tmp_path / "fern.png").read_bytes() == (tmp_path / "whole.png").read_bytes()
