"""Sources, their entries, the table of formats, and paths that start with `~`."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from gpu_ifs import InputError, System, load, render, save
from gpu_ifs.formats import registry, silhouette
from gpu_ifs.formats.entry import Entry
from gpu_ifs.formats.sources import check_scene_output, entries, presets
from gpu_ifs.formats.table import points
from gpu_ifs.imaging.plots import plot_file
from support.flames import flame

pytestmark = pytest.mark.usefixtures("empty_folder")

HALVES = System.from_table([[0.5, 0, 0, 0.5, x, y] for x, y in ((0, 0), (1, 0), (0, 1))])
WRITABLE = registry.suffixes_where(lambda each: each.write)


def test_each_preset_is_listed_and_opens():
    names = presets()
    assert "fern" in names and names == sorted(names)
    assert [load(name).name for name in names] == names
    names.clear()
    assert presets()


def test_each_entry_opens_by_its_position():
    names = ["2", "twin", "twin", "1"]
    blocks = (f"{name} {{ 0 0 0 0 {at} 0 }}\n" for at, name in enumerate(names, 1))
    Path("a.ifs").write_text("".join(blocks))
    assert entries("a.ifs") == entries(Path("a.ifs")) == names
    assert [load("a.ifs", at).system.maps[0].e for at in (1, 2, 3, 4)] == [1, 2, 3, 4]


def test_an_entry_that_is_refused_keeps_its_position():
    Path("a.flame").write_text(flame(name="tilted", cam_pitch=1) + flame(name="flat"))
    assert entries("a.flame") == ["tilted", "flat"]
    assert load("a.flame", 2).name == "flat"


def test_a_preset_or_typed_maps_have_one_entry():
    assert (entries("Fern"), entries("x/3; x/3 + 2/3")) == (["fern"], ["system"])


@pytest.mark.parametrize("read", [load, entries])
@pytest.mark.parametrize(
    ("source", "given"),
    [(None, "None"), (3, "int"), (b"fern", "bytes"), ("", "''"), (load("fern"), "Scene")],
)
def test_a_source_that_is_no_path_or_text_is_refused(read, source, given):
    with pytest.raises(InputError, match=f"a source must be a preset's name, .* not {given}$"):
        read(source)


def test_no_suffix_belongs_to_two_formats():
    suffixes = registry.suffixes_where(lambda each: True)
    assert len(set(suffixes)) == len(suffixes)


@pytest.mark.filterwarnings("ignore:only a .toml scene keeps")
@pytest.mark.parametrize("suffix", WRITABLE)
@pytest.mark.parametrize("ability", ["holds_3d", "holds_flames"])
def test_a_format_holds_what_the_table_says_and_refuses_the_rest(suffix, ability):
    Path("given.flame").write_text(flame())
    source = "given.flame" if ability == "holds_flames" else "(x/2, y/2, z/2); (x/2, y/2, z/2 + 1)"
    scene, path = load(source), Path(f"a{suffix}")
    if getattr(registry.format_of(path), ability):
        save(scene, path)
        assert load(path).system == scene.system
    else:
        with pytest.raises(InputError, match=r"a \.toml"):
            save(scene, path)
        assert not path.exists()


def test_a_line_in_the_table_is_enough_to_add_a_format(monkeypatch):
    def read(text, path):
        return [Entry(name, 0, lambda name=name: load(name)) for name in text.split()]

    added = registry.Format((".names",), read, lambda scene: f"koch {scene.name}")
    monkeypatch.setattr(registry, "FORMATS", (*registry.FORMATS, added))
    save(load("fern"), "a.names")
    assert entries("a.names") == ["koch", "fern"]
    assert load("a.names", 2) == load("fern")


def test_a_preset_imports_no_other_format():
    code = "import sys, gpu_ifs; gpu_ifs.load('fern'); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    others = tuple(f"gpu_ifs.formats.{name}" for name in ("flame", "fractint", "table"))
    assert "gpu_ifs.formats.scene.reader" in loaded
    assert [name for name in loaded if name.startswith(others)] == []


@pytest.fixture
def home(tmp_path, monkeypatch):
    (folder := tmp_path / "home").mkdir()
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(folder))
    return folder


@pytest.mark.parametrize("suffix", WRITABLE)
@pytest.mark.parametrize("as_path", [str, Path])
def test_a_scene_is_saved_to_and_loaded_from_the_home_folder(home, suffix, as_path):
    check_scene_output(path := as_path(f"~/a{suffix}"))
    save(HALVES, path)
    assert [each.name for each in home.iterdir()] == [f"a{suffix}"]
    assert load(path).system.maps == HALVES.maps
    assert len(entries(path)) == 1


@pytest.mark.parametrize("suffix", [".png", ".tif", ".jpg", ".exr", ".npy"])
def test_a_picture_is_written_to_the_home_folder(home, suffix):
    picture = render(HALVES, size=(16, 12), spp=5)
    picture.save(f"~/a{suffix}")
    picture.save(f"b{suffix}")
    assert (home / f"a{suffix}").read_bytes() == Path(f"b{suffix}").read_bytes()
    if suffix in (".png", ".tif"):
        assert load(f"~/a{suffix}").system == HALVES


def test_a_plot_is_written_to_the_home_folder(home):
    with plot_file("~/a.svg", (1, 1)):
        pass
    assert "<svg" in (home / "a.svg").read_text()


def test_silhouettes_and_points_are_read_from_the_home_folder(home):
    mask = np.pad(np.ones((2, 3), bool), 2)
    Image.fromarray(mask).save(home / "a.png")
    (home / "a.csv").write_text("1,2\n3,5\n")
    assert np.array_equal(silhouette.read(Path("~/a.png")), mask)
    assert points.read(Path("~/a.csv")).tolist() == [[1, 2], [3, 5]]


def test_a_slip_in_the_home_folder_gets_a_suggestion(home):
    save(HALVES, home / "halves.toml")
    with pytest.raises(InputError, match=r"no such file; did you mean 'halves\.toml'"):
        load("~/halvs.toml")


def test_a_name_that_only_starts_with_a_tilde_is_an_ordinary_name(home):
    save(HALVES, "~draft.toml")
    assert load(Path.cwd() / "~draft.toml").system == load("~draft.toml").system == HALVES


@pytest.mark.parametrize(("name", "fault"), [("", "no image is named"), ("..", "is a folder")])
def test_an_image_must_be_a_file(cli, name, fault):
    status, _, errors = cli("fit", name)
    assert status == 2 and fault in errors
