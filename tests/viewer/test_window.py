"""`gpu-ifs view` as a user runs it. What the window shows is checked against `render`."""

import json
import os
import shutil
import signal
import subprocess
import sys
from contextlib import ExitStack, closing, nullcontext
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from gpu_ifs import AffineMap, System, load, render, save
from support.closed_forms import mismatch
from support.desktop import VIEW, WINE_PYTHON, Viewer, drop, environment, virtual_screen
from support.headless_viewer import eventually

# 400 pixels to a unit.
FRAME = {"size": (720, 480), "center": (0.5, 0.5), "span": 1.2}
OPTIONS = ("--size=720x480", "--center=0.5,0.5", "--span=1.2", "--spp=30", "--backend=cpu")


@pytest.fixture
def display(tmp_path, monkeypatch):
    if not (shutil.which("Xvfb") and shutil.which("xdotool")):
        pytest.skip("needs Xvfb and xdotool")
    monkeypatch.chdir(tmp_path)
    # Wine keeps to the screen on which it was started.
    with nullcontext(os.environ["DISPLAY"]) if WINE_PYTHON else virtual_screen() as name:
        yield name


@pytest.fixture
def view(display):
    with ExitStack() as stack:
        yield lambda *given, **more: stack.enter_context(closing(Viewer(display, *given, **more)))


def picture(scene="sierpinski", **changes):
    scene = load(scene) if isinstance(scene, str) else scene
    return render(scene, spp=30, backend="cpu", seed=7, **FRAME | changes)


def run(display, *arguments, **variables):
    settings = {"env": environment(display, **variables), "text": True, "timeout": 120}
    return subprocess.run([*VIEW, *arguments], capture_output=True, **settings)


def test_the_comparison_can_fail():
    expected = picture().pixels
    assert mismatch(np.roll(expected, 1, axis=1), expected) > 0.02
    assert mismatch(expected * 0.95, expected) > 0.02


def test_space_plays_the_loop_and_pauses_it(view):
    window = view("sierpinski", *OPTIONS)
    window.do("key Tab")
    window.shows(picture())
    window.do("key space sleep 1 key space key s")
    shot = eventually(lambda: next(Path().glob("*.png"), None))
    paused = eventually(lambda: load(shot))
    assert paused.system.maps[0].b > 0.05
    window.shows(picture(paused))
    assert window.title == "sierpinski - gpu-ifs"


def test_pan_zoom_turn_reset_resize_and_full_screen(view):
    window = view("sierpinski", *OPTIONS)
    assert window.title == "sierpinski - gpu-ifs"
    window.do("key Tab")
    window.shows(picture())
    window.drag((400, 200), (440, 220))
    window.shows(picture(center=(0.4, 0.55)))
    # The pointer is over (0.25, 0.25), and three notches shrink the frame to 0.512 of its size.
    window.do("mousemove 300 360 click --repeat 3 4")
    close = {"center": (0.25 + 0.15 * 0.512, 0.25 + 0.3 * 0.512), "span": 1.2 * 0.512}
    window.shows(picture(**close))
    window.drag((460, 240), (360, 140), button=3)
    window.shows(picture(**close, rotate=90))
    window.do(f"key r windowsize {window.window} 500 610")
    window.shows(picture(size=(500, 610)))
    window.do("mousemove 100 100 key F11")
    window.shows(picture(size=(1024, 640)))
    window.do("key F11")
    window.shows(picture(size=(500, 610)))
    window.do("key Escape")
    assert window.outcome() == (0, "")


def test_drag_a_map_undo_redo_save_and_reopen(view):
    scene = load("sierpinski")
    first, *others = scene.system.maps
    moved = System([AffineMap(1, 0, 0, 1, -0.1, 0.05) @ first, *others])
    expected = picture(replace(scene, system=moved))
    window = view("sierpinski", *OPTIONS)
    window.do("key Tab e")
    window.drag((240, 380), (200, 360))
    window.do("key e")
    window.shows(expected)
    assert window.title == "sierpinski* - gpu-ifs"
    window.do("key ctrl+z")
    window.shows(picture())
    window.do("key ctrl+y q s")
    window.do("type", "my queer scene")
    window.do("key Return")
    assert window.outcome() == (0, "gpu-ifs: saved my queer scene.toml\n")

    assert load("my queer scene.toml").system == moved
    again = view("my queer scene.toml", "--spp=30")
    again.do("key Tab")
    again.shows(expected)


