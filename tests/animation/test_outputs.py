"""Videos and numbered pictures, interruptions and checkpoints, and bad input."""

import base64
import io
import json
import re
import shutil
import sys
from pathlib import Path

import av
import numpy as np
import pytest
from PIL import Image, ImageSequence

from gpu_ifs import GpuIfsWarning, InputError, MachineError, animate, load, render
from gpu_ifs.animation import run
from gpu_ifs.errors import DeviceError
from gpu_ifs.rendering import batches
from support import DATA
from support.flames import flame, xform
from support.frames import frames_of

pytestmark = pytest.mark.usefixtures("empty_folder")
JOB = {"size": (64, 48), "spp": 20, "frames": 6, "backend": "cpu"}
QUICKLY = ("--size=32x24", "--spp=20", "--frames=3", "--backend=cpu")


def decoded(path):
    with av.open(str(path)) as video:
        stream = video.streams.video[0]
        return stream, [(float(it.time), it) for it in video.decode(stream)]


@pytest.mark.parametrize("name", ["a.mp4", "a.webm"])
def test_a_video_decodes_to_its_colours_by_its_own_tags(name):
    color = np.array([200, 40, 90])
    made = animate(load("dragon"), output=name, fps=25, background=color.tolist(), zoom=0.3, **JOB)
    _, frames = decoded(name)
    assert [time for time, _ in frames] == pytest.approx(np.arange(6) / 25)
    frame = frames[3][1]
    assert (frame.format.name, frame.colorspace, frame.color_range) == ("yuv420p", 1, 1)
    luma = color @ [0.2126, 0.7152, 0.0722]  # BT.709, in the range of television.
    expected = [
        16 + 219 * luma / 255,
        *(128 + 224 * (color[[2, 0]] - luma) / [1.8556, 1.5748] / 255),
    ]
    assert [bytes(plane)[0] for plane in frame.planes] == pytest.approx(expected, abs=2)
    assert (made.frames, made.fps, made.size, made.output) == (6, 25, (64, 48), name)


def test_an_mp4_is_h264_with_its_index_first():
    animate(load("bloom"), output="a.mp4", **JOB)
    data = Path("a.mp4").read_bytes()
    assert data.index(b"moov") < data.index(b"avcC") < data.index(b"mdat")
    assert b"nclx\0\1\0\x0d\0\1\0" in data  # BT.709's primaries and matrix, and sRGB's curve.


def test_a_gif_has_the_frames_their_time_and_their_transparency():
    job = JOB | {"size": (51, 37), "transparent": True}
    animate(load("dragon"), output="a.gif", fps=20, **job)
    animate(load("dragon"), output="%d.png", **job)
    with Image.open("a.gif") as gif:
        assert (gif.n_frames, gif.info["loop"], gif.info["duration"]) == (6, 0, 50)
        for number, frame in enumerate(ImageSequence.Iterator(gif)):
            found, exact = (
                np.array(frame.convert("RGBA"), int),
                np.array(Image.open(f"{number}.png")),
            )
            assert np.array_equal(found[..., 3] > 0, exact[..., 3] >= 128)
            assert abs(found - exact)[exact[..., 3] >= 128, :3].mean() < 3


def test_odd_sizes_are_kept_or_else_padded_with_a_warning():
    job = JOB | {"size": (51, 37)}
    animate(load("fern"), output="a.webm", transparent=True, **job)
    with pytest.warns(GpuIfsWarning, match="repeated to 52x38"):
        animate(load("fern"), output="a.mp4", **job)
    sizes = [(it.width, it.height) for name in ("a.webm", "a.mp4") for _, it in decoded(name)[1]]
    assert sizes == [(51, 37)] * 6 + [(52, 38)] * 6


def test_without_pyav_only_pictures_are_written(monkeypatch):
    monkeypatch.setitem(sys.modules, "av", None)
    with pytest.raises(MachineError, match=re.escape('pip install "gpu-ifs[video]"')):
        animate(load("fern"), output="a.mp4", **JOB)
    for suffix in ("png", "tif", "exr"):
        animate(load("fern"), output=f"new/folder/100%%-%03d.{suffix}", **JOB | {"frames": 2})
    assert len(list(Path("new/folder").glob("100%-00[01].*"))) == 6


