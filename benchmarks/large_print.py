"""Time and peak memory of whole commands that write large 16-bit TIFFs. Linux only."""

import argparse
import os
import sys
import tempfile
import time
from pathlib import Path

from gpu_ifs.backends.cpu.library import processor_name

PRINT, GIGAPIXEL = (12_000, 16_800), (26_800, 37_500)


def measure(source: str, size: tuple[int, int], options: list[str]) -> None:
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "print.tif")
        command = [sys.executable, "-m", "gpu_ifs", "render", source, "-q", f"--output={output}"]
        command += [f"--size={size[0]}x{size[1]}", "--bits=16", "--spp=5", "--memory=512M"]
        started = time.perf_counter()
        _, status, usage = os.wait4(os.posix_spawn(command[0], command + options, os.environ), 0)
        seconds = time.perf_counter() - started
        if status:
            sys.exit(f"{source} failed")
        megapixels = size[0] * size[1] / 1e6
        print(
            f"{source:11}{size[0]:>6}x{size[1]:<6}{seconds:7.1f} s{megapixels / seconds:6.1f} MP/s"
            f"{usage.ru_maxrss / 1024:6.0f} MiB peak{output.stat().st_size / 2**20:6.0f} MiB file"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, epilog="Other options go to render.")
    parser.add_argument("--sources", nargs="+", default=["fern", "carpet", "twindragon"])
    parser.add_argument("--gigapixel", action="store_true", help="also the first at 1e9 pixels")
    options, passed_on = parser.parse_known_args()
    print(processor_name())
    for source in options.sources:
        measure(source, PRINT, passed_on)
    if options.gigapixel:
        measure(options.sources[0], GIGAPIXEL, passed_on)


if __name__ == "__main__":
    main()