def test_the_picture_is_reprojected_while_the_renderer_is_stopped(view):
    window = view("sierpinski", *OPTIONS)
    window.do("key Tab")
    window.shows(picture())
    children = window.children()
    assert children
    for child in children:
        child.suspend()
    try:
        window.drag((400, 200), (480, 220))
        window.shows(picture(center=(0.3, 0.55)))
    finally:
        for child in children:
            child.resume()


def test_a_diverging_edit_is_shown_and_undone(view):
    def red(pixels):
        return ((pixels[..., 0] > 200) & (pixels[..., 1:].max(axis=-1) < 130))[:60].sum()

    save(System([AffineMap(0.5, 0, 0, 0.5), AffineMap(0.5, 0, 0, 0.5, 0.5, 0.5)], [9, 1]), "a.toml")
    window = view("a.toml", *OPTIONS, "--palette=glacier")
    window.do("key Tab e")
    window.drag((360, 240), (710, 10))
    window.do("key e")
    eventually(lambda: red(window.screenshot()) > 300)
    window.do("key ctrl+z")
    window.shows(picture("a.toml", palette="glacier"))
    window.do("key ctrl+y")  # With no input after it, the message must come by itself.
    eventually(lambda: red(window.screenshot()) > 300)
    window.do("key ctrl+z")
    window.shows(picture("a.toml", palette="glacier"))


def test_a_drop_a_reload_a_screenshot_and_a_print(view, display):
    window = view("sierpinski", "--size=720x480", "--spp=30")
    # Only POSIX allows a name that is not Unicode.
    name = "a caf\xe9 \u8568.toml" if WINE_PYTHON else os.fsdecode(b"a caf\xe9.toml")
    save(load("koch"), name)
    drop(display, window.window, name)
    eventually(lambda: window.title.startswith("koch - a caf"))
    save(load("dragon"), name)
    eventually(lambda: window.title.startswith("dragon - "))
    expected = render(load("dragon"), size=(720, 480), spp=30)
    window.do("key Tab")
    window.shows(expected)

    Path("dragon.png").write_text("taken")
    window.do("key Tab s ctrl+p Tab")
    window.do("type", "1440")
    window.do("key Return q")
    status, errors = window.outcome()
    assert (status, Path("dragon.png").read_text()) == (0, "taken")
    assert "wrote dragon-2.png" in errors and "wrote dragon-print.png" in errors
    assert mismatch(np.asarray(Image.open("dragon-2.png")), expected.pixels) < 0.02
    assert load("dragon-2.png").system == load("dragon").system
    printed = Image.open("dragon-print.png")
    assert printed.size == (1440, 960)
    assert mismatch(np.asarray(printed.reduce(2)), expected.pixels) < 0.05


def test_the_panel_is_drawn_alike_whole_or_in_parts(view):
    """The panel's texture is patched where it changes. A new height makes it be drawn whole."""
    window = view("fern", *OPTIONS)
    window.do("key e x p ctrl+z y c period")
    window.drag((150, 148), (190, 148))
    window.do("mousemove 700 10")
    eventually(lambda: window.title.startswith("fern*"))

    def panel():
        return window.screenshot()[:, :290]

    window.do("key ctrl+s Return")
    eventually(lambda: not window.title.startswith("fern*"))
    patched = panel()
    assert patched.std() > 10
    window.do(f"windowsize {window.window} 720 400")
    eventually(lambda: len(window.screenshot()) == 400)
    window.do(f"sleep 0.3 windowsize {window.window} 720 480 sleep 0.3")
    eventually(lambda: np.array_equal(panel(), patched))


# Windows has no SIGTERM. To end a window's process there is to kill it, as the next test does.
@pytest.mark.parametrize("victim", ["terminal", "renderer", *([] if WINE_PYTHON else ["window"])])
def test_edits_survive_an_end_with_no_chance_to_ask(view, victim):
    window = view("sierpinski", *OPTIONS)
    window.do("key e x")
    eventually(lambda: "*" in window.title)
    if victim == "terminal":
        os.killpg(window.process.pid, signal.SIGINT)
    elif victim == "window":
        window.process.terminate()
    else:
        max(window.children(), key=lambda child: child.memory_info().rss).kill()
    status, errors = window.outcome()
    assert status == (1 if victim == "renderer" else 130)
    assert "sierpinski-unsaved.toml" in errors and "Traceback" not in errors
    assert load("sierpinski-unsaved.toml").system.maps[0].a == Fraction(-1, 2)


