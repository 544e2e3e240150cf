"""Reads device source, with its includes spliced in: NVRTC and GLSL each take a single string.

The build hook runs this file too, so it imports only the standard library.
"""

import re
from collections.abc import Mapping
from pathlib import Path

_PACKAGE = Path(__file__).parent
# A wheel holds the shaders inside the package; a checkout keeps them beside it.
SHADERS = _PACKAGE / "shaders" if (_PACKAGE / "shaders").is_dir() else _PACKAGE.parent / "shaders"
CPU_SOURCE, CPU_CATALOGUE_SOURCE = "cpu/library.cpp", "cpu/catalogue.cpp"
CORE_VARIATIONS, OTHER_VARIATIONS = "flame/core.h", "flame/catalogue.h"

_INCLUDE = re.compile(r'\n#include "(.+)"')
# A definition starts in the first column, and goes on through the lines that do not.
_DEFINITION = r"(?m)^[#A-Za-z].*\n(?:[ }].*\n|\n(?= ))*"
_DEFINED_NAME = r"\w*VARIATION\((\w+)|(?:#define|struct) (\w+)|(\w+)[(\[]"


def device_source(name: str, macros: Mapping[str, str] | None = None) -> str:
    """Return a file of shaders/, whole.

    The macros go where it includes "specialisation", and the variations that they name go where it
    includes "used variations".
    """
    defined = "\n".join(f"#define {macro} {value}" for macro, value in (macros or {}).items())

    def spliced(path: str) -> str:
        folder, _, file = path.rpartition("/")
        if file == "specialisation":
            return defined
        if file == "used variations":
            return _used_variations(defined)
        # Path's methods take twice as long, and every command reads dozens of these files.
        with open(path, "rb", buffering=0) as stream:  # noqa: PTH123
            text = stream.read().decode("ascii").replace("\r\n", "\n")
        return _INCLUDE.sub(lambda match: "\n" + spliced(f"{folder}/{match[1]}"), text)

    return spliced(f"{SHADERS}/{name}")


def _used_variations(calls: str) -> str:
    """Return the definitions of the variations that `calls` names, and of all that those use."""
    wanted = set(re.findall(r"vary_\w+", calls))
    source = device_source(CORE_VARIATIONS)
    if any(f"VARIATION({each.removeprefix('vary_')})" not in source for each in wanted):
        source += device_source(OTHER_VARIATIONS)
    kept = []
    for text in reversed(re.findall(_DEFINITION, source)):  # Each comes after all that it uses.
        found = re.search(_DEFINED_NAME, text)
        if found and (f"vary_{found[1]}" if found[1] else found[2] or found[3]) in wanted:
            kept.append(text)
            wanted.update(re.findall(r"\w+", re.sub("//.*", "", text)))
    return "".join(reversed(kept))


def source_hash(source: str) -> int:
    """Return a 64-bit hash. A native library carries that of its source, to show if it is stale."""
    import hashlib

    return int.from_bytes(hashlib.sha256(source.encode()).digest()[:8])
