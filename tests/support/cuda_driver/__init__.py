"""A mock of CUDA's driver, under the real CuPy and the real NVRTC. No GPU takes part.

`install` must come before CuPy is imported, and lasts for the rest of the process.
"""

import sys
from importlib.machinery import EXTENSION_SUFFIXES
from importlib.util import find_spec
from pathlib import Path

from support.cuda_driver import function_tables, modules
from support.cuda_driver.cards import MID_RANGE, Card
from support.cuda_driver.driver import Driver


def why_unusable() -> str | None:
    backends = find_spec("cupy_backends")
    if backends is None:
        return 'needs pip install ".[cuda12]"'
    (binary,) = Path(backends.origin).parent.glob(f"cuda/api/runtime{EXTENSION_SUFFIXES[0]}")
    if b"cuda.bindings" not in binary.read_bytes():
        return "needs CuPy 14.3 or later, as earlier ones do not call through cuda.bindings"
    return None


def install(*cards: Card, runs: bool = True) -> Driver:
    """Put a Driver under CuPy, and return it. By default it has one mid-range card."""
    if reason := why_unusable():
        raise RuntimeError(f"the mocked driver {reason}")
    if "cupy" in sys.modules:
        raise RuntimeError("CuPy has already taken the real driver's functions")
    driver = Driver(cards or (MID_RANGE,), runs)
    function_tables.fill(driver)
    modules.watch_raw_modules(driver.functions)
    return driver
