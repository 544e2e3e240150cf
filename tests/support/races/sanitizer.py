"""Builds code for ThreadSanitizer, and runs Python with its runtime loaded."""

import hashlib
import os
import platform
import subprocess
import sys
from functools import cache
from pathlib import Path

import hatch_build
from support import isolation

HERE = Path(__file__).parent

_FLAGS = [flag for flag in hatch_build.FLAGS if flag not in ("-O3", "-g0", "-shared")]
_FLAGS += ["-O1", "-g1", "-fsanitize=thread"]
# Python and NumPy are not instrumented, so their own accesses cannot be judged.
_OPTIONS = "halt_on_error=1 ignore_noninstrumented_modules=1 atexit_sleep_ms=0"


@cache
def runtime():
    """Return the path of the sanitizer's runtime, or None if Python cannot start with it."""
    # Elsewhere GCC fuses multiplies and adds by its level of optimisation, so pictures differ.
    if (sys.platform, platform.machine()) != ("linux", "x86_64"):
        return None
    if not hatch_build.builds("g++", "-fsanitize=thread"):
        return None
    path = subprocess.check_output(["g++", "-print-file-name=libtsan.so"], text=True).strip()
    try:
        isolation.call(int, LD_PRELOAD=path)
    except isolation.ProcessError:
        return None
    return path


def call(function, *arguments):
    """Return a function's result. The first race raises ProcessError, with the report."""
    return isolation.call(function, *arguments, LD_PRELOAD=runtime(), TSAN_OPTIONS=_OPTIONS)


def build(folder, source, *options):
    """Return the file that g++ makes of a source. The folder keeps it for other processes."""
    built = Path(folder, hashlib.sha256(repr((source, options)).encode()).hexdigest()[:16])
    with built.with_suffix(".lock").open("w") as lock:
        os.lockf(lock.fileno(), os.F_LOCK, 0)
        if not built.exists():
            (file := built.with_suffix(".cpp")).write_text(source)
            subprocess.run(["g++", *_FLAGS, file, *options, "-o", built], check=True)
    return built
