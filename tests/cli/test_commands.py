"""The commands, their output and their exit statuses."""

import errno
import json
import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import gpu_ifs
from gpu_ifs import presets
from gpu_ifs.imaging import writers
from gpu_ifs.rendering import still
from support import DATA
from support.desktop import heed_ctrl_c

SMALL = ("--size", "64x48", "--spp", "20")
THREE_ENTRIES = (
    "first { .5 0 0 .5 0 0\n.5 0 0 .5 1 1 }\nMy/Tree { .5 0 0 .5 0 0 }\nsolid(3D) {"
    + " 1" * 13
    + "}"
)


def test_render_writes_what_the_python_api_gives(cli):
    options = ("--center", "-1/3,5", "--span", "8", "--zoom", "1.5", "--rotate", "-10", "--seed", 3)
    status, out, err = cli("render", "fern", "-o", "a.npy", "--json", *SMALL, *options)
    cli("render", "fern", "-o", "a.PNG", "--palette", "viridis", *SMALL, *options)
    frame = {"center": ("-1/3", 5), "span": 8, "zoom": 1.5, "rotate": -10, "size": (64, 48)}
    picture = gpu_ifs.render(gpu_ifs.load("fern"), spp=20, seed=3, palette="viridis", **frame)

    facts = json.loads(out)
    assert (status, err) == (0, "")
    assert {"backend", "device", "seconds"} < set(facts)
    assert (facts["samples"], facts["plotted"]) == (64 * 48 * 20, picture.plotted)
    density = np.load("a.npy")
    assert (density.dtype, density.shape) == (np.float64, (48, 64))
    assert np.array_equal(density, picture.density)
    with Image.open("a.PNG") as image:
        assert np.array_equal(image, picture.pixels[..., :3])
    assert picture._repr_png_() == Path("a.PNG").read_bytes()


def test_the_default_output_is_named_after_the_source(cli):
    Path("two.ifs").write_text(THREE_ENTRIES)
    cli("render", "fern", *SMALL, "--transparent")
    cli("render", "two.ifs", *SMALL)
    cli("render", "two.ifs", "--entry", "My/Tree", *SMALL)
    assert set(map(str, Path().iterdir())) == {"two.ifs", "fern.png", "two.png", "two-My_Tree.png"}
    with Image.open("fern.png") as image:
        assert image.mode == "RGBA"


def test_a_scene_sets_the_size_and_options_override_it(cli):
    source = DATA / "scene_version_1.toml"
    assert json.loads(cli("render", source, "--samples", "2e3", "--json")[1])["size"] == [640, 480]
    cli("render", source, "-o", "a.png", "--no-transparent", *SMALL)
    with Image.open("a.png") as image:
        assert (image.size, image.mode, image.getpixel((0, 47))) == ((64, 48), "RGB", (16, 32, 48))


def test_list(cli):
    listed = json.loads(cli("list", "--json")[1])
    assert [each["name"] for each in listed] == presets()
    assert {"name": "fern", "maps": 4} in listed
    Path("two.ifs").write_text(THREE_ENTRIES)
    listed = json.loads(cli("list", "two.ifs", "--json")[1])
    assert [(each["name"], each["maps"]) for each in listed] == [
        ("first", 2),
        ("My/Tree", 1),
        ("solid", 1),
    ]
    Path("two.ifs").write_text(THREE_ENTRIES[:-1])
    assert "no closing brace" in cli("list", "two.ifs")[1]


@pytest.mark.parametrize(("typed", "samples"), [("1.5k", 1500), ("2M", 2_000_000)])
def test_samples_can_be_typed_as_they_are_printed(cli, typed, samples):
    out = cli("render", "fern", "--size", "32x32", "--samples", typed, "--json")[1]
    assert json.loads(out)["samples"] == samples


def test_a_closed_standard_error_does_not_cost_the_picture(tmp_path):
    reading, writing = os.pipe()
    os.close(reading)
    # Both a warning (of too little memory) and the progress bar go to the closed pipe. The clock
    # is made to jump, so that the bar appears at once.
    code = "import itertools, time; time.monotonic = itertools.count(0, 9).__next__; "
    code += "from gpu_ifs.cli.main import main; main()"
    arguments = ["render", "fern", "--size=64x64", "--memory=1M"]
    subprocess.run([sys.executable, "-c", code, *arguments], stderr=writing, cwd=tmp_path)
    os.close(writing)
    with Image.open(tmp_path / "fern.png") as image:
        assert image.size == (64, 64)
        assert np.asarray(image).any()


def test_a_render_imports_no_geometry():
    code = "import sys, gpu_ifs.cli.main, gpu_ifs.cli.render; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "gpu_ifs.rendering.still" in loaded
    assert not {"gpu_ifs.geometry", "scipy", "matplotlib"} & set(loaded)


