"""Reads device source, with its includes spliced in: NVRTC and GLSL each take a single string.

The build hook runs this file too, so it imports only the standard library.
"""

import re
from collections.abc import Mapping
from pathlib import Path

_PACKAGE = Path(__file__).parent
# A wheel holds the shaders inside the package; a checkout keeps them beside it.
SHADERS = _PACKAGE / "shaders" if (_PACKAGE / "shaders").is_dir() else _PACKAGE.parent / "shaders"
CPU_SOURCE = "cpu/library.cpp"

_INCLUDE = re.compile(r'\n#include "(.+)"')


def device_source(name: str, macros: Mapping[str, str] | None = None) -> str:
    """Return a file of shaders/, whole. The macros go where it includes "specialisation"."""
    defined = "\n".join(f"#define {macro} {value}" for macro, value in (macros or {}).items())

    def spliced(path: str) -> str:
        folder, _, file = path.rpartition("/")
        if file == "specialisation":
            return defined
        # Path's methods take twice as long, and every command reads dozens of these files.
        with open(path, "rb", buffering=0) as stream:  # noqa: PTH123
            text = stream.read().decode("ascii").replace("\r\n", "\n")
        return _INCLUDE.sub(lambda match: "\n" + spliced(f"{folder}/{match[1]}"), text)

    return spliced(f"{SHADERS}/{name}")


def source_hash(source: str) -> int:
    """Return a 64-bit hash. A native library carries that of its source, to show if it is stale."""
    import hashlib

    return int.from_bytes(hashlib.sha256(source.encode()).digest()[:8])
