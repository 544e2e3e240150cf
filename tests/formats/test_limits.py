"""Past a limit, input is refused with one message. Within it, it opens whole."""

import itertools
import struct
import warnings
import zlib
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from gpu_ifs import AffineMap, InputError, System, load, render, save
from gpu_ifs.formats import text
from gpu_ifs.formats.flame import markup
from gpu_ifs.formats.scene import embedded
from gpu_ifs.formats.scene import writer as scene_writer
from gpu_ifs.formats.scene.embedded import PNG_KEYWORD
from gpu_ifs.geometry.sets import read_set
from gpu_ifs.rendering.packing import pack, unpack

ROW = "0.5 0 0 0.5 1 0\n"
MAP = "[[map]]\nscale = 0.5\n"
XFORM = '<xform weight="1" linear="1" coefs="0.5 0 0 0.5 1 0" {}/>\n'
HALF = AffineMap(0.5, 0, 0, 0.5)


pytestmark = pytest.mark.usefixtures("empty_folder")


def flame(*children):
    return "<flame>\n" + "".join(children) + '<color index="0" rgb="9 9 9"/></flame>'


def loaded(name, content):
    Path(name).write_text(content)
    return load(name)


PAST_A_LIMIT = {
    "lines.ifs": (lambda: "a" + "\n" * 4_000_001, "lines than the limit of 4,000,000"),
    "entries.ifs": (lambda: "a {}\n" * 100_001, "entries than the limit of 100,000"),
    "entries.flame": (lambda: "<flame/>" * 100_001, "entries than the limit of 100,000"),
    "tags.flame": (lambda: "<a>" * 4_000_001, "tags than the limit of 4,000,000"),
    "xaos.flame": (lambda: flame(XFORM.format(f'chaos="{"1 " * 4097}"')), "limit of 4,096"),
    "maps.ifs": (lambda: f"a {{\n{ROW * 16_385}}}", "at most 16,384 maps"),
    "line.ifs": (lambda: f"a {{ {'1 ' * 300_000}}}", "at most 16,384 maps"),
    "maps.csv": (lambda: ROW * 16_385, "at most 16,384 maps"),
    "maps.toml": (lambda: MAP * 16_385, "at most 16,384 maps"),
    "flame.toml": (lambda: f"{MAP}opacity = 1\n" * 1025, "at most 1,024 maps"),
    "maps.txt": (lambda: "x/2\n" * 16_385, "at most 16,384 maps"),
    "rows.csv": (lambda: "a\n" * 65_537, "rows than the limit of 65,536"),
    "row.csv": (lambda: "a" * 2**20 + ROW, "line 1: there are more characters"),
    "cells.csv": (lambda: f"1,1,1,1,1,1{',' * 2**19}a\n" * 4, "cells than the limit"),
    "steps.txt": (lambda: "S(1)" * 101, "steps in a map than the limit of 100"),
    "long.txt": (lambda: "x/2" + " + 1" * 2**21, "characters of notation"),
    "brackets.toml": (lambda: f"\nsize = {'[' * 33}{']' * 33}", "line 2: the brackets nest"),
    "keys.toml": (lambda: f"""\n{"'a'. b." * 16}c = 1""", "line 2: the keys nest"),
    "values.toml": (lambda: f"size = [{'1,' * 2_000_000}]", "values than the limit"),
    "integer.toml": (lambda: f"\nspp = 0x{'f' * 100_000}\n{MAP}", "line 2: a number has more"),
    "colours.toml": (lambda: f'{MAP}[tone]\npalette = "{"red," * 2**16}red"', "limit of 65,536"),
    "digits.csv": (lambda: f"0.{'1' * 100_000} 0 0 0 0 0", "more than 100,000 digits"),
    "exponent.csv": (lambda: "1e-10001 0 0 0 0 0", "exponent past the limit of 10,000"),
    "system.csv": (lambda: ("1e-9999 " * 6 + "\n") * 400, "line 334: there are more digits"),
    "growth.txt": (lambda: "S(1/3^4000)" * 60, "digits in a coefficient"),
}


