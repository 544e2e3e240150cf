"""Each recipe of CONTRIBUTING.md works as it is written, in a copy of the package."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import gpu_ifs
from support import ROOT

GUIDE = (ROOT / "CONTRIBUTING.md").read_text(encoding="utf-8")
FERN = ("render", "fern", "--size=40x40", "--samples=1e6", "--output=a.npy", "--json")


def recipe(name):
    """The section's code blocks, and the first path of a new file that it names."""
    section = GUIDE.split(f"## Add {name}\n")[1].split("\n## ")[0]
    paths = re.findall(r"`(gpu_ifs/[\w/]+\.py)`", section)
    new = next((path for path in paths if not (ROOT / path).exists()), None)
    return re.findall(r"```\w+\n(.*?)```", section, re.DOTALL), new


@pytest.fixture
def command(empty_folder):
    """Runs the command from a copy of the package, in this folder."""
    junk = shutil.ignore_patterns("__pycache__", "shaders")
    shutil.copytree(Path(gpu_ifs.__file__).parent, "gpu_ifs", ignore=junk)
    shutil.copytree(ROOT / "shaders", "shaders")

    def run(*arguments):
        settings = {"env": os.environ | {"PYTHONPATH": str(Path.cwd())}, "text": True}
        return subprocess.check_output([sys.executable, "-m", "gpu_ifs", *arguments], **settings)

    return run


def follow(name, registry, opening):
    (module, line), path = recipe(name)
    Path(path).write_text(module)
    before, found, after = Path(registry).read_text().partition(opening + "\n")
    assert found
    Path(registry).write_text(before + found + line + after)


def assert_is_the_fern():
    fern = gpu_ifs.render(gpu_ifs.load("fern"), size=(40, 40), samples=1e6, backend="numpy")
    assert abs(np.load("a.npy") - fern.density).sum() < 0.05


def test_a_format(command):
    follow("a format", "gpu_ifs/formats/registry.py", "FORMATS = (")
    command("convert", "fern", "-o", "fern.json")
    command("render", "fern.json", *FERN[2:])
    assert_is_the_fern()


def test_an_integrator(command):
    follow("an integrator", "gpu_ifs/integrators/registry.py", "METHODS = {")
    command(*FERN, "--method=plain", "--checkpoint=c")
    assert_is_the_fern()
    zoomed = (*FERN, "--center=0.6,4", "--zoom=8")
    plain, covered = (
        json.loads(command(*zoomed, f"--method={each}")) for each in ("plain", "chaos")
    )
    assert 5 * plain["plotted"] < covered["plotted"]


def test_a_device(command, needs_gl):
    follow("a device", "gpu_ifs/backends/registry.py", "BACKENDS = {")
    launches, _, facts = command(*FERN, "--backend=traced").partition("{")
    assert launches.startswith("(")
    assert json.loads("{" + facts)["backend"] == "traced"
    assert_is_the_fern()


def test_a_variation(command):
    (definition,), _ = recipe("a variation")
    family = Path("shaders/flame/variations/flam3/radial.h")
    family.write_text(family.read_text() + "\n" + definition)
    # The baseline's main library alone will do, and takes a sixth of the time.
    shutil.copy(ROOT / "hatch_build.py", ".")
    build = "import hatch_build as b; b.instruction_sets = lambda: {'baseline': []}; "
    build += "b.LIBRARIES.popitem(); b.build_libraries(b.system_compiler() or b.ZIG, b.NATIVE)"
    subprocess.run([sys.executable, "-c", build], check=True)
    Path("a.toml").write_text(
        "[[map]]\nscale = 0\noffset = [3, 4]\nvariations = { corrugate = 1, corrugate_rate = 0.2 }"
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("GPU_IFS_SIMD", "baseline")
        facts = json.loads(command("info", "a.toml", "--json"))
    assert facts["bounds"][:2] == pytest.approx(np.cos(1) * np.array([3, 4]), abs=1e-5)
