"""The manual's examples run, and it lists all that is public."""

import ast
import inspect
import re
import runpy
import shlex
from functools import cached_property
from importlib import metadata
from itertools import chain

import pytest

import gpu_ifs
from gpu_ifs.cli.main import gpu_ifs as commands
from gpu_ifs.model.catalogue import variation_specs
from gpu_ifs.viewer.state.controls import COMMANDS
from support import ROOT

QUICK_ANIMATION = ["--size=32x24", "--spp=20", "--fps=0.02", "--quiet"]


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
        quickly += QUICK_ANIMATION * (command[0] == "animate")
        assert cli(*command, *quickly)[::2] == (0, "")


@pytest.mark.parametrize(
    "block",
    blocks("docs/geometry.md", "sh") + blocks("docs/notation.md", "sh"),
    ids=lambda text: text.split()[1],
)
def test_the_geometry_pages_commands_run(cli, block):
    for _, *command in map(shlex.split, block.splitlines()):
        is_large = command[0] in ("render", "escape") and "--size" not in command
        assert cli(*command, *["--size", "160x90"] * is_large)[::2] == (0, "")


def test_the_animation_pages_commands_run(cli):
    lines = re.findall(r"gpu-ifs ([^#\n]*)", "".join(blocks("docs/animation.md", "sh")))
    commands = [words for words in map(shlex.split, lines) if "keys.flam3" not in words]
    assert len(commands) > 8
    for command in commands:
        quickly = QUICK_ANIMATION if command[0] == "animate" else ["--size=32x24"]
        assert cli(*command, *quickly)[::2] == (0, "")


def test_the_geometry_pages_python_runs():
    exec(blocks("docs/geometry.md", "python")[0], names := {})
    assert len(names["left_frond"]) == pytest.approx(7000, rel=0.05)
    assert names["left_frond"][:, 0].mean() < 0


def test_the_examples_of_formulas_and_tables_are_read(tmp_path):
    forms = re.findall(
        r"(?m)^\| [a-z ]+ \| `(.*?)`", page("docs/notation.md").split("## As books")[1]
    )
    offsets = [gpu_ifs.load(form).system.maps[0]((0, 0)) for form in forms if "[0.5, " not in form]
    assert offsets == [(0, 1)] * 4 + [(1, 0), (0, 1), (1, 0)]
    for table in blocks("docs/formats.md", "text"):
        (tmp_path / "a.txt").write_text(table)
        assert gpu_ifs.load(tmp_path / "a.txt").system == gpu_ifs.load("x/2; x/2 + 1/2").system


def test_the_example_scene_loads(tmp_path):
    (tmp_path / "a.toml").write_text(blocks("docs/formats.md", "toml")[0])
    assert gpu_ifs.load(tmp_path / "a.toml").system.similarity_dimension == pytest.approx(1.584963)


def test_the_example_flame_is_drawn(tmp_path):
    (tmp_path / "a.toml").write_text(blocks("docs/flames.md", "toml")[0])
    picture = gpu_ifs.render(gpu_ifs.load(tmp_path / "a.toml"), size=(64, 64), spp=50)
    assert (picture.density > 0).mean() > 0.2


def in_code_spans(text):
    """The whole words that stand between backquotes, outside the examples."""
    spans = re.findall(r"`([^`\n]+)`", re.sub(r"```.*?```", "", text, flags=re.DOTALL))
    return set(re.findall(r"[\w-]+", " ".join(spans)))


def public_parts():
    """Each public function and class, and each method and property of those classes."""
    for name in gpu_ifs.__all__:
        yield name, (value := getattr(gpu_ifs, name))
        is_class = inspect.isclass(value) and not issubclass(value, BaseException)
        for member in vars(value) if is_class else ():
            found = getattr(value, member, None)
            is_code = callable(found) or isinstance(found, property | cached_property)
            if is_code and not member.startswith("_"):
                yield f"{name}.{member}", found


PUBLIC = dict(public_parts())


@pytest.mark.parametrize("name", PUBLIC)
def test_help_explains_each_public_name_and_each_argument(name):
    value = PUBLIC[name]
    text = value.__doc__ or ""
    assert re.match(r"[^\n]+\.(\n|$)", text), "it must begin with a sentence"
    assert not text.startswith(f"{name}("), "that is the text that a dataclass makes up"
    if (
        callable(value)
        and name not in ("Animation", "Picture")
        and not name.endswith(("Error", "Warning"))
    ):
        for argument in set(inspect.signature(value).parameters) - {"self"}:
            assert re.search(rf"^ +{argument}: \S|`{argument}`", text, re.MULTILINE), argument


def test_the_api_page_lists_everything_public():
    names = {name.rpartition(".")[2] for name in PUBLIC}
    for each in (
        gpu_ifs.render,
        gpu_ifs.animate,
        gpu_ifs.load,
        gpu_ifs.Renderer,
        gpu_ifs.Xform,
        gpu_ifs.System,
    ):
        names.update(inspect.signature(each).parameters)
    assert names - in_code_spans(page("docs/api.md")) == set()


def test_the_version_is_the_installed_one(cli):
    assert gpu_ifs.__version__ == metadata.version("gpu-ifs")
    assert cli("--version")[1].split()[-1] == gpu_ifs.__version__


@pytest.mark.parametrize("name", commands.list_commands(None))
def test_the_manual_lists_each_command_and_each_of_its_options(name):
    pages = "animation", "commands", "geometry", "random", "viewer"
    text = "\n".join(page(f"docs/{each}.md") for each in pages)
    listed = in_code_spans(text) | set(re.findall(r"(?<= )--[\w-]+", text))
    options = [
        each.opts for each in commands.get_command(None, name).params if each.opts[0][0] == "-"
    ]
    assert name in listed
    assert [spellings for spellings in options if not listed.intersection(spellings)] == []


def test_the_manual_lists_each_key_and_each_preset():
    labels = {each.label for each in chain(*COMMANDS.values())} - {"Shift"}
    assert {label for label in labels if f"| {label} |" not in page("docs/viewer.md")} == set()
    assert set(gpu_ifs.presets()) <= in_code_spans(page("docs/commands.md"))
    assert (
        sorted(re.findall(r"\(gallery/(.+?)\.jpg\)", page("docs/gallery.md"))) == gpu_ifs.presets()
    )


def test_every_class_says_what_it_is():
    modules = (ast.parse(page(path)) for path in (ROOT / "gpu_ifs").rglob("*.py"))
    classes = [
        node for tree in modules for node in ast.walk(tree) if isinstance(node, ast.ClassDef)
    ]
    assert classes
    assert [node.name for node in classes if not ast.get_docstring(node)] == []


@pytest.mark.parametrize(
    "path", [*sorted(ROOT.glob("*.md")), *sorted(ROOT.glob("docs/*.md"))], ids=lambda p: p.name
)
def test_links_lead_somewhere(path):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page(path)):
        target = path.parent / file if file else path
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", page(target).lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each).replace(" ", "-") for each in headings]


def test_the_page_of_variations_is_up_to_date():
    page = runpy.run_path(str(ROOT / "docs/make_variations.py"))["page"]()
    assert (ROOT / "docs/variations.md").read_text() == page
    assert page.count("\n| `") == len(variation_specs())
