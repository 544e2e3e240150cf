"""Checks the wheels that .ci/platforms has built against their tags, with outside tools."""

import hashlib
import re
import struct
import subprocess
import sys
import zipfile
from email import message_from_bytes
from pathlib import Path

import pefile
import pytest
from macholib import mach_o
from macholib.MachO import MachO

WHEELS = Path(__file__).parents[1] / "build" / "platforms" / "wheels"
# What uv calls a system of each kind that is new enough for the dependencies.
UV_PLATFORMS = {
    "win_amd64": "x86_64-pc-windows-msvc",
    "macosx_10_13_x86_64": "x86_64-apple-darwin",
    "macosx_11_0_arm64": "aarch64-apple-darwin",
    "manylinux_2_17_x86_64": "x86_64-manylinux_2_28",
    "manylinux_2_17_aarch64": "aarch64-manylinux_2_28",
}


def tags(start=""):
    return pytest.mark.parametrize("tag", [tag for tag in UV_PLATFORMS if tag.startswith(start)])


def wheel(tag):
    (path,) = WHEELS.glob(f"gpu_ifs-*-py3-none-{tag}.whl")
    return path


def libraries(tag, folder):
    with zipfile.ZipFile(wheel(tag)) as archive:
        archive.extractall(folder)
    found = sorted((folder / "gpu_ifs" / "backends" / "native").iterdir())
    assert found
    return found


def output_of(module, *arguments):
    return subprocess.check_output([sys.executable, "-m", module, *arguments], text=True)


def test_every_wheel_is_checked():
    assert set(WHEELS.iterdir()) == set(map(wheel, UV_PLATFORMS))


@tags()
def test_a_wheel_holds_its_own_libraries_and_no_others(tag, tmp_path):
    builds = ["avx2", "avx512", "baseline"] if tag.endswith(("x86_64", "amd64")) else ["baseline"]
    suffix = ".dll" if tag.startswith("win") else ".so"
    expected = [name + part + suffix for name in builds for part in ("-catalogue", "")]
    assert [path.name for path in libraries(tag, tmp_path)] == expected
    (facts,) = tmp_path.glob("*.dist-info/WHEEL")
    assert message_from_bytes(facts.read_bytes()).get_all("Tag") == [f"py3-none-{tag}"]


@tags()
@pytest.mark.parametrize("python", ["3.11", "3.14"])
def test_the_newest_dependencies_need_no_compiler(tag, python, tmp_path):
    """pip takes the newest release even if it must be compiled, so each of those needs a wheel."""
    command = ["uv", "pip", "compile", "--quiet", "--no-header", "--no-annotate"]
    command += ["--python", sys.executable, "--python-version", python]
    command += ["--python-platform", UV_PLATFORMS[tag], tmp_path / "wanted.txt"]
    (tmp_path / "wanted.txt").write_text(f"gpu-ifs @ {wheel(tag).as_uri()}")
    from_wheels = output_of(*command, "--only-binary", ":all:")
    assert "numpy==" in from_wheels
    assert from_wheels == output_of(*command)


@tags("manylinux")
def test_auditwheel_agrees_with_the_tag(tag):
    report = " ".join(output_of("auditwheel", "show", wheel(tag)).split())
    minor, processor = re.search(r'platform tag: "manylinux_2_(\d+)_(\w+)"', report).groups()
    assert int(minor) <= 17 and tag.endswith(processor)


@tags("win")
def test_a_dll_needs_only_windows_itself(tag, tmp_path):
    for path in libraries(tag, tmp_path):
        dll = pefile.PE(data=path.read_bytes())
        assert dll.is_dll()
        assert pefile.MACHINE_TYPE[dll.FILE_HEADER.Machine] == "IMAGE_FILE_MACHINE_AMD64"
        imports = getattr(dll, "DIRECTORY_ENTRY_IMPORT", ())  # The catalogue needs nothing.
        assert {each.dll for each in imports} <= {b"ntdll.dll", b"ucrtbase.dll"}


def load_commands(path):
    (header,) = MachO(path).headers
    return header, {kind.cmd: command for kind, command, _ in header.commands}


@tags("macosx")
def test_a_macos_library_is_for_its_tags_processor_and_release(tag, tmp_path):
    _, major, minor, processor = tag.split("_", 3)
    for path in libraries(tag, tmp_path):
        header, commands = load_commands(path)
        assert mach_o.CPU_TYPE_NAMES[header.header.cputype].lower() == processor
        if mach_o.LC_BUILD_VERSION in commands:
            oldest = commands[mach_o.LC_BUILD_VERSION].minos
        else:
            oldest = commands[mach_o.LC_VERSION_MIN_MACOSX].version
        assert oldest == int(major) << 16 | int(minor) << 8
        assert [name for *_, name in header.walkRelocatables()] == ["/usr/lib/libSystem.B.dylib"]


@pytest.mark.parametrize("which", [0, 1])
def test_an_arm64_library_has_a_sound_ad_hoc_signature(tmp_path, which):
    """macOS kills a process that runs a page of arm64 code with a missing or wrong hash."""
    path = libraries("macosx_11_0_arm64", tmp_path)[which]
    data, start = path.read_bytes(), load_commands(path)[1][mach_o.LC_CODE_SIGNATURE].dataoff
    magic, _, _, slot, offset = struct.unpack_from(">5I", data, start)
    assert (magic, slot) == (0xFADE0CC0, 0)
    directory = data[start + offset :]
    magic, _, _, flags, hashes, _, _, pages, limit, size, kind, _, shift = struct.unpack_from(
        ">9I4B", directory
    )
    assert (magic, limit, size, kind) == (0xFADE0C02, start, 32, 2)  # Kind 2 is SHA-256.
    assert flags & 2  # This flag means ad hoc.
    code, page = data[:limit], 1 << shift
    expected = [hashlib.sha256(code[at : at + page]).digest() for at in range(0, limit, page)]
    assert directory[hashes : hashes + pages * size] == b"".join(expected)