def test_the_renderer_saves_the_edits_of_a_killed_window_and_ends(view):
    window = view("sierpinski", *OPTIONS)
    window.do("key Tab p")
    window.shows(picture(palette="ember"))
    window.process.kill()
    assert window.outcome()[1] == "gpu-ifs: the unsaved edits are in sierpinski-unsaved.toml\n"
    assert load("sierpinski-unsaved.toml").tone.palette.name == "ember"


def test_edits_outlive_a_kill_of_all_processes_and_are_offered_at_the_next_start(view):
    window, folder = view("sierpinski", *OPTIONS), Path(os.environ["XDG_STATE_HOME"])
    window.do("key x")
    eventually(lambda: list(folder.rglob("*.toml")))
    os.killpg(window.process.pid, signal.SIGKILL)
    window.outcome()
    window = view("koch", *OPTIONS)
    eventually(lambda: window.do("key Return") or window.title.startswith("sierpinski*"))
    window.do("key ctrl+s Return q")
    assert window.outcome()[0] == 0 and not list(folder.rglob("*.toml"))
    assert load("sierpinski.toml").system.maps[0].a == Fraction(-1, 2)


def test_a_tooltip_over_an_idle_picture_and_the_systems_clipboard(view):
    window = view("sierpinski", *OPTIONS)
    window.do("key Tab")
    window.shows(picture())
    window.do("key Tab mousemove 150 148")  # The tooltip of Brightness reaches over the picture.
    dark = picture().pixels[160:180, 295:305, :3].max(axis=2) == 0
    eventually(lambda: window.screenshot()[160:180, 295:305].min(axis=2)[dark].mean() > 20)
    window.do("key ctrl+c ctrl+n")
    eventually(lambda: not window.title.startswith("sierpinski"))
    window.do("key ctrl+v")
    eventually(lambda: window.title.startswith("sierpinski*"))


def test_a_dense_screen_gets_larger_widgets(view, display, open_viewer):
    from Xlib import Xatom
    from Xlib.display import Display

    with closing(Display(display)) as server:
        server.screen().root.change_property(
            Xatom.RESOURCE_MANAGER, Xatom.STRING, 8, b"Xft.dpi: 192\n"
        )
        server.sync()
    headless = open_viewer("cantor", size=(2000, 600))
    ordinary = headless.session.panel_width
    headless.session.pointer.scale = 2
    headless.send()
    doubled = headless.session.panel_width
    assert doubled // 2 == ordinary > 0

    window = view("cantor", "--size=1000x600", "--background=white", "--spp=1")
    window.do("key Tab")
    eventually(lambda: (window.screenshot()[1, :, 0] < 50).sum() == doubled)


@pytest.mark.parametrize("backend", ["cpu", "gl", "numpy"])
def test_frames_are_counted_while_walking_with_only_opengl_3_3(display, backend):
    options = ("--size=200x120", "--frames=40", "--json", f"--backend={backend}")
    limit = (
        {}
        if backend == "gl"
        else {"MESA_GL_VERSION_OVERRIDE": "3.3", "MESA_GLSL_VERSION_OVERRIDE": "330"}
    )
    done = run(display, "fern", *options, **limit)
    assert (done.returncode, done.stderr) == (0, "")
    stats = json.loads(done.stdout)
    assert (stats["frames"], stats["backend"], stats["size"]) == (40, backend, [200, 120])
    assert stats["fps"] == pytest.approx(40 / stats["seconds"])


def test_an_older_opengl_gets_one_message(display):
    done = run(display, MESA_GL_VERSION_OVERRIDE="3.0")
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert "OpenGL 3.3" in done.stderr and "gpu-ifs render" in done.stderr


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux can be without a display")
def test_no_display_gets_one_message():
    done = run("", "fern", "--frames=1", "--json")
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (1, "", 1)
    assert "no display" in done.stderr and "gpu-ifs render" in done.stderr


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        ("frn", "'fern'"),
        ("--frames=0", "frames must"),
        ("--size=big", "size must"),
        ("--spp=0", "spp must"),
        ("--gamma=99", "gamma must"),
        ("--zoom=-1", "zoom must"),
        ("--backend=cdua", "'cuda'"),
        ("--zoom=1e3000", "limit"),
    ],
)
def test_bad_input_is_refused_before_any_window(cli, bad, cause):
    status, output, errors = cli("view", bad)
    assert (status, output, errors.count("\n")) == (2, "", 1)
    assert cause in errors
