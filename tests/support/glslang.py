"""Runs glslangValidator, the reference compiler of GLSL."""

import shutil
import subprocess
import tempfile
from pathlib import Path

from support.radv import STORAGE_BINDINGS

TOOL = shutil.which("glslangValidator")


def complaints(**stages):
    """Return every error and warning for a program, given its sources by stage, such as `comp`."""
    with tempfile.TemporaryDirectory() as folder:
        process = _run(folder, stages, "-l")
    lines = [line for line in process.stdout.splitlines() if line.startswith(("ERROR", "WARNING"))]
    assert lines or not process.returncode, process.stdout + process.stderr
    return lines


def to_spirv(source):
    """Return an OpenGL compute shader as Vulkan's SPIR-V, with its uniforms in a block."""
    uniforms = "--set-default-uniform-block", "Uniforms", "0", str(STORAGE_BINDINGS)
    with tempfile.TemporaryDirectory() as folder:
        process = _run(folder, {"comp": source}, "-V", "-R", *uniforms, "-o", "shader.spv")
        assert not process.returncode, process.stdout + process.stderr
        return Path(folder, "shader.spv").read_bytes()


def _run(folder, stages, *options):
    for stage, source in stages.items():
        Path(folder, f"shader.{stage}").write_text(source)
    files = (f"shader.{stage}" for stage in stages)
    return subprocess.run([TOOL, *options, *files], cwd=folder, capture_output=True, text=True)