@pytest.mark.parametrize("name", PAST_A_LIMIT)
def test_a_file_past_a_limit_is_refused(cli, name):
    make, cause = PAST_A_LIMIT[name]
    Path(name).write_text(make())
    status, _, errors = cli("convert", name, "-o", "out.toml")
    assert (status, errors.count("\n")) == (2, 1)
    assert name in errors and cause in errors


def test_numbers_at_the_limits_are_read_and_written_exactly():
    notes = f'name = "{"[" * 40}{".a" * 40}" # {"{" * 40}\n'
    camera = f"[camera]\nrotate = {'7' * 5000}\nspan = 1e-10000\n"
    scene = loaded("a.toml", f"{notes}{camera}[[map]]\nscale = 0.{'3' * 9999}7")
    assert scene.camera.rotate == (10**5000 - 1) // 9 * 7
    assert scene.system.maps[0].a == Fraction(10**10_000 // 3 + 4, 10**10_000)
    save(scene, "b.toml")
    assert load("b.toml") == scene


@pytest.mark.parametrize(
    "call",
    [
        lambda: System(itertools.repeat(HALF)),
        lambda: System([HALF], itertools.count(1)),
        lambda: System([HALF], colors=itertools.repeat(0)),
        lambda: System.from_table(itertools.repeat([0.5, 0, 0, 0.5, 0, 0])),
        lambda: System.from_table([itertools.count()]),
        lambda: System([AffineMap(Fraction(1, 3**9000), 0, 0, 0)]).power(100),
        lambda: render(System([HALF]), palette=itertools.repeat("red")),
        lambda: render(System([HALF]), background=itertools.count()),
        lambda: render(System([HALF]), size=[10**5000] * 3),
        lambda: render(System([HALF]), zoom=2**400_000),
        lambda: render(System([HALF]), size=(9, 9), print_size=f"1/{'9' * 400}x1/{'9' * 400}in"),
        lambda: save(System([HALF]), "a\0.toml"),
    ],
)
def test_an_endless_or_huge_argument_is_refused(call):
    with pytest.raises(InputError):
        call()


def test_unlike_fractions_give_short_probabilities_that_read_back():
    weights = [Fraction(1, 10**9 + each) for each in range(200)]
    system, total = System([HALF] * 200, weights), sum(weights)
    assert max(each.denominator for each in system.probabilities) < 10**30
    for found, weight in zip(system.probabilities, weights, strict=True):
        assert abs(found * total / weight - 1) < 1e-18
    save(system, "a.toml")
    assert load("a.toml").system == system


def test_a_probability_is_0_or_large_enough_for_a_float():
    chances = System([HALF] * 3, [1, "1e-400", 0]).probabilities
    assert list(map(float, chances)) == [1, 1e-300, 0]


def test_one_long_number_does_not_widen_every_row():
    save(System([AffineMap(f"0.{'1' * 5000}", 0, 0, 0), *[HALF] * 99], "equal"), "a.ifs")
    assert Path("a.ifs").stat().st_size < 20_000


def test_a_file_that_could_not_be_read_back_is_not_written(monkeypatch):
    monkeypatch.setattr(text, "MAX_FILE_BYTES", 100)
    with pytest.raises(InputError, match="larger than the limit"):
        save(System([HALF]), "a.toml")
    assert not Path("a.toml").exists()


def test_a_flame_warns_only_so_often():
    xforms = (XFORM.format(f'linear_p{each}="1"') for each in range(100))
    with warnings.catch_warnings(record=True, action="always") as caught:
        loaded("a.flame", flame(*xforms))
    assert len(caught) == markup._MAX_WARNINGS + 1
    assert "other warnings" in str(caught[-1].message)


def test_a_tag_with_no_end_is_not_lost():
    with pytest.warns(match="line 2: the tag has no >"):
        scene = loaded("a.flame", flame(XFORM.format("").replace("/>", ""), XFORM.format("")))
    assert len(scene.system.maps) == 2


def test_an_attribute_that_is_lost_to_a_slip_is_reported():
    with pytest.warns(match="line 2: a quote or an = is misplaced in 'linear\"1\" coefs'"):
        loaded("a.flame", flame(XFORM.format("").replace("linear=", "linear")))


@pytest.mark.parametrize(
    "typed", ["S(1/2) P(1) P(2)", "polygon(3, 1/2, ratio=1/3)", "polygon(3, step=1, step=2)"]
)
def test_a_setting_in_notation_is_not_given_twice(typed):
    with pytest.raises(InputError, match="given twice"):
        load(typed)


def png_ending_in(kind, body):
    Image.new("RGB", (1, 1)).save("a.png")
    data, chunk = Path("a.png").read_bytes(), kind + PNG_KEYWORD.encode() + b"\0" + body
    framed = struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk))
    Path("a.png").write_bytes(data[:-12] + framed + data[-12:])
    return "a.png"


