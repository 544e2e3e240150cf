"""The manual's examples run, and it lists all that is public."""

import inspect
import re
import shlex
from itertools import chain

import pytest

import gpu_ifs
from gpu_ifs.cli.main import gpu_ifs as commands
from gpu_ifs.formats.sources import preset_names
from gpu_ifs.viewer.state.controls import COMMANDS
from support import ROOT


def page(name):
    return (ROOT / name).read_text(encoding="utf-8")


def blocks(name, language):
    found = re.findall(rf"```{language}\n(.*?)```", page(name), re.DOTALL)
    assert found
    return found


@pytest.mark.parametrize("name", ["README.md", "docs/api.md"])
def test_python_examples_run(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for code in blocks(name, "python"):
        exec(code, {})
    assert list(tmp_path.glob("*.png"))


def test_the_readmes_commands_run(cli):
    commands = re.findall(r"^gpu-ifs (?!bench)([^#\n]*)", page("README.md"), re.MULTILINE)
    assert len(commands) > 5
    for command in map(str.split, commands):
        quickly = ["--samples", "1e6", "--quiet"] if command[0] == "render" else []
        assert cli(*command, *quickly)[::2] == (0, "")


@pytest.mark.parametrize(
    "block", blocks("docs/geometry.md", "sh"), ids=lambda text: text.split()[1]
)
def test_the_geometry_pages_commands_run(cli, block):
    for _, *command in map(shlex.split, block.splitlines()):
        is_large = command[0] in ("render", "escape") and "--size" not in command
        assert cli(*command, *["--size", "160x90"] * is_large)[::2] == (0, "")


def test_the_geometry_pages_python_runs():
    exec(blocks("docs/geometry.md", "python")[0], names := {})
    assert len(names["left_frond"]) == pytest.approx(7000, rel=0.05)
    assert names["left_frond"][:, 0].mean() < 0


def test_the_example_scene_loads(tmp_path):
    (tmp_path / "a.toml").write_text(blocks("docs/formats.md", "toml")[0])
    assert gpu_ifs.load(tmp_path / "a.toml").system.similarity_dimension == pytest.approx(1.584963)


def test_the_example_flame_is_drawn(tmp_path):
    (tmp_path / "a.toml").write_text(blocks("docs/flames.md", "toml")[0])
    picture = gpu_ifs.render(gpu_ifs.load(tmp_path / "a.toml"), size=(64, 64), spp=50)
    assert (picture.density > 0).mean() > 0.2


def test_everything_public_is_listed():
    api, manual = page("docs/api.md"), page("docs/commands.md")
    for name in [*gpu_ifs.__all__, *list(inspect.signature(gpu_ifs.render).parameters)[1:]]:
        assert f"`{name}" in api
    for option in commands.get_command(None, "render").params[1:]:
        assert any(spelling in manual for spelling in option.opts)
    viewer = page("docs/viewer.md")
    for option in commands.get_command(None, "view").params[1:]:
        assert option.opts[0] in manual + viewer
    assert all(
        f"| {each.label} |" in viewer or each.label == "Shift" for each in chain(*COMMANDS.values())
    )
    for name in preset_names():
        assert f"`{name}`" in manual
        assert f"(gallery/{name}.jpg)" in page("docs/gallery.md")


@pytest.mark.parametrize(
    "path", [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))], ids=lambda p: p.name
)
def test_links_lead_somewhere(path):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page(path)):
        target = path.parent / file if file else path
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", page(target).lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each).replace(" ", "-") for each in headings]