@pytest.mark.parametrize("output", [None, "a.webm", "a.gif", "%d.png"])
def test_an_animation_shows_itself_in_jupyter(output):
    html = animate(load("dragon"), output=output, **JOB)._repr_html_()
    tag, data = re.match(r'<(\w+) src="data:[\w/]+;base64,([^"]+)"', html).groups()
    stream = io.BytesIO(base64.b64decode(data))
    if tag == "img":
        assert Image.open(stream).n_frames == 6
    else:
        with av.open(stream) as video:
            assert len(list(video.decode())) == 6


@pytest.fixture
def stops_after(monkeypatch):
    """Gives a way to make one picture raise an error, and the list of those that were begun."""
    begun, real = [], batches.render_still

    def arrange(count, error=KeyboardInterrupt):
        def stopping(*arguments):
            begun.append(arguments)
            if len(begun) == count + 1:
                raise error
            return real(*arguments)

        begun.clear()
        monkeypatch.setattr(batches, "render_still", stopping)
        return begun

    return arrange


@pytest.mark.parametrize("name", ["a.webm", "%d.png"])
def test_a_checkpoint_resumes_with_no_frame_made_twice(stops_after, name):
    job, scene = JOB | {"zoom_to": 4}, load("fern")
    Path("whole").mkdir()
    animate(scene, output=f"whole/{name}", **job)
    stops_after(4)
    with pytest.raises(KeyboardInterrupt):
        animate(scene, output=name, checkpoint="c", **job)
    with pytest.raises(InputError, match="another job, with another length"):
        animate(scene, output=name, checkpoint="c", **job | {"frames": 7})
    with pytest.raises(InputError, match="belongs to an animation"):
        render(scene, size=(8, 8), checkpoint="c", backend="cpu")
    begun = stops_after(99)
    animate(scene, output=name, checkpoint="c", **job)
    assert len(begun) == 2 and not Path("c").exists()
    for whole in Path("whole").iterdir():
        if whole.suffix == ".png":
            assert Path(whole.name).read_bytes() == whole.read_bytes()
        else:
            ours, its = ([it.to_ndarray() for _, it in decoded(path)[1]] for path in (name, whole))
            assert np.array_equal(ours, its)


def test_the_stored_checkpoint_resumes(stops_after):
    shutil.copy(DATA / "checkpoint_version_1_animation.bin", "c")
    begun = stops_after(99)
    job = {"size": (16, 12), "spp": 20, "frames": 3, "backend": "cpu"}
    animate(load(DATA / "scene_version_3_moving.toml"), output="a.gif", checkpoint="c", **job)
    assert len(begun) == 1 and len(decoded("a.gif")[1]) == 3


def test_with_no_checkpoint_the_finished_frames_are_kept_aside(stops_after):
    Path("a.mp4").write_text("the last whole video")
    stops_after(4)
    with pytest.warns(GpuIfsWarning, match="a-unfinished.mp4"), pytest.raises(KeyboardInterrupt):
        animate(load("fern"), output="a.mp4", **JOB)
    assert len(decoded("a-unfinished.mp4")[1]) == 4
    assert Path("a.mp4").read_text() == "the last whole video"


def test_a_lost_device_leaves_no_gap(stops_after, host_cuda):
    stops_after(2, DeviceError("it fell off the bus"))
    with pytest.warns(GpuIfsWarning, match="going on with"):
        made = animate(load("dragon"), output="a.webm", **JOB | {"backend": "auto"})
    assert made.backend != "cuda" and len(decoded("a.webm")[1]) == 6


def test_a_full_disk_ends_the_run(monkeypatch):
    def full(picture, path):
        raise MachineError(f"cannot write {path}")

    monkeypatch.setattr(run.Picture, "save", full)
    with pytest.raises(MachineError, match=r"cannot write 0\.png"):
        animate(load("fern"), output="%d.png", **JOB | {"frames": 10**6})