@pytest.mark.parametrize(("kind", "flags"), [(b"zTXt", b"\0"), (b"iTXt", b"\1\0en\0\0")])
def test_a_deflated_scene_is_read_up_to_the_limit(kind, flags, monkeypatch):
    scene = scene_writer.write(load("fern")).encode()
    assert load(png_ending_in(kind, flags + zlib.compress(scene + b" " * 2**21))) == load("fern")
    for module in (text, embedded):
        monkeypatch.setattr(module, "MAX_FILE_BYTES", 2**21)
    with pytest.raises(InputError, match="limit of 2 MiB"):
        load("a.png")


@pytest.mark.parametrize("side", [8193, 60_000])
def test_a_huge_image_is_refused_from_its_header(side):
    Path("a.pgm").write_text(f"P5 {side} {side} 255 ")
    with pytest.raises(InputError, match="over 67,108,864 pixels"):
        read_set("a.pgm")


def test_an_array_must_be_as_large_as_its_header_says():
    with Path("a.npy").open("wb") as stream:
        header = {"descr": "<f8", "fortran_order": False, "shape": (10**12, 2)}
        np.lib.format.write_array_header_1_0(stream, header)
    with pytest.raises(InputError, match="cannot read the array"):
        read_set("a.npy")


def test_an_image_of_another_kind_is_not_opened_by_its_contents():
    Image.fromarray(np.eye(9, dtype=np.uint8)).save("a.png", "PCX")
    with pytest.raises(InputError, match="cannot read the image"):
        read_set("a.png")


@pytest.mark.parametrize("shape", [b"[1, 1]", b"[1000, 1001]", b"[1000000, 1000000]"])
def test_a_packed_array_must_be_as_long_as_it_says(shape):
    message = b"".join(pack({}, sums=np.zeros((1000, 1000))))
    with pytest.raises(InputError, match="damaged"):
        unpack(message.replace(b"[1000, 1000]", shape))


@pytest.mark.parametrize(
    "table",
    ["# a note\n" * 3000 + "1.5 2.5\n3.5 4.5", "1,5 2,5\n3,5 4,5", "x (m) y (m)\n1.5 2.5\n3.5 4.5"],
    ids=["long notes", "decimal commas", "units"],
)
def test_points_are_found_and_read_whole(table):
    Path("a.txt").write_text(table)
    assert read_set("a.txt").points.tolist() == [[1.5, 2.5], [3.5, 4.5]]


@pytest.mark.parametrize("row", ["#DIV/0!,2", "#N/A,#N/A", "1/2,1e999"])
def test_a_spoilt_point_is_reported_with_its_line(row):
    Path("a.csv").write_text(f"x,y\n1,2\n3,4\n{row}\n5,6\n")
    with pytest.raises(InputError, match="line 4"):
        read_set("a.csv")


def test_a_system_may_have_a_few_of_the_longest_coefficients():
    row = (Fraction(1, 2**330_000), 0, 0, 0, 0, 0, 1)
    assert System.from_table([row] * 2).maps[1].a == row[0]
    with pytest.raises(InputError, match="digits in the maps"):
        System.from_table([row] * 21)