def test_names_from_a_file_reach_the_terminal_as_text(cli):
    Path("a.ifs").write_text("x\x1b[2Jy { .5 0 0 .5 0 0 }")
    for command in ("list", "info"):
        out = cli(command, "a.ifs")[1]
        assert "x\\x1b[2Jy" in out
        assert "\x1b" not in out


def test_info(cli):
    facts = json.loads(cli("info", "fern", "--json")[1])
    second = {"matrix": [[0.85, 0.04], [-0.04, 0.85]], "offset": [0, 1.6], "probability": 0.85}
    assert second.items() <= facts["maps"][1].items()
    assert facts["contractivity"] == pytest.approx(0.850941, abs=1e-6)
    assert facts["bounds"] == pytest.approx([-2.181921, 0, 2.655783, 9.998265], abs=1e-6)
    assert facts["similarity_dimension"] is None
    assert all(text in cli("info", "carpet")[1] for text in ("1/3", "1.892789", "x 0 to 1"))


def test_convert(cli):
    Path("two.ifs").write_text(THREE_ENTRIES)
    assert cli("convert", "two.ifs", "--entry", "2", "-o", "a.toml") == (0, "", "")
    assert gpu_ifs.load("a.toml") == gpu_ifs.load("two.ifs", 2)
    assert "3 entries" in cli("convert", "two.ifs", "-o", "a.csv")[2]
    assert cli("convert", "two.ifs", "-o", "./two.ifs")[0] == 2
    assert Path("two.ifs").read_text() == THREE_ENTRIES


def test_devices_and_bench_cover_the_same_back_ends(cli):
    devices = json.loads(cli("devices", "--json")[1])
    assert [each["backend"] for each in devices] == ["cuda", "gl", "cpu", "numpy"]
    assert all(each["device"] or (each["reason"] and each["remedy"]) for each in devices)
    assert [each["available"] for each in devices if each["default"]] == [True]
    results = json.loads(cli("bench", "--json", *SMALL)[1])
    assert [each["backend"] for each in results] == [
        e["backend"] for e in devices if e["available"]
    ]
    assert all(each["samples"] == each["plotted"] == 64 * 48 * 20 for each in results)
    assert "samples/s" in cli("bench", "--backend", "cpu", *SMALL)[1]
    assert "[default]" in cli("devices")[1]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("render frn", "did you mean 'fern'"),
        ("render nothing.ifs", "nothing.ifs: no such file"),
        ("render .", "is a folder"),
        ("render wild.ifs", "wild.ifs, line 1: entry 'wild': the system diverges"),
        ("info wild.ifs", "the system diverges"),
        ("list empty.csv", "no maps found"),
        ("render fern --entry 2", "no entry '2'"),
        ("render fern --size 1000000x1000000", "from 1 to 500,000"),
        ("render fern --size 100000x100000", "past the limit"),
        ("render fern --size 0x10", "from 1 to"),
        ("render fern --size big", "such as 1920x1080"),
        ("render fern --spp 0", "spp must be more than 0"),
        ("render fern --spp nan", "spp: 'nan' is not a finite"),
        ("render fern --samples 1e30", "samples must be"),
        ("render fern --time -1", "time must be"),
        ("render fern --spp 1 --time 1", "only one of"),
        ("render fern --center 1", "center must be two numbers"),
        ("render fern --span 0", "span must be more than 0"),
        ("render fern --zoom x", "zoom: 'x' is not a number"),
        ("render fern --gamma x", "gamma: 'x' is not a number"),
        ("render fern --seed -1", "seed must be"),
        ("render fern --threads 0", "threads must be"),
        ("render fern --palette virdis", "did you mean 'viridis'"),
        ("render fern --background whte", "did you mean 'white'"),
        ("render fern --backend cudaa", "did you mean 'cuda'"),
        ("render fern -o a.gif", "ends in .png"),
        ("render fern -o a.jpg --transparent", "a JPEG cannot have transparency"),
        ("render fern -o a.jpg --bits 16", "a JPEG cannot have 16 bits"),
        ("render fern --bits 12", "bits must be 8 or 16"),
        ("render fern --print-size 24x36", "24x36in, 50x70cm"),
        ("render fern --print-size A4 --size 100x100", "leave out the size or the print size"),
        ("render fern --dpi 0", "dpi must be"),
        ("render fern --memory 512", "such as 512M"),
        ("render fern --zoom 1e5000", "past the limit"),
        ("render fern --time 1 --checkpoint c", "not of time"),
        ("render fern --checkpoint fern.png", "different files"),
        ("render fern --checkpoint no/c", "cannot write no/c"),
        ("render fern --sise 5x5", "--size"),
        ("convert fern -o a.png", "ends in .toml"),
        ("escape mandelbrot --c 0,0", "mandelbrot takes no --c"),
        ("address fern", "either an ADDRESS or --point"),
        ("bench -o a.png", "use --plot"),
        ("rendr", "did you mean 'render'"),
        ("fern", "after `render` or `view`"),
        ("--json devices", "options follow the command"),
        ("render fern out.png", "follows -o"),
    ],
)
def test_bad_input_gets_one_message_and_status_2(cli, arguments, cause):
    Path("wild.ifs").write_text("wild { 2 0 0 2 1 0 }")
    Path("empty.csv").write_text("a,b,c,d,e,f\n")
    status, out, err = cli(*arguments.split())
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert err.startswith("gpu-ifs: error: ")
    assert cause in err
    assert len(list(Path().iterdir())) == 2


