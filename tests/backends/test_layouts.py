"""The layouts that Python reads from the headers are those that each compiler gives them."""

import ctypes
import re
import shutil
import subprocess

import numpy as np
import pytest

import hatch_build
from benchmarks.cuda_kernels import compile_source
from gpu_ifs import MachineError, shader_files
from gpu_ifs.backends.cpu import library
from gpu_ifs.backends.gpu.gl import open_context
from gpu_ifs.layouts import Declarations, declarations
from support import ROOT

PACKAGE = "\n".join(path.read_text("utf-8") for path in (ROOT / "gpu_ifs").rglob("*.py"))


def asked_for(methods, header):
    """The names that the package looks up, of those that this header declares."""
    names = set(re.findall(rf'(?:{methods})\(\s*"(\w+)"', PACKAGE))
    pattern = r"(?:struct|ALIGNED_16|#define|uint|,) {}(?: [{{=\d])"
    return sorted(name for name in names if re.search(pattern.format(name), header.source))


def structs_in(header):
    return asked_for("record|struct|dtype|_pack_record", header)


def assertions(header, structs, offset_of="__builtin_offsetof"):
    """C++ that compiles only if every size, offset, type and constant is as Python has it."""
    lines = [
        "template <class A, class B> struct Same { static constexpr bool is = false; };",
        "template <class A> struct Same<A, A> { static constexpr bool is = true; };",
    ]
    for name in structs:
        struct = header.struct(name)
        claims = [f"sizeof({name}) == {ctypes.sizeof(struct)}"]
        for field, kind in struct._fields_:
            claims.append(f"{offset_of}({name}, {field}) == {getattr(struct, field).offset}")
            claims.append(f"sizeof({name}::{field}) == {ctypes.sizeof(kind)}")
            is_float = str(kind is ctypes.c_float).lower()
            claims.append(f"Same<decltype({name}::{field}), float>::is == {is_float}")
        lines += [f'static_assert({claim}, "{claim}");' for claim in claims]
    for name in asked_for("constant", header):
        value = header.constant(name)
        lines.append(f"static_assert({name} == {value}{'f' * isinstance(value, float)});")
    return "\n".join(lines)


def test_every_name_that_the_package_looks_up_is_checked_here():
    wanted = set(re.findall(r'(?:record|struct|dtype|_pack_record|constant)\(\s*"(\w+)"', PACKAGE))
    headers = library.CPU, declarations("cuda/prelude.h")
    found = {name for each in headers for name in (*structs_in(each), *asked_for("constant", each))}
    assert found == wanted >= {"WorkItem", "ToneMap", "WorkQueue", "Tree", "SavedWalker", "LANES"}


@pytest.mark.parametrize("compiler", ["system", "zig"])
def test_the_cpu_compilers_agree(compiler, tmp_path):
    command = hatch_build.system_compiler() if compiler == "system" else hatch_build.ZIG
    if not command:
        pytest.skip("there is no C++ compiler on the PATH")

    def errors(header):
        path = tmp_path / "check.cpp"
        path.write_text(library.CPU.source + assertions(header, structs_in(header)))
        flags = ["-std=c++17", "-DSOURCE_HASH=0", "-O0", "-c", path, "-o", tmp_path / "check.o"]
        done = subprocess.run([*command, *flags], capture_output=True, text=True)
        return done.stderr if done.returncode else ""

    assert errors(library.CPU) == ""
    stale = library.CPU.source.replace("uint key0, key1; ", "uint key1, key0; ")
    assert "offsetof(WorkItem, key0)" in errors(Declarations(stale))


def test_nvrtc_agrees():
    pytest.importorskip("cuda.bindings.nvrtc", reason='needs pip install ".[cuda12]"')
    header = declarations("cuda/prelude.h")
    # NVRTC has no offsetof without the toolkit's headers.
    source = header.source + "\n#define OFFSET(T, field) __INTADDR__(&((T*)0)->field)\n"
    structs = [*structs_in(header), "Map"]
    compile_source(source + assertions(header, structs, "OFFSET"), 86)
    stale = Declarations(header.source.replace("uint key0, key1; ", "uint key1, key0; "))
    with pytest.raises(RuntimeError, match=r"OFFSET\(WorkItem, key0\)"):
        compile_source(source + assertions(stale, structs, "OFFSET"), 86)


@pytest.mark.parametrize("name", [*structs_in(declarations("gl/prelude.glsl")), "Map"])
def test_glsl_agrees(needs_gl, name, request):
    """A shader reads each field by name from the second struct of an array."""
    header = declarations("gl/prelude.glsl")
    structs = np.zeros(2, header.dtype(name))
    fields = structs.dtype.names
    for value, field in enumerate(fields, 1):
        structs[field][1] = value
    copies = (f"found[{at}] = float(given[1].{field});" for at, field in enumerate(fields))
    source = f"""{header.source}
        layout(local_size_x = 1) in;
        layout(std430, binding = 0) buffer given_buffer {{ {name} given[]; }};
        layout(std430, binding = 1) buffer found_buffer {{ float found[]; }};
        void main() {{ {" ".join(copies)} }}"""
    context = open_context()
    request.addfinalizer(context.release)
    with context:
        given, found = context.buffer(structs.tobytes()), context.buffer(reserve=4 * len(fields))
        given.bind_to_storage_buffer(0)
        found.bind_to_storage_buffer(1)
        context.compute_shader(source).run(1)
        context.memory_barrier()
        assert np.frombuffer(found.read(), np.float32).tolist() == list(range(1, len(fields) + 1))


def test_a_record_needs_every_field_and_no_other():
    with pytest.raises(TypeError, match=r"disagree on \['blends', 'smooth'\]"):
        library.CPU.record("Palette", colors=None, size=1, smooth=0)


@pytest.mark.parametrize("header", ["flame/variations/flam3/radial.h", "cpu/histogram.h"])
def test_a_library_that_is_older_than_any_header_is_refused(header, tmp_path, monkeypatch):
    def load_with(change):
        path = tmp_path / "shaders" / header
        path.write_bytes(change(path.read_bytes()))
        source = shader_files.device_source(shader_files.CPU_SOURCE)
        monkeypatch.setattr(library, "CPU", Declarations(source))
        return library.load_library.__wrapped__("baseline")

    copy = shutil.copytree(shader_files.SHADERS, tmp_path / "shaders")
    monkeypatch.setattr(shader_files, "SHADERS", copy)
    load_with(lambda text: text.replace(b"\n", b"\r\n"))  # As a checkout on Windows may have it.
    with pytest.raises(MachineError, match=r"built from other source.*hatch_build\.py"):
        load_with(lambda text: text.replace(b" + ", b" - ", 1))
