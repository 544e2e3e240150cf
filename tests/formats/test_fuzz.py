"""Whatever is read gives a result that works, or one clear refusal."""

import io
import json
import random
import warnings
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

from gpu_ifs import GpuIfsWarning, InputError, load, render, save
from gpu_ifs.cli.info import info_command
from gpu_ifs.formats.looks import read_color, read_palette
from gpu_ifs.formats.print_size import size_and_dpi
from gpu_ifs.formats.scene import reader as scene_reader
from gpu_ifs.formats.scene import writer as scene_writer
from gpu_ifs.formats.sources import read_entries
from gpu_ifs.geometry.sets import read_set
from gpu_ifs.model.camera import picture_size
from gpu_ifs.model.numbers import exact
from gpu_ifs.rendering import checkpoint, journal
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
    with_odd_fact,
)

pytestmark = pytest.mark.usefixtures("empty_folder")

TINY = {"size": (12, 8), "samples": 500, "backend": "cpu", "threads": 1}

chances = st.integers(0, 2**32).map(random.Random)


@contextmanager
def works_or_is_refused():
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        messages = []
        try:
            yield
        except InputError as error:
            messages.append(str(error))
    assert [each.message for each in caught if each.category is not GpuIfsWarning] == [], [
        (str(each.message), each.filename, each.lineno) for each in caught
    ]
    assert len(caught) <= 12
    for message in [*messages, *(str(each.message) for each in caught)]:
        assert message.isprintable() and 0 < len(message) < 700, message[:1000]


def check_reading(source):
    """Gives whether its first entry opens."""
    opened = False
    with works_or_is_refused():
        scene = read_entries(source, ignore_unsupported=True)[0].build()
        opened = True
    if opened:
        assert scene_reader.read(scene_writer.write(scene), "")[0].build() == scene
    return opened


def check_using(source):
    with works_or_is_refused():
        scene = load(source, ignore_unsupported=True)
    for as_json in (False, True):
        with works_or_is_refused():
            info_command.callback(source, None, True, as_json)
    for suffix in WRITTEN:
        is_written = False
        with works_or_is_refused():
            save(scene, f"out{suffix}")
            is_written = True
        if is_written:
            with warnings.catch_warnings(action="ignore"):
                assert len(load(f"out{suffix}").system.maps) == len(scene.system.maps)
    with works_or_is_refused():
        assert np.isfinite(render(scene, **TINY).density).all()


@pytest.mark.parametrize("name", GRAMMARS)
def test_a_spoilt_file_opens_and_works_or_is_refused(name):
    chance, opened = random.Random(1), 0
    for _ in range(120):
        Path(name).write_bytes(encoded(chance, mutated(chance, GRAMMARS[name](chance))))
        if check_reading(name) and (opened := opened + 1) <= 2:
            check_using(name)
    assert 12 < opened < 108


def check_options(chance):
    text = chance.choice(
        ["24x36in", "A2-landscape", "rgb(1,2,3),#123456", "viridis_r", "1/3", "9x9"]
    )
    text = mutated(chance, text)
    for read in (exact, read_color, read_palette, picture_size):
        with works_or_is_refused():
            read(text)
    with works_or_is_refused():
        size_and_dpi(chance.choice([None, "20x30"]), text, chance.choice([None, number(chance, 1)]))


def check_points(chance):
    Path("p.txt").write_bytes(encoded(chance, mutated(chance, table_text(chance, (1, 2, 3)))))
    with works_or_is_refused():
        read_set("p.txt")


@cache
def image_bytes(suffix, mode):
    image = Image.fromarray(np.pad(np.full((5, 5), 200, np.uint8), 3)).convert(mode)
    image.save(stream := io.BytesIO(), Image.registered_extensions()[suffix])
    return stream.getvalue()


def check_silhouette(chance):
    usual = [(each, "RGB") for each in (".png", ".jpg", ".bmp", ".gif", ".webp", ".ppm", ".tif")]
    suffix, mode = chance.choice([*usual, (".tif", "F"), (".png", "RGBA")])
    Path(f"a{suffix}").write_bytes(damaged(chance, image_bytes(suffix, mode)))
    with works_or_is_refused():
        assert len(read_set(f"a{suffix}").points)


def check_array(chance):
    np.save(stream := io.BytesIO(), np.arange(20.0).reshape(10, 2))
    header = mutated(chance, stream.getvalue()[10:128].decode()).encode()[:118].ljust(118)
    Path("a.npy").write_bytes(stream.getvalue()[:10] + header + stream.getvalue()[128:])
    with works_or_is_refused():
        read_set("a.npy")


def check_embedded(chance):
    name = chance.choice(["scene_version_1.png", "scene_version_1.tif"])
    Path(name).write_bytes(damaged(chance, (DATA / name).read_bytes()))
    if check_reading(name) and name.endswith(".png"):  # A TIFF has no checksum.
        assert load(name) == load(DATA / name)


def check_packing(chance):
    arrays = {"one": np.arange(60, dtype=np.uint64).reshape(3, 5, 4), "other": np.ones((2, 2))}
    with works_or_is_refused():
        for array in unpack(damaged(chance, b"".join(pack({}, **arrays))))[1].values():
            assert array.tobytes() in [each.tobytes() for each in arrays.values()]


@pytest.mark.parametrize(
    "check",
    [check_options, check_points, check_silhouette, check_array, check_embedded, check_packing],
)
@settings(max_examples=40)
@given(chance=chances)
def test_other_spoilt_input_is_read_or_refused(check, chance):
    check(chance)


def checkpoint_bytes(last_save):
    """Of a render that stops just after this method of its checkpoint."""
    save = getattr(checkpoint.Checkpoint, last_save)

    def save_and_stop(*arguments):
        save(*arguments)
        raise KeyboardInterrupt

    Path("c").unlink(missing_ok=True)
    with pytest.MonkeyPatch.context() as patch, suppress(KeyboardInterrupt):
        patch.setattr(checkpoint.Checkpoint, last_save, save_and_stop)
        patch.setattr(checkpoint.Checkpoint, "is_due", lambda _: True)
        patch.setattr("gpu_ifs.rendering.workers._FIRST_SLICE", 100)
        render(load("sierpinski"), checkpoint="c", **TINY)
    return Path("c").read_bytes()


def check_checkpoint(chance, data):
    """The odd facts get good checksums, as another program's would."""
    Path("c").write_bytes(data)
    kept = journal.Journal(Path("c"))
    records = [*kept.log(), kept.tail()]
    kept.close()
    at = chance.choice([at for at, record in enumerate(records) if record])
    head, _, body = records[at].partition(b"\n")
    records[at] = json.dumps(with_odd_fact(chance, json.loads(head))).encode() + b"\n" + body
    journal.create(Path("c"), records[0])
    kept = journal.Journal(Path("c"))
    for record in filter(None, records[1:]):
        kept.commit([record], stays=record is not records[-1])
    kept.close()
    if chance.random() < 0.3:
        Path("c").write_bytes(damaged(chance, data))
    with works_or_is_refused():
        render(load("sierpinski"), checkpoint="c", **TINY)


@pytest.mark.parametrize("last_save", ["save_partial", "save_tile"])
def test_a_spoilt_checkpoint_resumes_or_is_refused(last_save):
    chance, data = random.Random(1), checkpoint_bytes(last_save)
    for _ in range(20):
        check_checkpoint(chance, data)
