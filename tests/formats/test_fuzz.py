"""Whatever is read gives a result that works, or one clear refusal."""

import io
import json
import random
import warnings
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from PIL import Image

from gpu_ifs import GpuIfsWarning, InputError, Scene, load, render, save
from gpu_ifs.cli.info import info_command
from gpu_ifs.formats.scene import reader as scene_reader
from gpu_ifs.formats.scene import writer as scene_writer
from gpu_ifs.formats.settings import read_color, read_palette, size_and_dpi
from gpu_ifs.formats.sources import read_entries
from gpu_ifs.geometry.sets import read_set
from gpu_ifs.model.camera import picture_size
from gpu_ifs.model.numbers import exact
from gpu_ifs.rendering.checkpoint import checkpoint, journal
from gpu_ifs.rendering.packing import pack, unpack
from support import DATA
from support.spoiling import (
    GRAMMARS,
    WRITTEN,
    damaged,
    encoded,
    mutated,
    number,
    table_text,
    with_odd_value,
)

pytestmark = pytest.mark.usefixtures("empty_folder")

TINY = {"size": (12, 8), "samples": 500, "backend": "cpu", "threads": 1}


@contextmanager
def works_or_is_refused():
    """Let the block end in an InputError, and check its messages. Yield whether it `worked`."""
    outcome = SimpleNamespace(worked=False)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        messages = []
        try:
            yield outcome
            outcome.worked = True
        except InputError as error:
            messages.append(str(error))
    assert [each.message for each in caught if each.category is not GpuIfsWarning] == [], [
        (str(each.message), each.filename, each.lineno) for each in caught
    ]
    assert len(caught) <= 12
    for message in [*messages, *(str(each.message) for each in caught)]:
        assert message.isprintable() and 0 < len(message) < 700, message[:1000]


def check_reading(source):
    """Return whether the source's first entry opens. If so, it must survive a .toml file."""
    with works_or_is_refused() as outcome:
        scene = read_entries(source, ignore_unsupported=True)[0].build()
    if outcome.worked:
        assert scene_reader.read(scene_writer.write(scene), "")[0].build() == scene
    return outcome.worked


def check_using(source):
    """Describe, save and render a source that opens. Return whether it was rendered."""
    with warnings.catch_warnings(action="ignore"):
        scene = load(source, ignore_unsupported=True)
    for as_json in (False, True):
        with works_or_is_refused():
            info_command.callback(source, None, {}, True, "auto", as_json)
    for suffix in WRITTEN:
        with works_or_is_refused() as outcome:
            save(scene, f"out{suffix}")
        assert outcome.worked or suffix != ".toml"
        if outcome.worked:
            with warnings.catch_warnings(action="ignore"):
                assert len(load(f"out{suffix}").system.maps) == len(scene.system.maps)
    with works_or_is_refused() as outcome:
        assert np.isfinite(render(scene, **TINY).density).all()
    return outcome.worked


@pytest.mark.parametrize("name", GRAMMARS)
def test_a_spoilt_file_opens_and_works_or_is_refused(name):
    rng, opened, rendered = random.Random(1), 0, []
    for _ in range(120):
        Path(name).write_bytes(encoded(rng, mutated(rng, GRAMMARS[name](rng))))
        if check_reading(name) and (opened := opened + 1) <= 2:
            rendered.append(check_using(name))
    assert 12 < opened < 108
    assert any(rendered)


def check_options(rng):
    text = rng.choice(["24x36in", "A2-landscape", "rgb(1,2,3),#123456", "viridis_r", "1/3", "9x9"])
    text = mutated(rng, text)
    for read in (exact, read_color, read_palette, picture_size):
        with works_or_is_refused():
            read(text)
    with works_or_is_refused() as outcome:
        size_and_dpi(rng.choice([None, "20x30"]), text, rng.choice([None, number(rng, 1)]))
    return outcome.worked


def check_points(rng):
    Path("p.txt").write_bytes(encoded(rng, mutated(rng, table_text(rng, (1, 2, 3)))))
    with works_or_is_refused() as outcome:
        found = read_set("p.txt")
        assert isinstance(found, Scene) or (len(found.points) and np.isfinite(found.points).all())
    return outcome.worked


@cache
def image_bytes(suffix, mode):
    image = Image.fromarray(np.pad(np.full((5, 5), 200, np.uint8), 3)).convert(mode)
    image.save(stream := io.BytesIO(), Image.registered_extensions()[suffix])
    return stream.getvalue()


def check_silhouette(rng):
    usual = [(each, "RGB") for each in (".png", ".jpg", ".bmp", ".gif", ".webp", ".ppm", ".tif")]
    suffix, mode = rng.choice([*usual, (".tif", "F"), (".png", "RGBA")])
    Path(f"a{suffix}").write_bytes(damaged(rng, image_bytes(suffix, mode)))
    with works_or_is_refused() as outcome:
        assert len(read_set(f"a{suffix}").points)
    return outcome.worked


