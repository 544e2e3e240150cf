"""Builds the CPU back end's shared libraries, one for each instruction set.

pip runs this as a build hook. After editing `shaders/`, run `python hatch_build.py` to rebuild.
"""

import os
import platform
import runpy
import shlex
import subprocess
import sys
import sysconfig
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

ROOT = Path(__file__).parent
NATIVE = ROOT / "gpu_ifs" / "backends" / "native"
ZIG = [sys.executable, "-m", "ziglang", "c++", "-mcpu=baseline"]

# The kernels use no C++ runtime, so the libraries depend on nothing but libc.
FLAGS = ["-std=c++17", "-O3", "-g0", "-shared", "-fPIC", "-fvisibility=hidden"]
FLAGS += ["-fno-exceptions", "-fno-rtti", "-fno-strict-aliasing", "-ffp-contract=fast"]
# These interleave independent chains of arithmetic, which GCC otherwise emits one after another.
GCC_TUNING = ["-fschedule-insns", "-fsched-pressure"]
# Without this, it keeps a struct of vectors in memory and copies it in pieces.
GCC_TUNING += ["--param=sra-max-scalarization-size-Ospeed=1024"]
AVX2 = ["-mavx2", "-mfma", "-mbmi2"]
AVX512 = [*AVX2, "-mavx512f", "-mavx512dq", "-mavx512bw", "-mavx512vl"]
AVX512 += ["-mprefer-vector-width=512"]


def instruction_sets() -> dict[str, list[str]]:
    if platform.machine().lower() in ("x86_64", "amd64"):
        return {"baseline": [], "avx2": AVX2, "avx512": AVX512}
    return {"baseline": []}


def flags_for(compiler: list[str]) -> list[str]:
    if compiler == ZIG:
        return [*FLAGS, "-nostdlib++"]  # Or it would build all of libc++ first.
    return [*FLAGS, *GCC_TUNING] if builds(*compiler, *GCC_TUNING, "-Werror") else FLAGS


def system_compiler() -> list[str] | None:
    """Return a GCC or Clang that really builds a library. A name on the PATH may be a stub."""
    names = [os.environ["CXX"]] if os.environ.get("CXX") else ["c++", "g++", "clang++"]
    compilers = (shlex.split(name, posix=os.name != "nt") for name in names)
    return next((compiler for compiler in compilers if builds(*compiler)), None)


@cache
def builds(*command: str) -> bool:
    """Return whether this compiler command builds a small test library."""
    with tempfile.TemporaryDirectory() as folder:
        probe = Path(folder, "probe.cpp")
        probe.write_text("#include <stdint.h>\nuint32_t probe __attribute__((vector_size(16)));\n")
        try:
            arguments = [*FLAGS, str(probe), "-o", f"{probe}.so"]
            return subprocess.run([*command, *arguments], capture_output=True).returncode == 0
        except OSError:
            return False


def source_hash_flag() -> str:
    """Return the flag that stamps a library with its source's hash, as the package computes it."""
    reader = runpy.run_path(str(ROOT / "gpu_ifs" / "shader_files.py"))
    source = reader["device_source"](reader["CPU_SOURCE"])
    return f"-DSOURCE_HASH={reader['source_hash'](source)}ull"


def build_libraries(compiler: list[str], folder: Path) -> list[Path]:
    folder.mkdir(exist_ok=True)
    suffix = ".dll" if os.name == "nt" else ".so"
    source = ROOT / "shaders" / "cpu" / "library.cpp"
    flags = [*flags_for(compiler), source_hash_flag()]

    def build(name: str, isa_flags: list[str]) -> Path:
        # Built aside and renamed, so that a running program keeps the library it has mapped.
        with tempfile.TemporaryDirectory(dir=folder) as scratch:
            built = Path(scratch, name + suffix)
            command = [*compiler, *flags, *isa_flags, str(source), "-o", str(built)]
            subprocess.run(command, check=True)
            return built.replace(folder / built.name)

    wanted = instruction_sets()
    with ThreadPoolExecutor() as pool:
        return list(pool.map(build, wanted, wanted.values()))


class NativeBuildHook(BuildHookInterface):
    """Compiles the libraries while a wheel is built, and ships them with the shaders."""

    def dependencies(self) -> list[str]:
        return [] if system_compiler() else ["ziglang>=0.13"]

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        libraries = build_libraries(system_compiler() or ZIG, NATIVE)
        build_data["pure_python"] = False
        build_data["tag"] = "py3-none-" + wheel_platform()
        if version != "editable":
            shipped = {str(path): path.relative_to(ROOT).as_posix() for path in libraries}
            build_data["force_include"] |= {**shipped, str(ROOT / "shaders"): "gpu_ifs/shaders"}


def wheel_platform() -> str:
    name = sysconfig.get_platform().replace("universal2", platform.machine())
    if name.startswith("macosx") and name.endswith("arm64"):
        name = "macosx-11.0-arm64"  # No arm64 tag is older, whatever Python was built for.
    return name.replace("-", "_").replace(".", "_")


if __name__ == "__main__":
    build_libraries(system_compiler() or ZIG, NATIVE)
