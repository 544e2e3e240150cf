"""A name from a user's file stays text, wherever it goes."""

import json
import os
import re
import tomllib
import warnings
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import pytest

from gpu_ifs import InputError, load, render, save

SYNTAX = "\"]]\n[[map]]\n''' \\u0041 \"/><x a=\"&amp;]]>--> } b { 1 ;# $\\frac{$ %s {0}"
CONTROLS = "a\x1b]0;title\x07\x1b[2J\x9b\r\t\x7f\x85\u2028\u202e\u200f\u2066\ufeff\U0001f600z"
FORMULA = "=cmd|' /C calc'!A0,@x\t+1"
NAMES = {"syntax": SYNTAX, "controls": CONTROLS, "formula": FORMULA}
TINY = ("--size", "8x8", "--samples", "1000", "--backend", "cpu")

awkward_names = pytest.mark.parametrize("name", NAMES.values(), ids=NAMES)


pytestmark = pytest.mark.usefixtures("empty_folder")


def saved(name, path):
    """Save a system with this name, and return the file's text."""
    with warnings.catch_warnings(action="ignore"):
        save(replace(load("sierpinski"), name=name), path)
    return Path(path).read_bytes().decode()


def is_plain(text):
    return text.replace("\n", "").isprintable()


@awkward_names
def test_a_scene_keeps_the_name(name):
    text = saved(name, "a.toml")
    assert tomllib.loads(text)["name"] == load("a.toml").name == name
    assert is_plain(text)


@awkward_names
def test_a_flame_keeps_what_xml_can_hold(name):
    text, kept = saved(name, "a.flame"), name.replace("\x1b", "\ufffd").replace("\x07", "\ufffd")
    assert ElementTree.fromstring(text).get("name") == load("a.flame").name == kept
    assert is_plain(text)


@awkward_names
def test_a_fractint_file_keeps_one_word(name):
    text = saved(name, "a.ifs")
    assert is_plain(text)
    assert text.split()[1:] == saved("plain", "b.ifs").split()[1:]
    assert load("a.ifs").name == text.split()[0]


@pytest.mark.parametrize("path", ["a.csv", "a.tsv", "a.txt"])
def test_a_table_holds_no_name(path):
    assert saved(FORMULA, path) == saved("plain", path)


@awkward_names
@pytest.mark.parametrize("path", ["a.png", "a.tif"])
def test_a_picture_keeps_the_name(name, path):
    render(replace(load("sierpinski"), name=f"\0{name}"), size=(8, 8), spp=9, output=path)
    assert load(path).name == f"\0{name}"


@pytest.mark.parametrize(
    "command",
    [
        ("render", *TINY, "-o", "out.exr"),
        ("prefractal", "-o", "out.svg"),
        ("dimension", "-o", "out.svg"),
    ],
    ids=lambda command: command[0],
)
def test_other_outputs_hold_no_name(cli, command):
    saved(f"marker{SYNTAX}", "a.toml")
    assert cli(command[0], "a.toml", *command[1:])[0] == 0
    assert b"marker" not in Path(command[-1]).read_bytes()


@awkward_names
def test_json_and_the_terminal_get_the_name_escaped(cli, name):
    saved(name, "a.toml")
    saved("plain", "b.toml")
    for command in ("list", "info"):
        shown, as_json = cli(command, "a.toml")[1], cli(command, "a.toml", "--json")[1]
        assert is_plain(shown) and shown.count("\n") == cli(command, "b.toml")[1].count("\n")
        found = json.loads(as_json)
        assert is_plain(as_json) and (found[0] if command == "list" else found)["name"] == name


def test_errors_and_warnings_escape_the_name(cli):
    word, path = "a\x1b[2J\x9b\u202ez", "b\x1b[2J\u202e.ifs"
    if os.name == "nt":  # It allows no ASCII control code in a file's name.
        path = path.replace("\x1b[", "\x9b")
    text = f"{word} {{ .5 0 0 .5 0 0 7 }}\n{word} {{ 1 2 3 {word} }}"
    Path(path).write_text(text, encoding="utf-8")
    for entry in ([], ["--entry", word], ["--entry", "2"], ["--entry", f"{word}s"]):
        errors = cli("convert", path, "-o", "a.toml", *entry)[2]
        assert "a\\x1b[2J\\x9b\\u202ez" in errors and is_plain(errors)
    assert is_plain(cli("list", path)[1])
    with pytest.warns() as caught:
        load(path)
    with pytest.raises(InputError) as refused:
        load(path, 2)
    assert is_plain(str(caught[0].message)) and is_plain(str(refused.value))


@pytest.mark.parametrize("name", ["../../up", "..\\up", "/a/b", "C:x", "\U0002000b" * 300], ids=len)
def test_a_default_output_stays_in_the_folder(cli, name):
    saved(name, "a.toml")
    assert cli("render", "a.toml", "--entry", name, *TINY)[0] == 0
    (picture,) = Path().glob("a-*.png")
    assert re.fullmatch(r"a-\w{1,60}", picture.stem)


def test_one_long_name_does_not_pad_a_list_or_fill_a_warning(cli):
    entry = "a { .5 0 0 .5 0 0 }\n"
    Path("a.ifs").write_text("a" * 10_000 + entry * 50)
    assert len(cli("list", "a.ifs")[1]) < 20_000
    assert 0 < len(cli("convert", "a.ifs", "-o", "a.toml")[2]) < 200
