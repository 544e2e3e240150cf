"""The package as a user gets it: from an sdist, with no compiler, run from another folder."""

import json
import os
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest

import gpu_ifs
import hatch_build


@pytest.mark.parametrize("compiler", ["no-such-compiler", sys.executable])
def test_zig_is_asked_for_where_no_compiler_works(monkeypatch, compiler):
    monkeypatch.setenv("CXX", compiler)
    assert hatch_build.NativeBuildHook.dependencies(None) == ["ziglang>=0.13"]


def test_without_moderngl_only_gl_is_missing_and_says_why():
    """A wheel for Linux on ARM comes without it."""
    code = "import sys; sys.modules['moderngl'] = None; import gpu_ifs.__main__"
    command = [sys.executable, "-c", code, "devices", "--json"]
    found = {each["backend"]: each for each in json.loads(subprocess.check_output(command))}
    assert found["cpu"]["available"] and not found["gl"]["available"]
    assert sys.platform == "darwin" or "pip install moderngl" in found["gl"]["remedy"]


def test_a_wheel_built_without_a_compiler_runs_anywhere(needs_gl, tmp_path):
    build = [
        sys.executable,
        "-m",
        "build",
        "--no-isolation",
        "--outdir",
        tmp_path,
        hatch_build.ROOT,
    ]
    subprocess.run(build, check=True, env=os.environ | {"CXX": "no-such-compiler"})
    site = tmp_path / "site"
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(site)
    shipped = {path.relative_to(site / "gpu_ifs") for path in site.rglob("shaders/**/*.*")}
    root = hatch_build.ROOT
    assert shipped == {path.relative_to(root) for path in root.glob("shaders/**/*.*")}

    def python(*arguments):
        settings = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(site)}, "text": True}
        return subprocess.check_output([sys.executable, *arguments], **settings)

    assert Path(python("-c", "import gpu_ifs; print(gpu_ifs.__file__)").strip()).is_relative_to(
        site
    )
    expected = gpu_ifs.render(gpu_ifs.load("fern"), size=(40, 40), samples=2e6, backend="numpy")
    for backend in ("cpu", "gl"):
        options = ("--size=40x40", "--samples=2e6", "--output=a.npy", f"--backend={backend}")
        facts = json.loads(python("-m", "gpu_ifs", "render", "fern", "--json", *options))
        assert facts["plotted"] == 2_000_000
        assert abs(np.load(tmp_path / "a.npy") - expected.density).sum() < 0.03