def check_array(rng):
    np.save(stream := io.BytesIO(), np.arange(20.0).reshape(10, 2))
    header = mutated(rng, stream.getvalue()[10:128].decode()).encode()[:118].ljust(118)
    Path("a.npy").write_bytes(stream.getvalue()[:10] + header + stream.getvalue()[128:])
    with works_or_is_refused() as outcome:
        points = read_set("a.npy").points
        assert points.size and np.isin(points, np.arange(20)).all()
    return outcome.worked


def check_embedded(rng):
    name = rng.choice(["scene_version_1.png", "scene_version_1.tif"])
    Path(name).write_bytes(damaged(rng, (DATA / name).read_bytes()))
    opened = check_reading(name)
    if opened and name.endswith(".png"):  # A TIFF has no checksum.
        assert load(name) == load(DATA / name)
    return opened


@pytest.mark.parametrize(
    "check", [check_options, check_points, check_silhouette, check_array, check_embedded]
)
def test_other_spoilt_input_is_read_or_refused(check):
    assert {check(random.Random(seed)) for seed in range(60)} == {True, False}


ARRAYS = {"one": np.arange(60, dtype=np.uint64).reshape(3, 5, 4), "other": np.ones((2, 2))}


def check_packing(message):
    """Return whether the message unpacks. If so, it must hold ARRAYS, though under any names."""
    with works_or_is_refused() as outcome:
        arrays = unpack(message)[1]
    if outcome.worked:
        for found, given in zip(arrays.values(), ARRAYS.values(), strict=True):
            np.testing.assert_array_equal(found, given, strict=True)
    return outcome.worked


def test_a_spoilt_message_unpacks_unchanged_or_is_refused():
    rng, message = random.Random(1), b"".join(pack({}, **ARRAYS))
    assert check_packing(message)
    assert {check_packing(damaged(rng, message)) for _ in range(500)} == {True, False}
    assert not any(check_packing(message[:length]) for length in range(len(message)))


# It has enough work items for a checkpoint that is saved halfway to hold some of them.
CHECKPOINTED = TINY | {"samples": 1_000_000}


def checkpoint_bytes(last_save):
    """Return the checkpoint of a render that is stopped just after it calls this method."""
    save = getattr(checkpoint.Checkpoint, last_save)

    def save_and_stop(*arguments):
        save(*arguments)
        raise KeyboardInterrupt

    Path("c").unlink(missing_ok=True)
    with pytest.MonkeyPatch.context() as patch, suppress(KeyboardInterrupt):
        patch.setattr(checkpoint.Checkpoint, last_save, save_and_stop)
        patch.setattr(checkpoint.Checkpoint, "is_due", lambda _: True)
        patch.setattr("gpu_ifs.rendering.executor._FIRST_SLICE", 500_000)
        render(load("sierpinski"), checkpoint="c", **CHECKPOINTED)
    return Path("c").read_bytes()


def with_odd_record(rng, data):
    """Return the checkpoint with one odd value under good checksums, and the keys that changed."""
    Path("c").write_bytes(data)
    kept = journal.Journal(Path("c"))
    records = [*kept.log(), kept.tail()]
    kept.close()
    at = rng.choice([at for at, record in enumerate(records) if record])
    head, _, body = records[at].partition(b"\n")
    before, after = json.loads(head), with_odd_value(rng, json.loads(head))
    records[at] = json.dumps(after).encode() + b"\n" + body
    journal.create(Path("c"), records[0])
    kept = journal.Journal(Path("c"))
    for record in filter(None, records[1:]):
        kept.commit([record], stays=record is not records[-1])
    kept.close()
    changed = {
        key for key in before if not isinstance(after, dict) or after.get(key) != before[key]
    }
    return Path("c").read_bytes(), changed


def check_checkpoint(data, expected):
    """Return whether the checkpoint resumes. If so, it must give the expected picture, if any."""
    Path("c").write_bytes(data)
    with works_or_is_refused() as outcome:
        picture = render(load("sierpinski"), checkpoint="c", **CHECKPOINTED)
    if not outcome.worked:
        assert Path("c").read_bytes() == data
    elif expected is None:
        assert np.isfinite(picture.density).all()
    else:
        assert np.array_equal(picture.pixels, expected.pixels)
        assert np.array_equal(picture.density, expected.density)
    return outcome.worked


# Nothing can tell a wrong value of these from a right one, and each shapes the picture.
TRUSTED_KEYS = {"log_typical_density", "plotted", "position"}


@pytest.mark.parametrize("last_save", ["save_partial", "save_finished"])
def test_a_spoilt_checkpoint_resumes_or_is_refused(last_save):
    rng, data = random.Random(1), checkpoint_bytes(last_save)
    expected = render(load("sierpinski"), **CHECKPOINTED)
    assert check_checkpoint(data, expected)
    resumed = [check_checkpoint(damaged(rng, data), expected) for _ in range(10)]
    for _ in range(40):
        odd, changed = with_odd_record(rng, data)
        resumed.append(check_checkpoint(odd, None if changed & TRUSTED_KEYS else expected))
    assert set(resumed) == {True, False}
