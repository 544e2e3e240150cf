"""`random` and `mutate`: what they write, and what they refuse."""

import json
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import gpu_ifs
from support.flames import needs_flam3


def test_a_pack_numbered_files_and_python_have_one_series(cli):
    status, out, err = cli("random", "--seed=9", "--count=2", "-o", "two.flame", "--json")
    assert cli("random", "--seed=9", "--count=2", "-o", "new/%02d.toml", "-q") == (0, "", "")
    facts = json.loads(out)
    assert (status, err, facts["seed"], facts["count"]) == (0, "", 9, 2)
    assert facts["names"] == gpu_ifs.entries("two.flame")
    assert sorted(path.name for path in Path("new").iterdir()) == ["01.toml", "02.toml"]
    assert gpu_ifs.load("new/01.toml").system == gpu_ifs.random_flame(9).system
    second, packed = gpu_ifs.load("new/02.toml"), gpu_ifs.load("two.flame", 2)
    assert (second.name, second.system.maps) == (packed.name, packed.system.maps)


def test_an_entry_does_not_depend_on_the_count(cli):
    for count in (2, 3):
        cli("mutate", "julia", "--seed=1", f"--count={count}", "-o", f"{count}-%d.toml")
    assert Path("2-2.toml").read_bytes() == Path("3-2.toml").read_bytes()
    assert gpu_ifs.load("3-3.toml").system != gpu_ifs.load("3-2.toml").system


def test_a_chosen_seed_is_reported_and_gives_the_same_file(cli, monkeypatch):
    monkeypatch.setattr("secrets.randbelow", lambda limit: 41)
    assert "from seed 41," in cli("mutate", "dragon", "-o", "a.toml")[1]
    cli("mutate", "dragon", "-o", "b.toml", "--seed=41")
    assert Path("a.toml").read_bytes() == Path("b.toml").read_bytes()


@needs_flam3
def test_flam3_draws_a_random_flame_as_we_do(cli):
    options = "--seed=6", "--size=48x48", "--spp=200", "--backend=cpu"
    for name in ("a.flame", "ours.png"):
        assert cli("random", "-o", name, *options)[0] == 0
    settings = {"in": "a.flame", "out": "theirs.png", "nthreads": "1", "isaac_seed": "1"}
    subprocess.run(["flam3-render"], env=os.environ | settings, check=True, capture_output=True)
    ours, theirs = (
        np.array(Image.open(name).convert("RGB").reduce(4), float)
        for name in ("ours.png", "theirs.png")
    )
    assert abs(ours - theirs).mean() < 0.1 * ours.mean()


def test_pictures_are_numbered_or_share_a_sheet(cli):
    options = "--seed=9", "--count=2", "--size=40x80", "--backend=cpu", "-q"
    for name in ("%d.png", "sheet.png"):
        assert cli("random", "-o", name, *options) == (0, "", "")
    first, second = (np.array(Image.open(f"{number}.png").convert("RGB")) for number in (1, 2))
    assert first.shape == (80, 40, 3)
    assert (first != second).any()
    assert first[:, [0, -1]].sum() < 0.002 * first.sum(), "the sides must not be cut off"
    assert 80 < Image.open("sheet.png").convert("RGB").width < 120


def test_a_second_entry_is_the_other_parent(cli):
    cli("mutate", "dragon", "--count=2", "--amount=1", "--seed=1", "-o", "two.ifs")
    assert cli("mutate", "two.ifs", "--entry=2", "--entry=1", "--seed=5", "-o", "a.toml")[0] == 0
    cross = gpu_ifs.mutate(gpu_ifs.load("two.ifs", 2), gpu_ifs.load("two.ifs", 1), seed=5)
    assert gpu_ifs.load("a.toml").system == cross.system


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("random -o a.toml --count 2", "numbered files such as %03d.toml"),
        ("random -o a.ifs --count 2 --seed 9", "affine maps alone"),
        ("random -o a.mp4", "the name must end in"),
        ("random -o %d-%d.toml", "only one place for a number"),
        ("random -o a.exr --count 2", "a contact sheet's file"),
        ("random -o a.flame --count 0", "count must be"),
        ("random -o a.flame --variations julian,bubbel", "did you mean 'bubble'"),
        ("mutate fern -o a.flame --amount 2", "amount must be"),
        ("mutate fern -o a.flame --entry 1 --entry 1 --entry 1", "at most twice"),
        ("mutate 2.txt -o %d.txt --count 3", "it is the source"),
    ],
)
def test_bad_input_gets_one_message_and_writes_nothing(cli, command, message):
    Path("2.txt").write_text("x/3; x/3 + 2/3")
    status, out, err = cli(*command.split())
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err
    assert [path.name for path in Path().iterdir()] == ["2.txt"]
