"""What NVRTC makes of the CUDA kernels, from the source and options that users get.

It needs no GPU, and times nothing. To count instructions: pip install nvidia-cuda-nvdisasm
"""

import argparse
import re
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from importlib import metadata
from pathlib import Path
from typing import NamedTuple

import gpu_ifs
from gpu_ifs.backends.gpu import cuda, launches
from gpu_ifs.integrators.flame import flame_tables
from gpu_ifs.shader_files import device_source

ARCHITECTURES = (86, 89, 120)
FLAME = "bloom"

# A multiprocessor of any of those three. Its limit on blocks, 16 or more, never binds here.
WARP, MAX_WARPS = 32, 48
REGISTERS, REGISTER_FILES, REGISTER_GRAIN = 65_536, 4, 8
SHARED_BYTES, RESERVED_BYTES = 100 * 1024, 1024

ROWS = (
    ("cuda/walk.cu", "plot", "affine, into a tile", launches.GROUP_SIZE),
    ("cuda/walk.cu", "plot_3d", "3D affine, into a tile", launches.GROUP_SIZE),
    ("cuda/walk.cu", "scatter", "affine, with no tile", launches.GROUP_SIZE),
    ("cuda/flame.cu", "flame", f"flame ({FLAME})", launches.FLAME_LANES),
    ("cuda/estimate.cu", "unpack", "unpacking", launches.SQUARE_SIDE**2),
    ("cuda/estimate.cu", "estimate", "density estimation", launches.SQUARE_SIDE**2),
    ("cuda/tone_map.cu", "tone_map", "tone, 16 bits", launches.SQUARE_SIDE**2),
    ("cuda/tone_map.cu", "display", "tone, window", launches.SQUARE_SIDE**2),
)


class Compiled(NamedTuple):
    """What NVRTC gives for one source."""

    log: str
    ptx: str
    cubin: bytes


class Usage(NamedTuple):
    """What one kernel takes of a multiprocessor."""

    registers: int
    spilled_bytes: int
    local_bytes: int
    shared_bytes: int


def compile_as_cupy_does(
    path: str, architecture: int, flame: gpu_ifs.Flame | None = None
) -> Compiled:
    source = device_source(path, flame_tables(flame).macros() if flame else None)
    return compile_source(source, architecture, cuda.SPECIALISED_OPTIONS if flame else cuda.OPTIONS)


def compile_source(
    source: str, architecture: int, ours: tuple[str, ...] = cuda.OPTIONS
) -> Compiled:
    """Compile with no include path, so that a toolkit header would not be found."""
    from cuda.bindings import nvrtc

    added_by_cupy = ("-ftz=true", f"-arch=sm_{architecture}", "--device-as-default-execution-space")
    options = [each.encode() for each in (*ours, *added_by_cupy, "--ptxas-options=-v")]
    _, program = nvrtc.nvrtcCreateProgram(source.encode(), b"kern.cu", 0, [], [])

    def output(name: str) -> bytes:
        buffer = bytearray(getattr(nvrtc, f"nvrtcGet{name}Size")(program)[1])
        getattr(nvrtc, f"nvrtcGet{name}")(program, buffer)
        return bytes(buffer)

    try:
        (status,) = nvrtc.nvrtcCompileProgram(program, len(options), options)
        log = output("ProgramLog").decode()
        if status != 0:
            raise RuntimeError(log)
        return Compiled(log, output("PTX").decode(), output("CUBIN"))
    finally:
        nvrtc.nvrtcDestroyProgram(program)


def usages(log: str) -> dict[str, Usage]:
    """Return each kernel's usage, as ptxas reports it."""
    found = {}
    for part in log.split("Compiling entry function '")[1:]:
        (frame,) = re.findall(r"(\d+) bytes stack frame", part)
        (registers,) = re.findall(r"Used (\d+) registers", part)
        stores, loads = re.findall(r"(\d+) bytes spill", part)
        local, shared = (
            sum(map(int, re.findall(rf"(\d+) bytes {kind}", part))) for kind in ("lmem", "smem")
        )
        spilled = int(stores) + int(loads)
        found[part.partition("'")[0]] = Usage(int(registers), spilled, int(frame) + local, shared)
    return found