def test_frames_with_no_attractor_are_empty_and_reported_once():
    with pytest.warns(GpuIfsWarning, match="frame 2 is empty") as caught:
        frames = frames_of(load("x/2; x/2 + 1/2"), vary={"map.1.scale": (0.5, 5.5)}, **JOB)
    assert len(caught) == 1 and frames[0].any() and not frames[2:].any()


def test_the_command_finds_keyframes_and_prints_json(cli):
    Path("keys.flam3").write_text(flame(time=2) + flame(time=6, scale=50))
    status, out, err = cli("animate", "keys.flam3", "--spp=5", "-o", "f/%02d.png", "--json")
    facts = json.loads(out)
    assert (status, err, facts["frames"], facts["output"]) == (0, "", 5, "f/%02d.png")
    assert facts["seconds"] > 0
    assert float(96 / load("f/01.png").camera.span) == pytest.approx(35)


def test_a_pack_is_no_keyframe_file_and_its_bad_entries_are_left_out(cli):
    pack = [
        flame(time=at, name=name, version="EMBER-WIN", scale=30 + at)
        for at, name in enumerate("abc")
    ]
    Path("pack.flame").write_text("".join(pack) + flame(xform(no_such_thing=1), time=3))
    job = "-o", "%d.png", "--size=16x12", "--spp=20", "--fps=1", "--json"
    status, out, err = cli("animate", "pack.flame", "--all", *job)
    assert (status, json.loads(out)["frames"]) == (0, 10) and "leaving that entry out" in err
    assert cli("animate", "pack.flame", "--entry=c", "--entry=a", "--frames=10", *job)[::2] == (
        0,
        "",
    )
    assert (load("0.png").name, load("9.png").name) == ("c", "a")


def test_what_a_file_animates_in_other_ways_is_reported(cli):
    body = (
        '<xform weight="1" linear="1" coefs=".5 0 0 .5 0 0"><motion motion_function="saw"/></xform>'
    )
    Path("a.flame").write_text(flame(body + '<flame_motion zoom="1"/>', interpolation="wavy"))
    assert cli("render", "a.flame", "--spp=1")[::2] == (0, "")
    status, _, err = cli("animate", "a.flame", "-o", "%d.png", *QUICKLY)
    assert status == 0 and all(it in err for it in ("interpolation", "saw", "<flame_motion>"))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("fern -o a.png", "numbered pictures such as"),
        ("fern -o %d.bmp", "ends in .png"),
        ("fern -o a.mp4 --duration 2", "only one of frames and duration"),
        ("fern -o a.mp4 --transparent", "cannot have transparency"),
        ("fern -o a.gif --fps 60", "over 50 frames a second"),
        ("fern -o a.mp4 --fps 0", "fps must be from"),
        ("fern -o a.mp4 --shutter -1", "shutter must be from"),
        ("fern -o a.mp4 --zoom-to 0", "must be more than 0"),
        ("fern -o a.mp4 --zoom-to 1e3000", "past the limit"),
        ("fern -o a.mp4 --vary tone.gamma=2", "between two values"),
        ("fern -o a.mp4 --vary tone.gama=2:3", "did you mean 'gamma'"),
        ("fern -o a.mp4 --vary name=a:b", "name cannot vary"),
        ("fern -o a.mp4 --vary supersample=1:3", "no values in between"),
        ("fern dragon -o a.mp4 --vary map.4.rotate=0:9", "from 1 to 2 must follow map"),
        ("fern bloom -o a.mp4 --method deterministic", "bloom: the deterministic method"),
        ("fern -o a.mp4 --vary spp=5:50", "an option fixes it"),
        ("fern dragon -o a.mp4 --loop --zoom-to 9", "takes one scene"),
        ("fern -o a.mp4 --all --entry 1", "only one of --entry and --all"),
        ("fern -o a.mp4 --checkpoint a.mp4", "different files"),
    ],
)
def test_bad_input_gets_one_message_and_leaves_nothing(cli, arguments, cause):
    status, out, err = cli("animate", *QUICKLY, *arguments.split())
    assert (status, out, err.count("\n")) == (2, "", 1) and cause in err
    assert not list(Path().iterdir())
