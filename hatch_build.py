"""Builds the CPU back end's shared libraries, two for each instruction set.

pip runs this as a build hook. After editing `shaders/`, run `python hatch_build.py` to rebuild.
`build_wheels.py` runs it for other platforms.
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
ZIG_TOOLS = [sys.executable, "-m", "ziglang"]
ZIG = [*ZIG_TOOLS, "c++", "-mcpu=baseline"]

# Each wheel's platform tag, and zig's name for the same processor and the same oldest system.
PLATFORMS = {
    "win_amd64": "x86_64-windows-gnu",
    "macosx_10_13_x86_64": "x86_64-macos.10.13",
    "macosx_11_0_arm64": "aarch64-macos.11.0",
    "manylinux_2_17_x86_64": "x86_64-linux-gnu.2.17",
    "manylinux_2_17_aarch64": "aarch64-linux-gnu.2.17",
}
PLATFORM_VARIABLE = "GPU_IFS_WHEEL_PLATFORM"  # It names one of these, in place of this machine's.

# All that the library may take from Windows.
WINDOWS_IMPORTS = {
    "ucrtbase": ["ceil", "floor", "memcmp", "memcpy", "memmove", "memset", "sqrt"],
    "ntdll": ["__chkstk"],
}

# The kernels use no C++ runtime, so the libraries depend on nothing but libc.
FLAGS = ["-std=c++17", "-O3", "-g0", "-shared", "-fPIC", "-fvisibility=hidden"]
FLAGS += ["-fno-exceptions", "-fno-rtti", "-fno-strict-aliasing", "-ffp-contract=fast"]
FLAGS += ["-fno-math-errno"]  # This lets ARM take a whole vector's square roots at once.
# These interleave independent chains of arithmetic, which GCC otherwise emits one after another.
GCC_TUNING = ["-fschedule-insns", "-fsched-pressure"]
# Without this, it keeps a struct of vectors in memory and copies it in pieces.
GCC_TUNING += ["--param=sra-max-scalarization-size-Ospeed=1024"]
AVX2 = ["-mavx2", "-mfma", "-mbmi2"]
AVX512 = [*AVX2, "-mavx512f", "-mavx512dq", "-mavx512bw", "-mavx512vl"]
AVX512 += ["-mprefer-vector-width=512"]

MAIN_SOURCE = "cpu/library.cpp"
LIBRARIES = {"{}": MAIN_SOURCE, "{}-catalogue": "cpu/catalogue.cpp"}  # By instruction set.


def cross_target() -> str | None:
    return os.environ.get(PLATFORM_VARIABLE) or None


def instruction_sets() -> dict[str, list[str]]:
    if wheel_platform().endswith(("x86_64", "amd64")):
        return {"baseline": [], "avx2": AVX2, "avx512": AVX512}
    return {"baseline": []}


def flags_for(compiler: list[str], source: str = MAIN_SOURCE) -> list[str]:
    flags = (
        FLAGS if source == MAIN_SOURCE else [*FLAGS, "-O1"]
    )  # The catalogue is too large for -O3.
    if compiler == ZIG:
        return [*flags, "-nostdlib++"]  # Or it would build all of libc++ first.
    is_tuned = source == MAIN_SOURCE and builds(*compiler, *GCC_TUNING, "-Werror")
    return [*flags, *GCC_TUNING] if is_tuned else flags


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


def source_hash_flag(name: str = MAIN_SOURCE) -> str:
    """Return the flag that stamps a library with its source's hash, as the package computes it."""
    reader = runpy.run_path(str(ROOT / "gpu_ifs" / "shader_files.py"))
    source = reader["device_source"](name)
    return f"-DSOURCE_HASH={reader['source_hash'](source)}ull"


