"""Every command's help shows all its options, and ends with examples that run."""

import re
import shlex

import click
import pytest

from gpu_ifs.cli.main import gpu_ifs as group

NAMES = group.list_commands(None)
# These come after an example's own options, and so override them.
QUICKLY = {
    "animate": ["--size", "32x24", "--spp", "20", "--fps", "0.05"],
    "render": ["--size", "96x96"],
    "escape": ["--size", "64x48"],
    "bench": ["--size", "64x48", "--spp", "20", "--backend", "cpu"],
    "fit": ["--time", "0.5"],
}


def sections(cli, *command):
    """Return the text under each heading of a command's help."""
    status, out, err = cli(*command, "--help")
    assert (status, err) == (0, "")
    _, *parts = re.split(r"^(\w[\w ]*):\n", out, flags=re.MULTILINE)
    return dict(zip(parts[::2], parts[1::2], strict=True))


@pytest.mark.parametrize("name", NAMES)
def test_every_option_shows_once_with_its_meaning(cli, name):
    options = [
        each for each in group.get_command(None, name).params if isinstance(each, click.Option)
    ]
    terms = re.findall(r"^  (-.*?)(?:  |$)", "".join(sections(cli, name).values()), re.MULTILINE)
    shown = re.findall(r"--?[a-z][a-z-]*", " ".join(terms))
    declared = [spelling for each in options for spelling in each.opts + each.secondary_opts]
    assert sorted(shown) == sorted([*declared, "-h", "--help"])
    assert all(each.help for each in options)


@pytest.mark.parametrize("name", NAMES)
def test_only_help_is_left_without_a_heading(cli, name):
    assert re.findall(r"--[a-z-]+", sections(cli, name).get("Other", "--help")) == ["--help"]


def test_many_options_are_grouped_and_few_are_not(cli):
    grouped = sections(cli, "render")
    assert "--zoom" in grouped["View"]
    assert "--palette" in grouped["Colour"]
    assert list(sections(cli, "info")) == ["Options", "Examples"]


def test_the_top_level_help_groups_every_command(cli):
    found = sections(cli)
    groups = [text for heading, text in found.items() if heading not in ("Options", "Examples")]
    assert len(groups) > 1
    assert sorted(re.findall(r"^  (\w+)  +\w", "".join(groups), re.MULTILINE)) == NAMES


@pytest.mark.parametrize("command", [[], *([name] for name in NAMES)], ids=str)
def test_the_help_ends_with_examples_that_run(cli, command):
    heading, text = sections(cli, *command).popitem()
    examples = [words for line in text.splitlines() if (words := shlex.split(line, comments=True))]
    assert heading == "Examples"
    assert any(words[: 1 + len(command)] == ["gpu-ifs", *command] for words in examples)
    for _, name, *arguments in examples:
        if name == "view" or (name == "bench" and "--spp" not in arguments):
            # A window, or a benchmark of a minute, is not run. Its arguments are only parsed.
            assert group.get_command(None, name).make_context(name, arguments).params["source"]
        else:
            status, _, err = cli(name, *arguments, *QUICKLY.get(name, []))
            assert status == 0, err
            assert "warning" not in err


def test_a_missing_choice_is_reported_as_a_sentence(cli):
    assert "mandelbrot, julia. See" in cli("escape")[2]
