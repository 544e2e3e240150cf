"""Device source, with its includes spliced in: NVRTC and GLSL are each handed a single string."""

import re
from pathlib import Path

_PACKAGE = Path(__file__).parent.parent
# A wheel holds the shaders inside the package; a checkout keeps them beside it.
SHADERS = _PACKAGE / "shaders" if (_PACKAGE / "shaders").is_dir() else _PACKAGE.parent / "shaders"

_INCLUDE = re.compile(r'^#include "(.+)"$', re.MULTILINE)


def device_source(name: str) -> str:
    return _spliced(SHADERS / name)


def _spliced(path: Path) -> str:
    text = path.read_text(encoding="ascii")
    return _INCLUDE.sub(lambda match: _spliced(path.parent / match[1]), text)