def build_libraries(compiler: list[str], folder: Path) -> list[Path]:
    folder.mkdir(exist_ok=True)
    tag = wheel_platform()
    suffix = ".dll" if tag.startswith(("win", "mingw")) else ".so"
    links_by_hand = compiler == ZIG and tag == "win_amd64"
    command = [*compiler]
    if cross_target() or links_by_hand:
        command += ["-target", PLATFORMS[tag]]
    if tag.startswith("macosx"):  # Or the library would record the scratch folder as its name.
        command += ["-Wl,-install_name,gpu-ifs"]
    wanted = {}
    for stem, source in LIBRARIES.items():
        own = [
            *flags_for(compiler, source),
            source_hash_flag(source),
            str(ROOT.resolve() / "shaders" / source),
        ]
        wanted |= {stem.format(isa): flags + own for isa, flags in instruction_sets().items()}

    def build(name: str, flags: list[str]) -> Path:
        # Built aside and renamed, so that a running program keeps the library it has mapped.
        with tempfile.TemporaryDirectory(dir=folder) as scratch:
            built = Path(scratch, name + suffix)
            if links_by_hand:
                build_dll([*command, *flags], built)
            else:
                subprocess.run([*command, *flags, "-o", str(built)], check=True)
            return built.replace(folder / built.name)

    with ThreadPoolExecutor() as pool:
        return list(pool.map(build, wanted, wanted.values()))


def build_dll(command: list[str], dll: Path) -> None:
    """Compile with zig, and link to Windows' own libraries alone.

    If zig did the linking, it would first spend minutes on building MinGW's runtime. A DLL with
    no runtime has no entry point, so nothing may need to run when it is loaded.
    """

    def run(*arguments: str) -> None:
        subprocess.run(arguments, cwd=dll.parent, check=True)

    compile_only = (word for word in command if word not in ("-shared", "-nostdlib++"))
    run(*compile_only, "-Werror=global-constructors", "-c", "-o", "library.obj")
    for name, functions in WINDOWS_IMPORTS.items():
        lines = [f"LIBRARY {name}.dll", "EXPORTS", *functions, ""]
        dll.with_name(f"{name}.def").write_text("\n".join(lines))
        run(*ZIG_TOOLS, "dlltool", "-m", "i386:x86-64", "-d", f"{name}.def", "-l", f"{name}.lib")
    inputs = ["library.obj", *(f"{name}.lib" for name in WINDOWS_IMPORTS)]
    options = ["-lldmingw", "-dll", "-noentry", "-Brepro", "-alternatename:___chkstk_ms=__chkstk"]
    run(*ZIG_TOOLS, "lld-link", *options, f"-out:{dll.name}", *inputs)


class NativeBuildHook(BuildHookInterface):
    """Compiles the libraries while a wheel is built, and ships them with the shaders."""

    def dependencies(self) -> list[str]:
        return ["ziglang>=0.13"] if cross_target() or not system_compiler() else []

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if cross_target():
            self._scratch = tempfile.TemporaryDirectory()  # A clone keeps its own libraries.
            libraries = build_libraries(ZIG, Path(self._scratch.name))
        else:
            compiler = system_compiler()
            libraries = build_libraries(compiler or ZIG, NATIVE)
            if compiler:  # pyproject.toml leaves it out where it would have to be compiled.
                build_data["dependencies"].append("moderngl>=5.12")
        build_data["pure_python"] = False
        build_data["tag"] = "py3-none-" + wheel_platform()
        if version != "editable":
            inside = NATIVE.relative_to(ROOT).as_posix()
            shipped = {str(path): f"{inside}/{path.name}" for path in libraries}
            build_data["force_include"] |= {**shipped, str(ROOT / "shaders"): "gpu_ifs/shaders"}

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        if hasattr(self, "_scratch"):
            self._scratch.cleanup()


def wheel_platform() -> str:
    if target := cross_target():
        return target
    name = sysconfig.get_platform().replace("universal2", platform.machine())
    if name.startswith("macosx") and name.endswith("arm64"):
        name = "macosx-11.0-arm64"  # No arm64 tag is older, whatever Python was built for.
    return name.replace("-", "_").replace(".", "_")


if __name__ == "__main__":
    build_libraries(system_compiler() or ZIG, NATIVE)
