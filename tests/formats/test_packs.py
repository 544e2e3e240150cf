"""Several scenes in one file, and one entry saved into a file whose other bytes must stay."""

import html
import os
import quopri
import shutil
import subprocess
from base64 import encodebytes
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import pytest

from gpu_ifs import GpuIfsWarning, InputError, Scene, entries, load, render
from gpu_ifs.formats.packs import can_hold_entries, pack_text, save_entry
from support import DATA

pytestmark = pytest.mark.usefixtures("empty_folder")

EDDY = replace(load(DATA / "forms" / "eddy.flame"), name="new")
HALVES = Scene(load("x/2; x/2 + 1/2").system, "new")
PATH = Path("pack.txt")  # The content must tell the format.

FLAME = """<flame name="twin" size="8 8" scale="4">
<xform weight="1" linear="1" coefs="0.5 0 0 0.5 {} 0"/>
<edit by="me"><edit by="you"/></edit>
</flame>"""
BLOCK = "twin {{\n  0.5 0 0 0.5 {} 0 1\n}}"
# Each is a scene to save, and a file's text before, in and after its entry number 1.
PACKS = {
    "flames": (
        EDDY,
        f'<pack>\n<!-- café <flame name="hidden"></flame> -->\n{FLAME.format(0)}\n',
        FLAME.format(1),
        f'\n<flame name="broken"><xform coefs="1"/></flame>\n{FLAME.format(2)}\n</pack>\n',
    ),
    "fractint": (
        HALVES,
        f"Prose, café.\n; hidden {{ 1 }}\n{BLOCK.format(0)} ; The first.\n\n",
        BLOCK.format(1),
        f"\nbroken {{ 1 2 3 }}\n{BLOCK.format(2)}\n\x1a",
    ),
}
SPELLINGS = {
    "utf-8": str.encode,
    "marked": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "unmarked utf-16": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "windows": lambda text: text.replace("\n", "\r\n").encode("cp1252").replace(b"\xe9", b"\x81"),
    "old mac": lambda text: text.replace("\n", "\r").encode("mac-roman"),
    "reply": lambda text: ("> " + text.replace("\n", "\n> ")).encode(),
    "page": lambda text: ("<p>" + html.escape(text).replace("\n", "<br>\n")).encode(),
}
each_pack = pytest.mark.parametrize("pack", PACKS.values(), ids=PACKS)
each_spelling = pytest.mark.parametrize("spelled", SPELLINGS.values(), ids=SPELLINGS)


def saved(content, scene, index):
    """Return the bytes of a file with this content, once the scene is saved into it."""
    PATH.write_bytes(content if isinstance(content, bytes) else content.encode())
    place = save_entry(scene, PATH, index)
    assert load(PATH, place + 1).system == scene.system
    return PATH.read_bytes()


def written(scene):
    """Return a scene's text as a pack holds it."""
    if scene.tone.flam3:
        return "\n".join(pack_text([scene], ".flame").splitlines()[1:-1])
    return pack_text([scene], ".ifs").rstrip()


@each_pack
@each_spelling
def test_only_the_replaced_entrys_bytes_change(pack, spelled):
    scene, before, old, after = pack
    data = saved(spelled(before + old + after), scene, 1)
    assert data == spelled(before + written(scene) + after)


@each_pack
@each_spelling
def test_a_new_entry_goes_before_the_files_ending(pack, spelled):
    scene, *parts = pack
    text = "".join(parts)
    head, ending = (text[:-9], text[-9:]) if scene is EDDY else (text[:-2], text[-2:])
    between = "\n" if scene is EDDY else "\n\n"
    assert saved(spelled(text), scene, None) == spelled(head + between + written(scene) + ending)
    assert entries(PATH) == ["twin", "twin", "broken", "twin", "new"]


@pytest.mark.parametrize("index", [0, 1, None])
def test_a_mail_stays_quoted_printable(index):
    header = b"Content-Transfer-Encoding: quoted-printable\n\n"
    text = f"Hello\n{FLAME.format(0)}\n{FLAME.format(1)}\nBye\n"
    data = saved(header + quopri.encodestring(text.encode()), EDDY, index)
    assert quopri.decodestring(data.removeprefix(header)) == saved(text, EDDY, index)


@pytest.mark.parametrize("declared", ["utf-8", "iso-8859-1", "us-ascii"])
def test_a_flames_name_survives_any_encoding(declared):
    text = f'<?xml version="1.0" encoding="{declared}"?>\n<a><!-- é -->{FLAME.format(0)}</a>'
    name = "é € Ж <&>"
    data = saved(text.encode(declared, "ignore"), replace(EDDY, name=name), None)
    assert entries(PATH)[1] == ElementTree.fromstring(data)[1].get("name") == name


def test_letters_that_a_fractint_file_lacks_are_reported():
    with pytest.warns(GpuIfsWarning, match="naming it 'é_'"):
        saved(b"; \xe9\n" + BLOCK.format(0).encode(), replace(HALVES, name="éЖ"), 0)
    assert entries(PATH) == ["é_"]