def occupancy(usage: Usage, threads: int) -> float:
    """Return the share of a multiprocessor's warps that whole blocks can fill."""
    warps = threads // WARP
    of_a_warp = -(-usage.registers // REGISTER_GRAIN) * REGISTER_GRAIN * WARP
    with_registers = REGISTERS // REGISTER_FILES // of_a_warp * REGISTER_FILES
    with_memory = SHARED_BYTES // (usage.shared_bytes + RESERVED_BYTES)
    return min(min(with_registers, MAX_WARPS) // warps, with_memory) * warps / MAX_WARPS


class Instruction(NamedTuple):
    """One instruction of a kernel's machine code, with its scoreboards and what can follow it."""

    text: str
    signals: int  # The scoreboard that its result arrives on, or 7 for none.
    awaits: int  # A bit for each scoreboard that it waits for.
    successors: tuple[int, ...]


def disassembled(cubin: bytes, kernel: str) -> list[Instruction]:
    files = metadata.files("nvidia-cuda-nvdisasm") or ()
    tool = next(file.locate() for file in files if file.stem == "nvdisasm")
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "kernels.cubin")).write_bytes(cubin)
        command = [tool, "-c", "-hex", path]
        text = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    listing = text.partition(f"\n.text.{kernel}:")[2].partition("\n//---")[0]
    line = r"^(\.L\w+):|/\*[0-9a-f]+\*/\s+(.*?)\s*;\s*/\*.*\*/\s*/\* (0x\w+) \*/"
    code, labels = [], {}
    for label, text, upper_half in re.findall(line, listing, re.M):
        if label:
            labels[label] = len(code)
        else:
            code.append((text, int(upper_half, 16)))

    def after(at: int, text: str) -> Iterator[int]:
        if target := re.search(r"\b(?:BRA|CALL)\b.*`\((\.L.*)\)", text):
            yield labels[target[1]]
        if not re.match(r"EXIT|BRA `", text) and at + 1 < len(code):
            yield at + 1

    # From Volta on, bits 110 to 112 name the first scoreboard, and bits 116 to 121 the others.
    return [
        Instruction(text, bits >> 46 & 7, bits >> 52 & 63, tuple(after(at, text)))
        for at, (text, bits) in enumerate(code)
    ]


def shortest_path(code: list[Instruction], start: int, is_end: Callable[[int], bool]) -> list[int]:
    """Return the fewest instructions from one up to another that is an end, or else none.

    Those that a predicate turns off are among them, as they are issued all the same.
    """
    paths, seen = [[start]], set()
    for path in paths:
        for following in set(code[path[-1]].successors) - seen:
            if is_end(following):
                return path
            seen.add(following)
            paths.append([*path, following])
    return []


def sample_loop(code: list[Instruction], opcode: str) -> list[int]:
    """Return the shortest way round a loop from the first instruction with this opcode in one."""
    starts = (at for at, each in enumerate(code) if opcode in each.text)
    return next(filter(None, (shortest_path(code, at, at.__eq__) for at in starts)))


def steps_before_waiting(code: list[Instruction]) -> tuple[int, int]:
    """Count the instructions until one waits for a sample's atomic, and those of the whole loop."""
    loop = sample_loop(code, "ATOMG.E.ADD.64")
    scoreboard = 1 << code[loop[0]].signals
    return len(shortest_path(code, loop[0], lambda at: bool(code[at].awaits & scoreboard))), len(
        loop
    )


def describe_loop(cubin: bytes, kernel: str) -> str:
    """Count the instructions for a sample that lands and wraps no sum."""
    if kernel not in ("plot", "plot_3d", "scatter", "flame"):
        return ""
    try:
        code = disassembled(cubin, kernel)
    except metadata.PackageNotFoundError:
        return "needs nvidia-cuda-nvdisasm"
    if not kernel.startswith("plot"):
        return "{1}, of which {0} overlap the atomic".format(*steps_before_waiting(code))
    loop = sample_loop(code, "ATOMS")
    if sum("ATOMS" in code[at].text for at in loop) != 2:
        raise RuntimeError("a turn of the loop is no longer one sample")
    return str(len(loop))


def main() -> None:
    argparse.ArgumentParser(description=__doc__).parse_args()
    from cuda.bindings import nvrtc

    print("NVRTC {}.{}\n".format(*nvrtc.nvrtcVersion()[1:]))
    print(
        "| kernel | target | registers | spills, bytes | local, bytes | shared, bytes "
        "| occupancy | instructions a sample |"
    )
    print("| --- " * 8 + "|")
    for path, kernel, title, threads in ROWS:
        flame = gpu_ifs.load(FLAME).system if kernel == "flame" else None
        for architecture in ARCHITECTURES:
            compiled = compile_as_cupy_does(path, architecture, flame)
            usage = usages(compiled.log)[kernel]
            counted = describe_loop(compiled.cubin, kernel)
            cells = title, f"sm_{architecture}", *usage, f"{occupancy(usage, threads):.0%}", counted
            print("| " + " | ".join(map(str, cells)) + " |")


if __name__ == "__main__":
    main()