UNWRITABLE = ["missing/a.png", "folder.png", "x" * 300 + ".png"]
if os.name == "nt":
    UNWRITABLE += ["why?.png", "at 12:30.png", "con.png", "NUL.png"]


@pytest.mark.parametrize("output", UNWRITABLE, ids=lambda name: name[:16])
def test_an_unwritable_path_is_reported_before_the_work(cli, monkeypatch, output):
    Path("folder.png").mkdir()
    monkeypatch.setattr(still, "render_still", lambda *_, **__: pytest.fail("the work began"))
    status, _, err = cli("render", "fern", "-o", output)
    assert status == 2
    assert f"cannot write {output}" in err
    assert [path.name for path in Path().iterdir()] == ["folder.png"]


def test_a_checkpoint_is_not_the_output_under_another_name(cli):
    other_name = "A.PNG" if os.name == "nt" else "./a.png"
    status, _, err = cli("render", "fern", "-o", "a.png", "--checkpoint", other_name, *SMALL)
    assert (status, "different files" in err) == (2, True)


def test_a_full_disk_leaves_the_old_file_whole(cli, monkeypatch):
    def write_half(stream, *_):
        stream.write(b"half")
        raise OSError(errno.ENOSPC, "No space left on device")

    Path("fern.png").write_text("old")
    monkeypatch.setattr(writers, "write_png", write_half)
    status, _, err = cli("render", "fern", "-o", "fern.png", *SMALL)
    assert (status, err) == (1, "gpu-ifs: error: cannot write fern.png: No space left on device\n")
    assert [path.read_text() for path in Path().iterdir()] == ["old"]


def test_a_frame_that_misses_the_attractor_says_so(cli):
    status, _, err = cli("render", "fern", "--center", "100,100", *SMALL)
    assert status == 0
    assert "warning: the frame misses the attractor" in err


# Windows cannot send Ctrl-C to one process. It raises SIGINT in a thread of its own, as this does.
CTRL_C_BY_FILE = """
import os, signal, threading, time
def watch():
    while not os.path.exists("stop"):
        time.sleep(0.01)
    signal.raise_signal(signal.SIGINT)
signal.signal(signal.SIGINT, signal.default_int_handler)
threading.Thread(target=watch, daemon=True).start()
import gpu_ifs.__main__
"""


def test_long_work_shows_progress_and_stops_cleanly_on_ctrl_c(tmp_path):
    start = ["-c", CTRL_C_BY_FILE] if os.name == "nt" else ["-m", "gpu_ifs"]
    with subprocess.Popen(
        [sys.executable, *start, "render", "fern", "--samples", "1e14", "--json"],
        cwd=tmp_path,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=None if os.name == "nt" else heed_ctrl_c,
    ) as process:
        try:
            assert b"%|" in os.read(process.stderr.fileno(), 1000)
            if os.name == "nt":
                (tmp_path / "stop").touch()
            else:
                process.send_signal(signal.SIGINT)
            out, err = process.communicate(timeout=60)
        finally:
            process.kill()
    assert (process.returncode, out) == (130, b"")
    assert err.endswith(f"gpu-ifs: interrupted{os.linesep}".encode())
    assert b"Traceback" not in err
    assert {path.name for path in tmp_path.iterdir()} <= {"stop"}


def test_variations_lists_them_all_and_describes_one(cli):
    every = {
        each["name"]: each["parameters"] for each in json.loads(cli("variations", "--json")[1])
    }
    assert len(every) > 500
    assert (every["julian"], every["swirl"]) == ({"julian_power": 1, "julian_dist": 1}, {})
    assert len(cli("variations")[1].splitlines()) == len(every)
    assert [
        each["name"] for each in json.loads(cli("variations", "post_BWRAPS7", "--json")[1])
    ] == ["bwraps"]
    assert re.search(r"jwildfire\npdj_a +0 +1\n", cli("variations", "pdj")[1])
    status, _, error = cli("variations", "jullian")
    assert (status, "julian" in error) == (2, True)