def test_the_comments_above_an_entrys_maps_are_kept():
    text = "old ; By me.\n{ ; 1990 {\n 0.5 0 0 0.5 0 0 1 ; The stem.\n}"
    assert saved(text, HALVES, 0).startswith(b"new { ; By me.\n  ; 1990 {\n  0.5")


def test_a_flame_in_layers_is_one_entry():
    layers = FLAME.format(0).replace("flame", "jwf-flame")
    text = f"{layers}\n{FLAME.format(1)}\n"
    assert saved(text, EDDY, 0) == text.replace(layers, written(EDDY)).encode()


@pytest.mark.parametrize(
    ("scene", "whole", "cut"),
    [(EDDY, FLAME.format(0), FLAME[:length]) for length in (14, 41, 60, 85, 100)]
    + [(HALVES, BLOCK.format(0), "cut {\n 0.5 0 0 0.5 0 0 1\n 0.5 0 0.")],
    ids=range(6),
)
def test_an_entry_that_is_cut_short_is_kept_or_replaced(scene, whole, cut):
    text = f"{whole}\n{cut}".rstrip()
    assert saved(text, scene, None).startswith(text.encode())
    assert len(entries(PATH)) == 3
    assert saved(f"{text}\nBye.", scene, 1) == f"{whole}\n{written(scene)}\nBye.".encode()


@pytest.mark.parametrize(
    ("content", "scene", "index", "cause"),
    [
        (BLOCK.format(0), load("bloom"), 0, "affine maps alone"),
        (FLAME.format(0), HALVES, 0, "a fixed frame"),
        (BLOCK.format(0), HALVES, 1, "no entry #2"),
        (BLOCK.format(0), HALVES, -1, "no entry"),
        (BLOCK.format(0), replace(HALVES, name="<flame></flame>"), None, "how the file reads"),
        (FLAME.format(0).replace('"', "&quot;"), EDDY, None, "how the file reads"),
        (FLAME[:85] + FLAME.format(0), EDDY, 0, "runs into another"),
        ("0.5 0 0 0.5 0 0", HALVES, None, "only into a .flame, .flam3 or .ifs"),
    ],
    ids=range(8),
)
def test_what_cannot_be_saved_changes_nothing(content, scene, index, cause):
    with pytest.raises(InputError, match=f"cannot write {PATH}: .*{cause}"):
        saved(content, scene, index)
    assert PATH.read_bytes() == content.encode()


def test_the_content_tells_whether_a_file_holds_entries():
    mail = b"Content-Transfer-Encoding: base64\n\n" + encodebytes(FLAME.format(0).encode())
    files = {"a.csv": BLOCK.format(0).encode(), "a.ifs": b"0.5 0 0 0.5 0 0", "a.flame": mail}
    for name, data in files.items():
        Path(name).write_bytes(data)
    render(EDDY, size=(8, 8), spp=100, output="a.png")
    names = [*files, "a.png", "missing.ifs", ".", DATA / "forms" / "entry-inside.par"]
    assert [name for name in names if can_hold_entries(name)] == ["a.csv"]


@pytest.mark.skipif(os.name == "nt", reason="it needs links and modes")
def test_a_link_is_followed_and_the_mode_is_kept():
    (real := Path("real.ifs")).touch(0o640)
    PATH.symlink_to(real)
    saved(BLOCK.format(0), HALVES, None)
    assert (entries(real), real.stat().st_mode & 0o777) == (["twin", "new"], 0o640)


@pytest.mark.skipif(not shutil.which("flam3-render"), reason="flam3 is not installed")
@pytest.mark.parametrize("is_added", [False, True])
def test_flam3_draws_every_flame_of_a_pack(is_added):
    small = replace(EDDY, size=(16, 16), spp=1)
    if is_added:
        saved(f'<?xml version="1.0"?>\n{written(small)}', small, None)
    else:
        PATH.write_text(pack_text([small, small], ".flam3"))
    settings = {"in": str(PATH), "nthreads": "1"}
    subprocess.run(["flam3-render"], env=os.environ | settings, check=True, capture_output=True)
    assert len(list(Path().glob("*.png"))) == len(entries(PATH)) == 2


def test_a_new_pack_names_each_loss_once():
    with pytest.warns(GpuIfsWarning, match="colours") as caught:
        PATH.write_text(pack_text([load("fern"), HALVES, load("fern")], ".IFS"))
    assert (len(caught), load(PATH, 2), len(entries(PATH))) == (1, HALVES, 3)


@pytest.mark.parametrize("suffix", [".toml", ".csv", ".par", ".png", ""])
def test_a_format_for_one_scene_makes_no_pack(suffix):
    with pytest.raises(InputError, match="holds several scenes"):
        pack_text([HALVES, HALVES], suffix)
